#include "mcmc/estimate/quantiles.hpp"

#include <algorithm>

#include "core/normal.hpp"
#include "core/quantile_curve.hpp"

namespace lapwing::mcmc {
namespace {

constexpr double outermost_probit = 3.0903;  // of 0.1%
constexpr double central_probit = 2;         // inside it counts are many enough to give the shape between thresholds
constexpr double least_knot_gap = 0.02;      // in probits; closer knots would give noisy slopes

/// Of a quantile at probit z, in probit units, from so many independent draws.
double counting_error(double z, double draws) {
  return std::sqrt(core::normal_cdf(z) * core::normal_cdf(-z) / draws) / core::normal_density(z);
}

/// Each slope is that of the parabola through three knots, kept small enough for the spline to rise.
void set_slopes(std::vector<core::Knot>& knots) {
  const auto secant = [&](Index k) { return (knots[k + 1].x - knots[k].x) / (knots[k + 1].z - knots[k].z); };
  knots.front().slope = secant(0);
  knots.back().slope = secant(count(knots) - 2);
  for (Index k = 1; k + 1 < count(knots); ++k) {
    const double share = (knots[k].z - knots[k - 1].z) / (knots[k + 1].z - knots[k - 1].z);
    knots[k].slope = std::min(std::lerp(secant(k - 1), secant(k), share), 3 * std::min(secant(k - 1), secant(k)));
  }
}

}  // namespace

QuantileEstimator::QuantileEstimator(const Scorer& scorer, std::span<const Marginal> marginals, Vector probits,
                                     bool improves, Index chains)
    : scorer_(scorer),
      size_(count(marginals)),
      improves_(improves),
      probits_(std::move(probits)),
      means_(count(probits_) * size_, chains) {
  for (const double z : probits_) {
    for (const Marginal& marginal : marginals) thresholds_.push_back(core::argument_at(marginal, z));
  }
  for (const Marginal& marginal : marginals)
    varies_.push_back(core::argument_at(marginal, -3) < core::argument_at(marginal, 3));
}

void QuantileEstimator::observe(Index chain, const State& state, View values) {
  scorer_.score(state, values, thresholds_, means_.sums(chain), means_.squares(chain));
}

Vector QuantileEstimator::probits_of(Index quantity) const {
  if (!improves_ || draws() == 0) return {};
  Vector found;
  double last = -infinity;
  for (Index row = 0; row < count(probits_); ++row) {
    const double z = found.emplace_back(core::probit(means_.moments(row * size_ + quantity).mean));
    if (!std::isfinite(z)) continue;  // beyond every draw
    if (z <= last) return {};
    last = z;
  }
  const auto first = std::find_if(found.begin(), found.end(), [](double z) { return std::isfinite(z); });
  const double reach = outermost_probit - 0.1;
  return first != found.end() && *first < -reach && last > reach ? found : Vector();
}

Marginal QuantileEstimator::improved(Index quantity, const Marginal& from_counts) const {
  const Vector found = probits_of(quantity);
  if (found.empty() || !varies_[quantity]) return from_counts;
  const std::vector<core::Knot>& counted = core::MarginalAccess::knots(from_counts);
  std::vector<core::Knot> knots;
  for (Index row = 0; row < count(found); ++row) {
    if (!std::isfinite(found[row])) continue;
    const core::Knot next{found[row], thresholds_[row * size_ + quantity]};
    if (!knots.empty()) {
      const core::Knot last = knots.back();
      if (!(next.x > last.x)) return from_counts;
      const double from = core::probit_of(counted, last.x);
      const double to = core::probit_of(counted, next.x);
      for (const core::Knot& knot : counted) {
        const double z = std::lerp(last.z, next.z, (knot.z - from) / (to - from));
        const bool is_apart =
            z > last.z + least_knot_gap && z < next.z - least_knot_gap && knot.x > knots.back().x && knot.x < next.x;
        if (is_apart && std::abs(z) < central_probit) knots.push_back({z, knot.x});
      }
    }
    knots.push_back(next);
  }
  set_slopes(knots);
  return core::MarginalAccess::make(std::move(knots), core::MarginalAccess::link(from_counts), from_counts.mean(),
                                    from_counts.sd());
}

void QuantileEstimator::add_standard_errors(Index quantity, double all_draws, Vector& errors) const {
  const bool is_improved = !probits_of(quantity).empty();
  for (Index row = 0; row < count(probits_); ++row) {
    const double z = probits_[row];
    if (improves_ && std::abs(z) > outermost_probit) continue;
    const auto [mass, variance, inflation] = means_.moments(row * size_ + quantity);
    const bool is_scored = is_improved && variance > 0;
    double independent = (is_scored ? draws() : all_draws) / std::max(inflation, 1.0);
    // The scores' variance is itself seen only through draws near the threshold, so few of those vouch for little.
    const double tail = std::min(mass, 1 - mass);
    if (is_scored)
      independent *= std::min(std::max(tail, core::normal_cdf(-std::abs(z)) / 4) * (1 - tail) / variance,
                              std::max(independent * tail, 1.0));
    if (variance > 0 || tail == 0) errors.push_back(counting_error(z, independent));
  }
}

double QuantileEstimator::error(double all_draws, double risk) const {
  if (!(means_.degrees_of_freedom() > 2)) return core::not_a_number;
  Vector errors;
  for (Index quantity = 0; quantity < size_; ++quantity) {
    if (varies_[quantity]) add_standard_errors(quantity, all_draws, errors);
  }
  if (errors.empty()) return 0;
  const double greatest = *std::max_element(errors.begin(), errors.end());
  std::erase_if(errors, [&](double each) { return each < greatest / 4; });  // over 6 of their own from any bound
  double low = greatest;
  double high = 7 * greatest;
  while (high - low > 0.005 * high) {
    const double middle = (low + high) / 2;
    double chance = 0;
    for (const double each : errors) chance += 2 * core::normal_cdf(-middle / each);
    (chance > risk ? low : high) = middle;
  }
  return high;
}

}  // namespace lapwing::mcmc
