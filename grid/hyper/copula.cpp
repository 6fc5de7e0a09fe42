#include "grid/hyper/copula.hpp"

#include <algorithm>

#include "core/normal.hpp"

namespace lapwing::grid {
namespace {

using core::count;
using core::Index;
using core::Vector;
using core::View;

double score_quantile(View histogram, double probability) {
  Index bin = 0;
  for (; bin + 1 < count(histogram) && probability > histogram[bin]; ++bin) probability -= histogram[bin];
  const double part = probability < histogram[bin] ? probability / histogram[bin] : 1;
  return (bin - Sample::bins_each_side - 0.5 + part) * Sample::bin_width;
}

}  // namespace

Warp Warp::through(double low, double middle, double high, double reach) {
  const double bow = std::sqrt(reach * reach + 4) - 2;
  const double scale = (high - low) / (2 * reach);
  const double skew = std::clamp(((high + low) / 2 - middle) / (scale * bow), -0.8, 0.8);
  return {(high + low) / 2 - scale * skew * bow, scale, skew};
}

double Warp::score(double u) const {
  const double shifted = (u - centre) / scale + 2 * skew;
  const double rest = 1 - skew * skew;
  return (shifted - skew * std::sqrt(shifted * shifted + 4 * rest)) / rest;
}

Vector Copula::scores(View u) const {
  Vector t(u.size());
  for (Index k = 0; k < count(t); ++k) t[k] = warps[k].score(u[k]);
  return t;
}

Vector Copula::coordinates(View t) const {
  Vector u(t.size());
  for (Index k = 0; k < count(u); ++k) u[k] = warps[k].coordinate(t[k]);
  return u;
}

Vector Sample::histogram(Index axis) const {
  Vector masses(2 * bins_each_side + 1);
  for (Index i = 0; i < scores.rows(); ++i) {
    const double bin = std::clamp<double>(scores(i, axis) / bin_width + bins_each_side + 0.5, 0, 2 * bins_each_side);
    masses[static_cast<Index>(bin)] += weights[i];
  }
  return masses;
}

Copula fit_copula(const Copula& old, const Sample& sample) {
  constexpr double reach = 2.7;
  const Index d = count(old.warps);
  Copula fitted{.mean = Vector(d), .covariance = Dense(d, d)};
  for (Index k = 0; k < d; ++k) {
    const Vector histogram = sample.histogram(k);
    const auto at = [&](double z) { return score_quantile(histogram, core::normal_cdf(z)); };
    // A sample with few effective draws is too narrow, so no side may shrink by more than half at once.
    const double middle = at(0);
    const Warp& warp = old.warps[k];
    fitted.warps.push_back(Warp::through(warp.coordinate(std::min(at(-reach), middle - reach / 2)),
                                         warp.coordinate(middle),
                                         warp.coordinate(std::max(at(reach), middle + reach / 2)), reach));
  }
  Vector t(d);
  for (Index i = 0; i < sample.scores.rows(); ++i) {
    for (Index k = 0; k < d; ++k) {
      t[k] = fitted.warps[k].score(old.warps[k].coordinate(sample.scores(i, k)));
      fitted.mean[k] += sample.weights[i] * t[k];
      for (Index j = 0; j <= k; ++j) fitted.covariance(j, k) += sample.weights[i] * t[j] * t[k];
    }
  }
  const double remembered = std::min(d * inner(sample.weights, sample.weights), 1.0);  // for the same reason
  for (Index k = 0; k < d; ++k) {
    for (Index j = 0; j <= k; ++j) {
      const double found = fitted.covariance(j, k) - fitted.mean[j] * fitted.mean[k];
      fitted.covariance(j, k) = fitted.covariance(k, j) = std::lerp(found, old.covariance(j, k), remembered);
    }
  }
  return fitted;
}

}  // namespace lapwing::grid
