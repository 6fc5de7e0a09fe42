#include "grid/hyper/scatter_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <memory>

#include "grid/hyper/calibrate.hpp"
#include "grid/hyper/proposal.hpp"
#include "grid/hyper/sketch.hpp"
#include "grid/hyper/surrogate.hpp"

namespace lapwing::grid {
namespace {

constexpr double wanted_error = 0.02;  // probit units
constexpr Index draws_in_a_round = 1 << 14;
constexpr Index final_draws = 1 << 17;
/// Points are drawn from this power of the posterior, so that they reach into its tails.
constexpr double tempering = 0.4;
constexpr int most_rounds = 12;

enum class Aim { integrate, explore };

/// The density to draw from: the surrogate's, within the range of the coordinates.
std::function<double(View)> target(const Surrogate& surrogate, const Explorer& explorer, Aim aim) {
  return [&surrogate, &explorer, aim](View u) {
    for (Index k = 0; k < count(u); ++k) {
      if (u[k] < explorer.axis(k).low() || u[k] > explorer.axis(k).high()) return -infinity;
    }
    return aim == Aim::explore ? tempering * surrogate.hopeful_log_density(u) : surrogate.log_density(u);
  };
}

/// Probes a systematic sample of the draws, a few at a time so that the later ones start from the earlier.
void probe_sample(Explorer& explorer, const Copula& copula, const Sample& sample, Index wanted) {
  std::vector<Request> requests;
  double owed = 0.5;
  for (Index i = 0; i < count(sample.weights); ++i) {
    owed += wanted * sample.weights[i];
    if (owed < 1) continue;
    owed -= std::floor(owed);
    requests.push_back({.u = copula.coordinates(sample.scores.row(i)), .gradient = true});
  }
  constexpr Index batch = 32;
  for (Index done = 0; done < count(requests); done += batch) {
    explorer.probe(std::span(requests).subspan(done, std::min(batch, count(requests) - done)));
  }
}

double largest_change(const Sample& before, const Sample& after) {
  double largest = 0;
  for (Index k = 0; k < after.scores.columns(); ++k)
    largest = std::max(largest, largest_probit_gap(after.histogram(k), before.histogram(k)));
  return largest;
}

double smoothed(View histogram, Index bin, double bandwidth) {
  const auto reach = static_cast<Index>(5 * bandwidth / Sample::bin_width);
  double sum = 1e-9;
  for (Index other = std::max(bin - reach, 0); other <= std::min(bin + reach, count(histogram) - 1); ++other) {
    sum += histogram[other] * std::exp(-0.5 * square((other - bin) * Sample::bin_width / bandwidth));
  }
  return sum / bandwidth;
}

/// A kernel estimate, whose log is extrapolated from two bandwidths to none (Terrell and Scott 1980).
Profile profile_of(const Sample& sample, Index axis, const Warp& warp) {
  constexpr double bandwidth = 0.14;
  constexpr Index bins_in_a_step = 3;
  const Vector histogram = sample.histogram(axis);
  Profile profile;
  double below = 0;
  for (Index bin = 0; bin < count(histogram) && below < 1 - 1e-8; ++bin) {
    below += histogram[bin];
    if (below < 1e-8 || bin % bins_in_a_step != 0) continue;
    const double density =
        square(smoothed(histogram, bin, bandwidth)) / smoothed(histogram, bin, std::sqrt(2) * bandwidth);
    const double t = (bin - Sample::bins_each_side) * Sample::bin_width;
    profile.u.push_back(warp.coordinate(t));
    profile.log_density.push_back(std::log(density / warp.slope(t)));
  }
  return profile;
}

/// A weight for each of the explorer's points. Of those that were kept, only every `stride`th from `first` is used.
Vector weigh_points(const Explorer& explorer, const Copula& copula, const Sample& sample, Index first, Index stride) {
  std::vector<Index> used;
  for (Index i = first; i < explorer.size(); i += stride) {
    if (explorer[i].kept && explorer[i].usable()) used.push_back(i);
  }
  if (used.empty()) throw no_fit_at_the_mode();
  Dense scores(count(used), explorer.dimension());
  for (Index i = 0; i < count(used); ++i) {
    const Vector t = copula.scores(explorer[used[i]].u);
    std::copy(t.begin(), t.end(), scores.row(i).begin());
  }
  const Vector calibrated = calibrated_weights(scores, sample, copula);
  Vector weights(explorer.size());
  for (Index i = 0; i < count(used); ++i) weights[used[i]] = calibrated[i];
  return weights;
}

/// The error of the rule for the latent field, from how far those on two halves of the points disagree. Were errors
/// random it would be half of that, but calibration makes them fall faster.
double error_in_witnesses(const Explorer& explorer, const Copula& copula, const Sample& sample) {
  const std::array halves{weigh_points(explorer, copula, sample, 0, 2), weigh_points(explorer, copula, sample, 1, 2)};
  const auto heaviest = static_cast<Index>(std::max_element(halves[0].begin(), halves[0].end()) - halves[0].begin());
  double largest = 0;
  for (Index j = 0; j < count(explorer[heaviest].witness_means); ++j) {
    std::array<NormalMixture, 2> mixtures;
    for (Index i = 0; i < explorer.size(); ++i) {
      const double weight = halves[i % 2][i];
      if (weight > 0) mixtures[i % 2].add(weight, explorer[i].witness_means[j], explorer[i].witness_sds[j]);
    }
    largest = std::max(largest, largest_probit_gap(mixtures[0], mixtures[1]));
  }
  return largest / 3;
}

/// The part of the surrogate's mass for which failed probes stand.
double mass_cut_off(const Explorer& explorer, const Surrogate& surrogate, double log_integral) {
  double all = 0;
  double failed = 0;
  for (Index i = 0; i < explorer.size(); ++i) {
    if (!explorer[i].kept) continue;
    const double mass = std::exp((1 - tempering) * (surrogate.log_density(explorer[i].u) - log_integral));
    all += mass;
    failed += explorer[i].usable() ? 0 : mass;
  }
  return failed / all;
}

/// Adds points and fits the surrogate again. Returns the estimated error that is left.
double improve(Explorer& explorer, Surrogate& surrogate, Index points) {
  const Copula copula = surrogate.copula();
  const Proposal proposal(copula, draws_in_a_round);
  const Sample before = proposal.weighted(target(surrogate, explorer, Aim::integrate));
  probe_sample(explorer, copula, proposal.weighted(target(surrogate, explorer, Aim::explore)), points);
  surrogate = Surrogate(explorer, fit_copula(copula, before), &surrogate);
  const Sample after = proposal.weighted(target(surrogate, explorer, Aim::integrate));
  return std::max(largest_change(before, after), error_in_witnesses(explorer, copula, after));
}

}  // namespace

Quadrature integrate_on_scatter(Explorer& explorer, const Mode& mode) {
  const Index d = explorer.dimension();
  const Index budget = explorer.probes() + explorer.affordable(3, 40 * d, 200 * d);
  explorer.announce("integrating", budget);
  const Sketch sketch = sketch_posterior(explorer, mode);
  Quadrature result;
  for (const Mode& other : find_other_modes(explorer, mode, sketch.low_ends, mode.log_density - 8)) {
    result.in_other_modes += (1 - result.in_other_modes) / (1 + std::exp(mode.log_density - other.log_density));
  }

  Surrogate surrogate(explorer, sketch.copula);
  int rounds = 0;
  do {
    // One quiet round may be luck, so the estimate falls no faster than the error plausibly can.
    const double floor = std::min(result.error, 0.15) / 2.5;
    result.error = std::max(improve(explorer, surrogate, std::max(explorer.probes() / 2, 48)), floor);
  } while (++rounds < 2 || (result.error > wanted_error && explorer.probes() * 5 / 4 < budget && rounds < most_rounds));

  const Copula& copula = surrogate.copula();
  const auto sample = std::make_shared<const Sample>(
      Proposal(copula, final_draws).weighted(target(surrogate, explorer, Aim::integrate)));
  for (Index k = 0; k < d; ++k) result.profiles.push_back(profile_of(*sample, k, copula.warps[k]));
  result.log_integral = sample->log_integral;
  result.weights = weigh_points(explorer, copula, *sample, 0, 1);
  result.cut_off = mass_cut_off(explorer, surrogate, sample->log_integral);
  result.draw = [sample, copula](const DrawVisitor& visit) {
    for (Index i = 0; i < final_draws / 2; ++i) visit(copula.coordinates(sample->scores.row(i)), 0, sample->weights[i]);
  };
  result.description.set("design", "scatter").set("rounds", rounds);
  return result;
}

}  // namespace lapwing::grid
