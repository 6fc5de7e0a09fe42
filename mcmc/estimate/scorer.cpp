#include "mcmc/estimate/scorer.hpp"

#include <algorithm>

#include "mcmc/estimate/stein.hpp"

namespace lapwing::mcmc {

Scorer::Scorer(const Quantities& quantities, Index chains, const Tuning& tuning)
    : quantities_(quantities),
      greatest_residual_(tuning.greatest_residual),
      pilots_(chains),
      skew_(quantities.linear(), core::not_a_number) {}

// A skewness of 3b gives the log density a further slope of 1.5 b (t² − 1), and b grows with the sd.
void Scorer::learn(Index chain, const State& state, View values) {
  const auto& [mean, variance, residual] = state.gaussian;
  pilots_[chain].resize(mean.size());
  for (Index q = 0; q < count(mean); ++q) {
    if (!(variance[q] > 0)) continue;
    const double sd = std::sqrt(variance[q]);
    const double spread = square(values[q] - mean[q]) / variance[q];
    const double x = 1.5 * sd * (spread - 1);
    const double y = residual[q] / sd;
    Sums& sums = pilots_[chain][q];
    sums = {sums.draws + 1, sums.spread + spread, sums.xx + x * x, sums.xy + x * y, sums.yy + y * y};
  }
}

void Scorer::settle() {
  for (Index q = 0; q < count(pilots_[0]); ++q) {
    Sums all;
    for (const std::vector<Sums>& pilot : pilots_) {
      const auto& [draws, spread, xx, xy, yy] = pilot[q];
      all = {all.draws + draws, all.spread + spread, all.xx + xx, all.xy + xy, all.yy + yy};
    }
    const double skew = all.xy / all.xx;
    // A quantity that the constraints hold still has a variance that is all rounding.
    const bool varies = all.spread > 0.1 * all.draws;
    if (varies && all.yy - skew * all.xy < greatest_residual_ * all.draws) skew_[q] = skew;
  }
  pilots_.clear();
}

Index Scorer::controlled() const {
  return static_cast<Index>(std::count_if(skew_.begin(), skew_.end(), [](double skew) { return !std::isnan(skew); }));
}

void Scorer::recycle(const State& state, Index quantity, View thresholds, Span sums, Span squares) const {
  const auto read = [&](Theta theta) {
    return quantities_.unlinked(quantity, quantities_.parameter(quantity).of(quantities_.problem(), theta));
  };
  std::vector<std::pair<double, double>> ends;  // values and weights
  ends.reserve(2 * state.proposals.size());
  for (const auto& [from, to, chance] : state.proposals) {
    ends.emplace_back(read(from), (1 - chance) / count(state.proposals));
    ends.emplace_back(read(to), chance / count(state.proposals));
  }
  for (Index at = quantity; at < count(thresholds); at += quantities_.size()) {
    double score = 0;
    for (const auto& [value, weight] : ends) score += value <= thresholds[at] ? weight : 0;
    sums[at] += score;
    squares[at] += score * score;
  }
}

void Scorer::score(const State& state, View values, View thresholds, Span sums, Span squares) const {
  const Index size = quantities_.size();
  const auto count_in = [&](Index first, Index last) {
    for (Index row = 0; row < count(thresholds); row += size) {
      for (Index q = first; q < last; ++q) {
        const double score = values[q] <= thresholds[row + q] ? 1 : 0;
        sums[row + q] += score;
        squares[row + q] += score;
      }
    }
  };
  if (state.gaussian.mean.empty()) return count_in(0, size);
  add_stein_scores(values.first(quantities_.linear()), state.gaussian, skew_, thresholds, size, sums, squares);
  const core::Problem& problem = quantities_.problem();
  for (Index q = quantities_.linear(); q < size; ++q) {
    const Parameter& parameter = quantities_.parameter(q);
    const bool is_penalty = problem.clusters && parameter.index == problem.clusters->delta;  // never proposed
    if (parameter.follows_theta() && !is_penalty && !state.proposals.empty()) {
      recycle(state, q, thresholds, sums, squares);
    } else {
      count_in(q, q + 1);
    }
  }
}

}  // namespace lapwing::mcmc
