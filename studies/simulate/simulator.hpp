#pragma once

#include <optional>

#include "core/problem.hpp"
#include "core/random.hpp"
#include "core/sparse/system.hpp"
#include "lapwing/simulate.hpp"

namespace lapwing::studies {

/// One data set, and the truth behind it.
struct Replicate {
  Table data;
  core::Vector parameters;  ///< Matching Simulator::names().
  core::Vector fitted;      ///< For each row, on the response scale without the offset.
  core::Vector theta;
  core::Vector x;
  std::vector<core::Index> groups;  ///< Of each area, if the model has clusters.
};

/// A scenario that has been checked and analysed once. Threads may draw from it at the same time.
class Simulator {
 public:
  Simulator(const Scenario& scenario, std::uint64_t seed);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  /// The parameters as a fit names them, with each sd's variance and precision.
  const std::vector<std::string>& names() const { return names_; }
  /// The data without the simulated response.
  const Table& design() const { return design_; }
  /// The model that is drawn from, in which given hyperparameters are fixed. Its priors are those still in use.
  const core::Problem& problem() const { return problem_; }
  /// The record's `model`.
  Value description() const;

  /// Depends only on the seed and on `replicate`, from 1. Throws ComputationError if the responses overflow.
  Replicate draw(int replicate) const;

 private:
  void take_truth(const Scenario& scenario);
  void require_priors();
  void set_coefficients(core::Span x) const;
  core::Vector draw_levels(core::Random& random) const;
  core::Vector parameters_at(const Replicate& replicate, core::View levels) const;
  double draw_response(core::Index site, double predictor, core::Theta theta, core::Random& random) const;

  std::uint64_t seed_;
  Table design_;
  std::string response_;
  bool logged_ = false;  // The formula models the log of the response.
  core::Problem problem_;
  std::optional<core::SystemPlan> plan_;
  std::vector<std::string> names_;
  core::Vector coefficients_;  // NaN where they are drawn.
  core::Vector levels_;        // Empty if they are drawn.
};

}  // namespace lapwing::studies
