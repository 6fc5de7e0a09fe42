// Power-scaling of each prior (Kallioinen, Paananen, Bürkner and Vehtari 2024), on the scale where that prior is a
// standard normal. If the posterior there has mean m and sd s, raising the prior to the power α moves the mean at the
// rate m s, in posterior sds, and s² is the prior's share of the precision. A prior bears on its own parameter only
// through that parameter's marginal, so no joint sample is needed.

#include <fmt/core.h>

#include <algorithm>

#include "core/normal.hpp"
#include "core/printing.hpp"
#include "core/text.hpp"
#include "posterior/doubts/doubts.hpp"

namespace lapwing::posterior {
namespace {

struct Sensitivity {
  double mean = 0;
  double sd = 0;

  bool is_prior_again(const DoubtThresholds& limits) const {
    return sd > limits.kept_spread && std::abs(mean) < limits.far_out;
  }
  bool conflicts(const DoubtThresholds& limits) const {
    return std::abs(mean) >= limits.far_out && std::abs(mean) * sd > limits.pull;
  }
};

/// By the trapezoid rule in the posterior's own probit.
template <class ToProbit>
Sensitivity sensitivity_of(const Marginal& posterior, const ToProbit& to_probit) {
  constexpr double step = 0.5;
  double mass = 0;
  double sum = 0;
  double squares = 0;
  for (int k = -6; k <= 6; ++k) {
    const double weight = core::normal_density(k * step);
    const double u = to_probit(posterior.quantile(core::normal_cdf(k * step)));
    mass += weight;
    sum += weight * u;
    squares += weight * u * u;
  }
  return {sum / mass, std::sqrt(std::max(squares / mass - core::square(sum / mass), 0.0))};
}

void doubt_scale(const core::Hyperparameter& each, const Marginal& posterior, double unit,
                 const DoubtThresholds& limits, core::Inference& inference, std::vector<std::string>& uninformed) {
  const core::Prior& prior = *each.prior;
  const Sensitivity found = sensitivity_of(posterior, [&](double value) { return prior.to_probit(value); });
  const double low = prior.from_probit(-1.96);
  const double high = prior.from_probit(1.96);
  const std::string range =
      fmt::format("`{}` puts 95% of it between {} and {}", prior.text(), core::brief(low, 2), core::brief(high, 2));
  // Data that want no effect at all lie in the lower tail of any prior that reaches 0, and do not contradict it.
  if (found.conflicts(limits) && (found.mean > 0 || !std::isfinite(prior.tails().at_zero))) {
    inference.warnings.push_back(fmt::format(
        "the prior of `{}` conflicts with the data: {}, and holds it {} to {}; give it a prior that allows {} values",
        each.name, range, found.mean > 0 ? "down" : "up", core::brief(posterior.quantile(0.5), 2),
        found.mean > 0 ? "larger" : "smaller"));
  } else if (found.is_prior_again(limits) && low < limits.vague_low * unit && high > limits.vague_high * unit) {
    uninformed.push_back(each.name);
  } else if (found.is_prior_again(limits)) {
    inference.warnings.push_back(
        fmt::format("the prior decides `{}`: {}, and the data hardly narrow that; unless you know this to be so, use a "
                    "wider prior, such as the default, and compare them with `learn`",
                    each.name, range));
  }
}

void doubt_coefficients(const core::Problem& problem, const DoubtThresholds& limits, core::Inference& inference) {
  std::vector<std::string> decided;
  std::vector<std::string> pulled;
  for (std::size_t k = 0; k < std::min(problem.coefficient_priors.size(), inference.coefficients.size()); ++k) {
    const core::CoefficientPrior prior = problem.coefficient_priors[k];
    if (!std::isfinite(prior.sd)) continue;
    const Sensitivity found =
        sensitivity_of(inference.coefficients[k], [&](double value) { return prior.to_probit(value); });
    if (found.is_prior_again(limits)) decided.push_back(problem.coefficient_names[k]);
    if (found.conflicts(limits)) pulled.push_back(problem.coefficient_names[k]);
  }
  if (!decided.empty()) {
    inference.warnings.push_back(
        fmt::format("the prior decides {}, which the data hardly narrow; unless that is what you mean, widen the "
                    "prior, or leave out what the data cannot estimate",
                    core::listed(decided)));
  }
  if (!pulled.empty()) {
    inference.warnings.push_back(
        fmt::format("the prior of {} conflicts with the data, and moves the estimate by more than its sd; check the "
                    "covariate's units, or widen the prior",
                    core::listed(pulled)));
  }
}

}  // namespace

// Shares and correlations are left out: their priors are bounded, and they are often unidentified without harm.
void doubt_priors(const core::Problem& problem, const DoubtThresholds& limits, core::Inference& inference) {
  std::vector<std::string> uninformed;
  const double unit = unit_of_effects(problem.likelihood);
  for (const core::Index k : problem.free_hyperparameters()) {
    const core::Hyperparameter& each = problem.hyperparameters[k];
    if (!each.is_sd || !each.prior->proper() || k >= core::count(inference.hyperparameters)) continue;
    doubt_scale(each, inference.hyperparameters[k], unit, limits, inference, uninformed);
  }
  if (!uninformed.empty()) {
    inference.notes.push_back(
        fmt::format("the data say little of {}, whose posterior is close to the prior; `learn` shows what other priors "
                    "would change",
                    core::listed(uninformed)));
  }
  doubt_coefficients(problem, limits, inference);
}

}  // namespace lapwing::posterior
