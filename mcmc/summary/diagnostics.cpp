#include "mcmc/summary/diagnostics.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "core/normal.hpp"
#include "core/sample.hpp"

namespace lapwing::mcmc {
namespace {

using core::count;
using core::Index;
using core::not_a_number;
using core::square;
using core::Vector;
using core::View;

/// Beyond so many lags, a Fourier transform finds them all sooner than sums do.
constexpr Index most_direct_lags = 128;

bool varies(View x) {
  return std::all_of(x.begin(), x.end(), [](double each) { return std::isfinite(each); }) &&
         std::any_of(x.begin(), x.end(), [&](double each) { return each != x[0]; });
}

/// The autocovariances of one chain, with divisor n, found as they are asked for.
class Autocovariance {
 public:
  explicit Autocovariance(View chain) : centred_(chain.begin(), chain.end()) {
    const double mean = core::sample_mean(chain);
    for (double& each : centred_) each -= mean;
  }

  double at(Index lag) {
    if (lag <= most_direct_lags) {
      return std::transform_reduce(centred_.begin() + lag, centred_.end(), centred_.begin(), 0.0) / count(centred_);
    }
    if (transformed_.empty()) transform();
    return transformed_[lag] / count(centred_);
  }

 private:
  void transform() {
    Vector padded = centred_;
    padded.resize(std::bit_ceil(2 * centred_.size()));
    Eigen::FFT<double> fourier;
    std::vector<std::complex<double>> spectrum;
    fourier.fwd(spectrum, padded);
    for (auto& each : spectrum) each = std::norm(each);
    fourier.inv(transformed_, spectrum);
  }

  Vector centred_;
  Vector transformed_;
};

/// Each chain as two, without the middle draw of an odd number.
Vector halves_of(Series series) {
  const Index half = series.length() / 2;
  Vector halves;
  for (Index k = 0; k < series.chains; ++k) {
    const View chain = series.chain(k);
    halves.insert(halves.end(), chain.begin(), chain.begin() + half);
    halves.insert(halves.end(), chain.end() - half, chain.end());
  }
  return halves;
}

Vector chain_means(Series series) {
  Vector means;
  for (Index k = 0; k < series.chains; ++k) means.push_back(core::sample_mean(series.chain(k)));
  return means;
}

double unsplit_rhat(Series series) {
  if (!varies(series.draws)) return not_a_number;
  double within = 0;
  for (Index k = 0; k < series.chains; ++k) within += core::sample_variance(series.chain(k)) / series.chains;
  const double n = series.length();
  return std::sqrt((n - 1) / n + core::sample_variance(chain_means(series)) / within);
}

double unsplit_effective_size(Series series) {
  const Index n = series.length();
  if (n < 3 || !varies(series.draws)) return not_a_number;
  std::vector<Autocovariance> chains;
  for (Index k = 0; k < series.chains; ++k) chains.emplace_back(series.chain(k));
  const auto covariance = [&](Index lag) {
    double sum = 0;
    for (Autocovariance& chain : chains) sum += chain.at(lag);
    return sum / series.chains;
  };
  const double within = covariance(0) * n / (n - 1);
  const double total = covariance(0) + core::sample_variance(chain_means(series));
  const auto correlation = [&](Index lag) { return 1 - (within - covariance(lag)) / total; };

  // Sums of successive pairs of correlations are positive and falling, up to noise.
  double even = 1;
  double pair = 1 + correlation(1);
  double least_pair = pair;
  double time = -1;
  for (Index lag = 2; lag < n - 3 && pair > 0; lag += 2) {
    least_pair = std::min(least_pair, pair);
    time += 2 * least_pair;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  if (time == -1) time = 1;
  if (even > 0 || pair >= 0) time += even;
  const double draws = count(series.draws);
  return draws / std::max(time, 1 / std::log10(draws));
}

/// Blom's scores, with tied draws at their mean rank.
Vector normal_scores(View draws) {
  const Index n = count(draws);
  std::vector<std::pair<double, Index>> sorted(n);
  for (Index i = 0; i < n; ++i) sorted[i] = {draws[i], i};
  std::sort(sorted.begin(), sorted.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  Vector scores(n);
  for (Index first = 0, last = 0; first < n; first = last) {
    while (last < n && sorted[last].first == sorted[first].first) ++last;
    const double score = core::probit((0.5 * (first + 1.0 + last) - 0.375) / (n + 0.25));
    for (Index i = first; i < last; ++i) scores[sorted[i].second] = score;
  }
  return scores;
}

double quantile_effective_size(Series series, double quantile) {
  Vector below = halves_of(series);
  for (double& each : below) each = each <= quantile ? 1 : 0;
  return unsplit_effective_size({below, 2 * series.chains});
}

}  // namespace

Mixing mixing(Series series) {
  if (series.length() < 4 || !varies(series.draws)) return {};
  const Index halves = 2 * series.chains;
  Vector split = halves_of(series);
  const Vector scores = normal_scores(split);
  Vector sorted(series.draws.begin(), series.draws.end());
  std::sort(sorted.begin(), sorted.end());
  const double median = core::sorted_quantile(sorted, 0.5);
  for (double& each : split) each = std::abs(each - median);
  const Vector folded = normal_scores(split);
  const double low = quantile_effective_size(series, core::sorted_quantile(sorted, 0.05));
  const double high = quantile_effective_size(series, core::sorted_quantile(sorted, 0.95));
  return {.rhat = std::fmax(unsplit_rhat({scores, halves}), unsplit_rhat({folded, halves})),
          .ess_bulk = unsplit_effective_size({scores, halves}),
          .ess_tail = std::isnan(high) ? high : std::min(low, high)};
}

double effective_size(Series series) { return unsplit_effective_size({halves_of(series), 2 * series.chains}); }

double autocorrelation(Series series) {
  if (series.length() < 2) return not_a_number;
  double sum = 0;
  for (Index k = 0; k < series.chains; ++k) {
    Autocovariance covariance(series.chain(k));
    sum += covariance.at(1) / covariance.at(0);
  }
  return sum / series.chains;
}

double spectrum_at_zero(View chain) {
  const Index n = count(chain);
  if (n < 3) return not_a_number;
  if (!varies(chain)) return std::isfinite(core::sample_mean(chain)) ? 0 : not_a_number;
  const Index highest = std::min(n - 2, static_cast<Index>(10 * std::log10(n)));
  Autocovariance lagged(chain);
  Vector covariance(highest + 1);
  for (Index lag = 0; lag <= highest; ++lag) covariance[lag] = lagged.at(lag);

  // The Levinson-Durbin recursion solves the Yule-Walker equations of each order in turn.
  Vector coefficients;
  double innovation = covariance[0];
  double least_aic = core::infinity;
  double spectrum = not_a_number;
  for (Index order = 0;; ++order) {
    if (const double aic = n * std::log(innovation) + 2 * order; aic < least_aic) {
      least_aic = aic;
      spectrum = innovation * n / (n - order - 1) / square(1 - std::reduce(coefficients.begin(), coefficients.end()));
    }
    if (order == highest) return spectrum;
    double partial = covariance[order + 1];
    for (Index j = 0; j < order; ++j) partial -= coefficients[j] * covariance[order - j];
    partial /= innovation;
    const Vector before = coefficients;
    for (Index j = 0; j < order; ++j) coefficients[j] -= partial * before[order - 1 - j];
    coefficients.push_back(partial);
    innovation *= 1 - square(partial);
  }
}

double geweke(View chain) {
  const double span = count(chain) - 1;
  if (span < 1) return not_a_number;
  const View early = chain.first(static_cast<Index>(std::ceil(1 + 0.1 * span)));
  const View late = chain.subspan(static_cast<Index>(0.5 * span));
  return (core::sample_mean(early) - core::sample_mean(late)) /
         std::sqrt(spectrum_at_zero(early) / count(early) + spectrum_at_zero(late) / count(late));
}

double naive_error(Series series) { return std::sqrt(core::sample_variance(series.draws) / count(series.draws)); }

double time_series_error(Series series) {
  double spectrum = 0;
  for (Index k = 0; k < series.chains; ++k) spectrum += spectrum_at_zero(series.chain(k)) / series.chains;
  return std::sqrt(spectrum / count(series.draws));
}

}  // namespace lapwing::mcmc
