#pragma once

#include <optional>

#include "validate/check/criteria.hpp"
#include "validate/check/interim.hpp"

namespace lapwing::validate {

/// Why sampling ended.
enum class Ending { decided, budget, draws, interrupted };

/// The last analysis of a run, and the chains as they stood then.
struct SequentialTest {
  InterimAnalysis interim;
  Ending ending = Ending::decided;
  std::optional<mcmc::Draws> draws;  ///< Thinned to a bounded number.
  Value sampler;                     ///< Its settings.
  Value acceptance;
  Index conditioned = 0;                       ///< Quantities that were scored with a control variate.
  std::vector<mcmc::PointwiseSums> pointwise;  ///< Of groups of the draws.
  std::vector<CriterionTest> criteria;
  double seconds = 0;
};

/// Samples and tests, at numbers of draws that are fixed in advance, until the verdict is final or a limit is reached.
/// Throws Interrupted if the monitor asks to stop before there are any draws.
SequentialTest run_sequential_test(const Hypotheses& hypotheses, const CheckOptions& options, const Tuning& tuning);

}  // namespace lapwing::validate
