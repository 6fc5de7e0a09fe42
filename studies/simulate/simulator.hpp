#pragma once

#include <optional>

#include "core/problem.hpp"
#include "core/random.hpp"
#include "core/sparse/system.hpp"
#include "lapwing/simulate.hpp"
#include "studies/names.hpp"

namespace lapwing::studies {

/// One data set, and the truth behind it.
struct Replicate {
  Table data;
  Vector parameters;  ///< Matching Simulator::names().
  Vector fitted;      ///< For each row, on the response scale without the offset.
  Vector theta;
  Vector x;
  std::vector<Index> groups;  ///< Of each area, if the model has clusters.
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
  const Problem& problem() const { return problem_; }
  /// The record's `model`.
  Value description() const;

  /// Depends only on the seed and on `replicate`, from 1. Throws ComputationError if the responses overflow.
  Replicate draw(int replicate) const;

 private:
  void take_truth(const Scenario& scenario);
  void require_priors();
  void set_coefficients(Span x, Random& random) const;
  Vector draw_levels(Random& random) const;
  Vector parameters_at(const Replicate& replicate, View levels) const;
  double draw_response(Index site, double predictor, Theta theta, Random& random) const;
  /// For each row.
  Vector draw_responses(View predictors, Theta theta, Random& random) const;
  void draw_times(View predictors, Random& random, Replicate& drawn) const;

  std::uint64_t seed_;
  Table design_;
  std::string response_;
  std::string events_;   // The second column of a survival response.
  bool logged_ = false;  // The formula models the log of the response.
  Problem problem_;
  std::optional<SystemPlan> plan_;
  std::vector<std::string> names_;
  Vector coefficients_;  // NaN where they are drawn.
  Vector levels_;        // Empty if they are drawn.
};

/// The scenario's data with its generated columns. Each column that is made by default adds a note to the table.
Table generate_columns(const Scenario& scenario, Random& random);

/// θ from its prior, with fixed hyperparameters at their values. The free ones must have proper priors.
Vector draw_hyperparameters(const Problem& problem, Random& random);

/// Makes the prior of x proper, and leaves its proper parts as they are. A term's flat mean or trend is constrained to
/// zero, with a note; a flat coefficient gets a stand-in, whose draws mean nothing.
void close_flat_directions(Problem& problem);

/// x from its prior given θ, which must be proper.
Vector draw_latent(const SystemPlan& plan, Theta theta, Random& random);

/// For each area, its group from 0: P(k) ∝ exp(−δ (k − middle)²).
std::vector<Index> draw_groups(const Clusters& clusters, Theta theta, Random& random);

}  // namespace lapwing::studies
