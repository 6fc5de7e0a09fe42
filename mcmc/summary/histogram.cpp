#include "mcmc/summary/histogram.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/normal.hpp"

namespace lapwing::mcmc {
namespace {

using core::count;
using core::Index;
using core::Vector;

/// The bins are even in t / (bend + |t|), where t is the standardised draw.
constexpr double bend = 4;
constexpr double least_step = 0.02;          // in probits
constexpr double least_draws_in_step = 400;  // their median then has an sd of 0.025 of the step
constexpr double greatest_bend = 0.06;
constexpr double decile_probit = 1.2815515655446004;

}  // namespace

void Histogram::place(double low, double middle, double high) {
  centre_ = middle;
  scale_ = std::max((high - low) / (2 * decile_probit), 1e-15 * std::abs(middle) + 1e-100);
}

void Histogram::add(core::View draws) {
  if (total_ == 0) {
    Vector sorted(draws.begin(), draws.begin() + std::min(count(draws), 64));
    for (Index k = 0; k < count(sorted); ++k) sorted[k] = draws[k * draws.size() / sorted.size()];
    std::sort(sorted.begin(), sorted.end());
    const std::size_t tenth = sorted.size() / 10;
    place(sorted[tenth], sorted[sorted.size() / 2], sorted[sorted.size() - 1 - tenth]);
    origin_ = centre_;
    reviewed_at_ = count(draws);
  }
  // Each pass is simple enough to be vectorised, but for the counting.
  const double centre = centre_;
  const double reach = bend * scale_;
  std::array<int, 256> places{};
  for (std::size_t first = 0; first < draws.size(); first += places.size()) {
    const core::View batch = draws.subspan(first, std::min(places.size(), draws.size() - first));
    for (std::size_t k = 0; k < batch.size(); ++k) {
      const double gap = batch[k] - centre;
      places[k] = static_cast<int>(0.5 * bins * (1 + gap / (reach + std::abs(gap))));
    }
    for (std::size_t k = 0; k < batch.size(); ++k) ++counts_[std::min<unsigned>(places[k], bins - 1)];
  }
  const auto fold = [&](double start, const auto& join, const auto& term) {
    return std::transform_reduce(draws.begin(), draws.end(), start, join, term);
  };
  sum_ = fold(sum_, std::plus(), [&](double draw) { return draw - origin_; });
  squares_ = fold(squares_, std::plus(), [&](double draw) { return core::square(draw - origin_); });
  least_ = fold(
      least_, [](double a, double b) { return std::min(a, b); }, std::identity());
  greatest_ = fold(
      greatest_, [](double a, double b) { return std::max(a, b); }, std::identity());
  total_ += count(draws);
  if (total_ >= 4 * reviewed_at_) replace_if_poor();
}

// A slow chain's first draws understate its spread. The old counts are shared out as if even within each bin.
void Histogram::replace_if_poor() {
  reviewed_at_ = total_;
  std::array<double, 3> deciles{};
  find_quantiles(std::array{-decile_probit, 0.0, decile_probit}, deciles);
  const double ratio = (deciles[2] - deciles[0]) / (2 * decile_probit * scale_);
  if (ratio > 0.4 && ratio < 2.5 && std::abs(deciles[1] - centre_) < 2 * scale_) return;
  const Histogram old = *this;
  place(deciles[0], deciles[1], deciles[2]);
  double passed = 0;  // the old counts below bin `from`
  double placed = 0;
  for (int bin = 0, from = 0; bin < bins; ++bin) {
    const double top = edge(bin + 1);
    for (; from < bins && old.edge(from + 1) <= top; ++from) passed += old.counts_[from];
    const bool cuts = from < bins && top > old.edge(from);
    const double part = cuts ? (top - old.edge(from)) / (old.edge(from + 1) - old.edge(from)) * old.counts_[from] : 0;
    const double below = std::round(passed + part);
    counts_[bin] = static_cast<std::uint32_t>(below - placed);
    placed = below;
  }
}

double Histogram::edge(int bin) const {
  if (bin == 0) return least_;
  if (bin == bins) return greatest_;
  const double s = 2.0 * bin / bins - 1;
  return std::clamp(centre_ + scale_ * bend * s / (1 - std::abs(s)), least_, greatest_);
}

void Histogram::find_quantiles(core::View probits, core::Span values) const {
  double below = 0;
  int bin = 0;
  for (Index k = 0; k < count(probits); ++k) {
    const double rank = total_ * core::normal_cdf(probits[k]);
    for (; bin + 1 < bins && below + counts_[bin] < rank; ++bin) below += counts_[bin];
    // Within a bin the draws are taken as Gaussian, if there are draws on both sides of it, and otherwise as even.
    const double low = core::probit(below / total_);
    const double high = core::probit((below + counts_[bin]) / total_);
    const double part = std::isfinite(high - low) && high > low ? (probits[k] - low) / (high - low)
                                                                : (rank - below) / std::max(counts_[bin], 1U);
    values[k] = std::lerp(edge(bin), edge(bin + 1), part);
  }
}

double Histogram::sd() const { return std::sqrt(std::max(squares_ - sum_ * sum_ / total_, 0.0) / (total_ - 1)); }

Marginal Histogram::marginal(core::MarginalLink link, double mean, double sd) const {
  // Few draws get wide steps, which smooth the density.
  const double step = total_ < 20000 ? 0.4 : 0.25;
  const int reach = std::max(static_cast<int>(-core::probit(0.5 / total_) / step), 1);
  Vector probits;
  for (int k = -reach; k <= reach; ++k) probits.push_back(k * step);
  Vector values(probits.size());
  find_quantiles(probits, values);
  // A valley between modes, or a spike, bends the quantiles sharply, so steps are halved where many draws show a bend.
  for (Index k = 0; k + 1 < count(probits);) {
    const double middle = (probits[k] + probits[k + 1]) / 2;
    double value = 0;
    const bool can_halve = probits[k + 1] - probits[k] > least_step &&
                           total_ * core::normal_density(middle) * (probits[k + 1] - probits[k]) > least_draws_in_step;
    if (can_halve) find_quantiles({&middle, 1}, {&value, 1});
    if (can_halve && std::abs((value - values[k]) / (values[k + 1] - values[k]) - 0.5) > greatest_bend) {
      probits.insert(probits.begin() + k + 1, middle);
      values.insert(values.begin() + k + 1, value);
    } else {
      ++k;
    }
  }
  return core::marginal_from_quantiles(probits, values, link, mean, sd);
}

}  // namespace lapwing::mcmc
