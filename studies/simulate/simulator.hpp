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

/// The scenario's data with its generated columns. Each column that is made by default adds a note to the table.
Table generate_columns(const Scenario& scenario, core::Random& random);

/// θ from its prior, with fixed hyperparameters at their values. The free ones must have proper priors.
core::Vector draw_hyperparameters(const core::Problem& problem, core::Random& random);

/// Makes the prior of x proper, and leaves its proper parts as they are. A term's flat mean or trend is constrained to
/// zero, with a note; a flat coefficient gets a stand-in, whose draws mean nothing.
void close_flat_directions(core::Problem& problem);

/// x from its prior given θ, which must be proper.
core::Vector draw_latent(const core::SystemPlan& plan, core::Theta theta, core::Random& random);

/// For each area, its group from 0: P(k) ∝ exp(−δ (k − middle)²).
std::vector<core::Index> draw_groups(const core::Clusters& clusters, core::Theta theta, core::Random& random);

}  // namespace lapwing::studies
