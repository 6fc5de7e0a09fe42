#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/printing.hpp"
#include "core/strings.hpp"
#include "posterior/doubts/doubts.hpp"

namespace lapwing::posterior {

void doubt_predictions(const core::Problem& problem, const DoubtThresholds& limits, core::Inference& inference) {
  const core::Likelihood& likelihood = problem.likelihood;
  double least = core::infinity;  // of the predictors that would fit the responses one by one
  double greatest = -core::infinity;
  for (core::Index site = 0; site < likelihood.observed; ++site) {
    const double crude = likelihood.guess(site);
    least = std::min(least, crude);
    greatest = std::max(greatest, crude);
  }
  const double greatest_rate = std::exp(greatest);
  std::size_t wild = 0;
  core::Index worst = 0;
  double worst_excess = 1;
  for (core::Index site = 0; site < problem.sites(); ++site) {
    const core::Response response = likelihood.response(site);
    if (response != core::Response::exp && (response != core::Response::identity || least == greatest)) continue;
    const double mean = inference.fitted[site].mean();
    const double excess = response == core::Response::exp
                              ? mean / greatest_rate / limits.rate_ratio
                              : std::max(least - mean, mean - greatest) / (greatest - least) / limits.ranges_beyond;
    wild += excess > 1 ? 1 : 0;
    if (!(excess > worst_excess)) continue;
    worst = site;
    worst_excess = excess;
  }
  if (wild == 0) return;
  const bool is_rate = likelihood.response(worst) == core::Response::exp;
  inference.warnings.push_back(fmt::format(
      "the prediction for {} is beyond all reason: {} has a mean of {}, where the data {} {}; do not use it, and look "
      "for a constraint that fights the data, a covariate far outside its range, or a trend that is carried too far",
      core::counted(wild, "row"), row_named(problem, worst), core::brief(inference.fitted[worst].mean(), 2),
      is_rate ? "reach" : "run from " + core::brief(least, 2) + " to",
      core::brief(is_rate ? greatest_rate : greatest, 2)));
}

}  // namespace lapwing::posterior
