#include "core/likelihood.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace lapwing::core {
namespace {

constexpr Index batch_size = 256;  // sites at a time, so that scratch space can live on the stack
using Batch = std::array<double, batch_size>;

double log_interval(const Likelihood& likelihood, Index site, double predictor, double dispersion) {
  return likelihood.family->log_probability(likelihood.y[site], likelihood.y_high[site - likelihood.exact],
                                            likelihood.trials[site], predictor + likelihood.offset[site], dispersion);
}

/// Calls visit(outcomes, eta, k) for batches of those sites from `first` that have exact responses, where k counts from
/// `first`. Returns how many there are.
template <class Visit>
Index each_exact_batch(const Likelihood& likelihood, Index first, View predictor, const Visit& visit) {
  const Index exact = std::clamp(likelihood.exact - first, 0, count(predictor));
  Batch eta;  // NOLINT(*-member-init): filled before it is read
  for (Index k = 0; k < exact; k += batch_size) {
    const Index size = std::min(batch_size, exact - k);
    const double* offset = &likelihood.offset[first + k];
    for (Index i = 0; i < size; ++i) eta[i] = predictor[k + i] + offset[i];
    visit(Outcomes{View(likelihood.y).subspan(first + k, size), View(likelihood.trials).subspan(first + k, size)},
          View(eta.data(), size), k);
  }
  return exact;
}

}  // namespace

void Likelihood::log_kernel(Index first, View predictor, Theta theta, Span value) const {
  const double extra = dispersion_at(theta);
  const Index done = each_exact_batch(*this, first, predictor, [&](Outcomes outcomes, View eta, Index k) {
    family->log_kernel(outcomes, eta, extra, value.subspan(k, eta.size()));
  });
  for (Index k = done; k < count(predictor); ++k) value[k] = log_interval(*this, first + k, predictor[k], extra);
}

void Likelihood::derivatives(Index first, View predictor, Theta theta, Span value, Span slope, Span curvature) const {
  const double extra = dispersion_at(theta);
  const Index done = each_exact_batch(*this, first, predictor, [&](Outcomes outcomes, View eta, Index k) {
    const std::size_t size = eta.size();
    family->derivatives(outcomes, eta, extra, value.subspan(k, size), slope.subspan(k, size),
                        curvature.subspan(k, size));
  });
  // Differences serve every family's intervals alike.
  const double step = 1e-3 * (family->is_gaussian() ? extra : 1);
  for (Index k = done; k < count(predictor); ++k) {
    value[k] = log_interval(*this, first + k, predictor[k], extra);
    const double above = log_interval(*this, first + k, predictor[k] + step, extra);
    const double below = log_interval(*this, first + k, predictor[k] - step, extra);
    slope[k] = (above - below) / (2 * step);
    curvature[k] = (2 * value[k] - above - below) / square(step);
  }
}

void Likelihood::profile(Index site, View predictors, Theta theta, Span value) const {
  const double extra = dispersion_at(theta);
  if (site >= exact) {
    for (Index k = 0; k < count(predictors); ++k) value[k] = log_interval(*this, site, predictors[k], extra);
    return;
  }
  Batch ys, sizes, eta;  // NOLINT(*-member-init, *-isolate-declaration): filled before they are read
  for (Index k = 0; k < count(predictors); k += batch_size) {
    const Index size = std::min(batch_size, count(predictors) - k);
    std::fill_n(ys.begin(), size, y[site]);
    std::fill_n(sizes.begin(), size, trials[site]);
    for (Index i = 0; i < size; ++i) eta[i] = predictors[k + i] + offset[site];
    family->log_kernel({View(ys.data(), size), View(sizes.data(), size)}, View(eta.data(), size), extra,
                       value.subspan(k, size));
  }
}

double Likelihood::log_constant(Index site, Theta theta) const {
  return site < exact ? family->log_constant(y[site], trials[site], dispersion_at(theta)) : 0;
}

double Likelihood::log_constant(Theta theta) const {
  if (exact > 0 && family->is_gaussian()) return exact * log_constant(0, theta);
  // Counts repeat, so remember the constant of each small one.
  Batch known;  // NOLINT(*-member-init): filled on the next line
  known.fill(not_a_number);
  double sum = 0;
  for (Index site = 0; site < exact; ++site) {
    if (y[site] >= batch_size || trials[site] != 1) {
      sum += log_constant(site, theta);
      continue;
    }
    double& constant = known[static_cast<std::size_t>(y[site])];
    if (std::isnan(constant)) constant = log_constant(site, theta);
    sum += constant;
  }
  return sum;
}

double Likelihood::guess(Index site) const {
  double typical = y[site];
  if (site >= exact) {
    const double high = y_high[site - exact];
    if (std::isfinite(high)) typical = std::isfinite(typical) ? (typical + high) / 2 : high;
  }
  return family->guess(typical, trials[site]) - offset[site];
}

}  // namespace lapwing::core
