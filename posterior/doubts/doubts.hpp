#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "lapwing/graph.hpp"

// Doubts about the model, and not about the arithmetic. They read only an Inference's marginals, so they serve every
// engine, and they cost no factorisation of the field.

namespace lapwing::posterior {

/// Where each doubt begins. Sizes are on the scale of the predictor, or in sds of a Gaussian response.
struct DoubtThresholds {
  double kept_spread = 0.85;  ///< A posterior with this share of its prior's spread owes 70% of its precision to it.
  double pull = 1;            ///< In posterior sds, for a doubling of the prior's power.
  double far_out = 2;         ///< In the prior's probits. A posterior nearer than this does not contradict it.
  double vague_low = 0.05;    ///< A prior on an sd that reaches below this,
  double vague_high = 0.5;    ///< and above this, rules out no usual size of effect.
  double score_z = 5;         ///< Of a score test, so that chance alone all but never raises it.
  double least_shift = 0.2;   ///< With many cases, any constraint fails a test; a fifth in risk matters.
  double rate_ratio = 1000;   ///< Of a prediction to the greatest crude rate.
  double ranges_beyond = 10;  ///< For a Gaussian response, in ranges of the data.
};

/// A prior that the data hardly change, or that they contradict.
void doubt_priors(const core::Problem& problem, const DoubtThresholds& limits, core::Inference& inference);
/// A constraint that forbids what the data want. `theta` is an estimate.
void doubt_constraints(const core::Problem& problem, const Graph& graph, core::Theta theta,
                       const DoubtThresholds& limits, core::Inference& inference);
/// A fitted value far beyond anything in the data.
void doubt_predictions(const core::Problem& problem, const DoubtThresholds& limits, core::Inference& inference);

/// Adds the warnings and notes of all three.
void add_doubts(const core::Problem& problem, const Graph& graph, core::Theta theta, core::Inference& inference,
                const DoubtThresholds& limits = {});

/// 1, or the sd of a Gaussian response.
double unit_of_effects(const core::Likelihood& likelihood);
/// For messages: "row 12 (`id` 095, `week` 3)".
std::string row_named(const core::Problem& problem, core::Index site);

}  // namespace lapwing::posterior
