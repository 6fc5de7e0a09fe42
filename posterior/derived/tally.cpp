#include "posterior/derived/tally.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/sample.hpp"

namespace lapwing::posterior {

Tally::Tally(core::Vector pilot, core::Index streams, double threshold)
    : threshold_(threshold), sums_(streams), counts_(std::size_t{2} * half) {
  std::erase_if(pilot, [](double value) { return !std::isfinite(value); });
  if (pilot.empty()) return;
  std::ranges::sort(pilot);
  const auto at = [&](double probability) { return core::sorted_quantile(pilot, probability); };
  median_ = at(0.5);
  const double left = median_ - at(0.1);
  const double right = at(0.9) - median_;
  if (std::max(left, right) > 2 * std::min(left, right)) {
    short_end_ = left < right ? pilot.front() : pilot.back();
    knee_ = std::abs(at(left < right ? 0.02 : 0.98) - short_end_);
  }
  centre_ = place_of(median_);
  for (const double tail : {0.0, 0.25}) {
    const double width = place_of(at(1 - tail)) - place_of(at(tail));
    if (width > 0) scale_ = width;
  }
}

double Tally::place_of(double value) const {
  return knee_ == 0 ? value : std::copysign(std::log1p(std::abs(value - short_end_) / knee_), value - short_end_);
}

double Tally::value_at(double place) const {
  return knee_ == 0 ? place : short_end_ + std::copysign(knee_ * std::expm1(std::abs(place)), place);
}

// The leading bits of a float are a piecewise linear logarithm.
void Tally::add(core::Index stream, double value) {
  const double deviation = value - median_;
  Sums& sums = sums_[stream];
  sums.first += deviation;
  sums.second += deviation * deviation;
  sums.least = std::min(sums.least, value);
  sums.greatest = std::max(sums.greatest, value);
  sums.above += value > threshold_ ? 1 : 0;
  sums.positive += value > 0 ? 1 : 0;
  sums.whole = sums.whole && value == std::floor(value);
  const auto distance = static_cast<float>(std::min(1e6, 1 + std::abs(place_of(value) - centre_) / scale_));
  const auto step = static_cast<int>(
      std::min<std::uint32_t>((std::bit_cast<std::uint32_t>(distance) >> 18U) - 127 * bins_per_octave, half - 1));
  counts_[deviation < 0 ? half - 1 - step : half + step].fetch_add(1, std::memory_order_relaxed);
}

double Tally::edge(int bin) const {
  const int step = std::abs(bin - half);
  if (step == half) return bin == 0 ? -core::infinity : core::infinity;
  const double distance = std::ldexp(1 + 1.0 * (step % bins_per_octave) / bins_per_octave, step / bins_per_octave) - 1;
  return centre_ + scale_ * (bin < half ? -distance : distance);
}

double Tally::quantile(double below, const Sums& all) const {
  int bin = 0;
  for (; bin + 1 < 2 * half && below > counts_[bin]; ++bin) below -= counts_[bin];
  const double low = std::max(edge(bin), place_of(all.least));
  const double high = std::min(edge(bin + 1), place_of(all.greatest));
  return std::clamp(value_at(std::lerp(low, high, below / counts_[bin])), all.least, all.greatest);
}

Estimate Tally::estimate(core::View probabilities, bool on_log_scale) const {
  Sums all;
  for (const Sums& each : sums_) {
    all = {all.first + each.first,          all.second + each.second,
           std::min(all.least, each.least), std::max(all.greatest, each.greatest),
           all.above + each.above,          all.positive + each.positive,
           all.whole && each.whole};
  }
  double draws = 0;
  for (const auto& bin : counts_) draws += bin;
  if (!std::isfinite(all.first)) return {};
  Estimate found{core::point_mass(all.least), all.above / draws, all.positive / draws};
  if (all.least == all.greatest) return found;

  const core::MarginalLink link = core::link_onto(on_log_scale && all.least > 0 ? 0 : -core::infinity, core::infinity);
  const double step = draws < 20000 ? 0.4 : 0.2;  // Few draws get wide steps, which smooth the density.
  const int reach = std::max(static_cast<int>(-core::probit(0.5 / draws) / step), 1);
  core::Vector probits;
  core::Vector places;
  for (int k = -reach; k <= reach; ++k) {
    probits.push_back(k * step);
    places.push_back(core::unapply(link, quantile(draws * core::normal_cdf(k * step), all)));
  }
  const double variance = (all.second - core::square(all.first) / draws) / (draws - 1);
  found.marginal =
      core::marginal_from_quantiles(probits, places, link, median_ + all.first / draws, std::sqrt(variance));
  for (const double probability : all.whole ? probabilities : core::View()) {
    found.whole_quantiles.push_back(std::round(quantile(draws * probability, all)) + 0.0);
  }
  return found;
}

}  // namespace lapwing::posterior
