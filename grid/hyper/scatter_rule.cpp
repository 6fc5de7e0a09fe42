#include "grid/hyper/scatter_rule.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <numeric>

#include "core/normal.hpp"
#include "grid/hyper/calibrate.hpp"
#include "grid/hyper/sketch.hpp"
#include "grid/hyper/sobol.hpp"
#include "grid/hyper/surrogate.hpp"

namespace lapwing::grid {
inline double T(const char* n, double v) {
  const char* e = std::getenv(n);
  return e ? std::atof(e) : v;
}
namespace {

constexpr double wanted_error = 0.02;  // probit units
constexpr Index draws_in_a_round = 1 << 14;
constexpr Index final_draws = 1 << 17;
/// Points are drawn from this power of the posterior, so that they reach into its tails.
const double tempering = T("TEMPER", 0.45);

/// Quasi-random draws from a copula, widened, with which to integrate any density like it.
class Proposal {
 public:
  Proposal(const Copula& copula, Index draws)
      : copula_(copula), scores_(draws, count(copula.warps)), log_densities_(draws) {
    const Index d = scores_.columns();
    const Dense root = Spectrum(copula.covariance).power(0.5);
    // A mixture of two widths: the narrow one for the body, and the wide one for tails that the copula misses.
    const double narrow = 1 + 0.6 / std::sqrt(d);
    const double wide = 1.5 * narrow;
    double log_scale = -0.5 * d * core::log_two_pi;
    for (const double value : Spectrum(copula.covariance).values) log_scale -= 0.5 * std::log(value);
    Sobol sobol(d + 1);
    Vector cube(d + 1);
    Vector z(d);
    for (Index i = 0; i < draws; ++i) {
      sobol.next(cube);
      for (Index k = 0; k < d; ++k) z[k] = (cube[0] < 0.75 ? narrow : wide) * core::probit(cube[k + 1]);
      const auto part = [&, squared = inner(z, z)](double sd) {
        return std::exp(-0.5 * squared / square(sd)) / std::pow(sd, d);
      };
      double density = 0.75 * part(narrow) + 0.25 * part(wide);
      for (Index k = 0; k < d; ++k) {
        scores_(i, k) = copula.mean[k] + inner(root.row(k), z);
        density /= copula.warps[k].slope(scores_(i, k));
      }
      log_densities_[i] = log_scale + std::log(density);
    }
  }

  /// Weights the draws towards a power of a density, given by its log, and gives the log of that power's integral.
  std::pair<Sample, double> weighted(const std::function<double(View)>& log_density) const {
    Sample sample{scores_, Vector(log_densities_.size())};
    Vector& weights = sample.weights;
    for (Index i = 0; i < count(weights); ++i)
      weights[i] = log_density(copula_.coordinates(scores_.row(i))) - log_densities_[i];
    const double top = *std::max_element(weights.begin(), weights.end());
    for (double& weight : weights) weight = std::exp(weight - top);
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight /= total;
    return {std::move(sample), top + std::log(total / count(weights))};
  }

 private:
  Copula copula_;
  Dense scores_;
  Vector log_densities_;
};

/// A power of the surrogate, within the range of the coordinates.
std::function<double(View)> power_of(const Surrogate& surrogate, const Explorer& explorer, double power) {
  return [&surrogate, &explorer, power](View u) {
    for (Index k = 0; k < count(u); ++k) {
      if (u[k] < explorer.axis(k).low() || u[k] > explorer.axis(k).high()) return -infinity;
    }
    return power < 1 ? power * surrogate.hopeful_log_density(u) : surrogate.log_density(u);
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

/// A kernel estimate, narrowed by as much as the kernel widens a standard normal.
Profile profile_of(const Sample& sample, Index axis, const Warp& warp) {
  constexpr double bandwidth = 0.15;
  constexpr Index bins_in_a_step = 3;
  constexpr Index kernel_bins = 15;
  const Vector histogram = sample.histogram(axis);
  Profile profile;
  double below = 0;
  for (Index bin = 0; bin < count(histogram) && below < 1 - 1e-8; ++bin) {
    below += histogram[bin];
    if (below < 1e-8 || bin % bins_in_a_step != 0) continue;
    double density = 1e-9;
    for (Index other = std::max(bin - kernel_bins, 0); other <= std::min(bin + kernel_bins, count(histogram) - 1);
         ++other) {
      density += histogram[other] * std::exp(-0.5 * square((other - bin) * Sample::bin_width / bandwidth));
    }
    const double t = (bin - Sample::bins_each_side) * Sample::bin_width / std::sqrt(1 + square(bandwidth));
    profile.u.push_back(warp.coordinate(t));
    profile.log_density.push_back(std::log(density / warp.slope(t)));
  }
  return profile;
}

/// Weights the kept points, and finds how much mass lies where probes failed.
void weigh_points(const Explorer& explorer, const Surrogate& surrogate, const Sample& sample, Quadrature& result) {
  const Copula& copula = surrogate.copula();
  std::vector<Index> kept;
  for (Index i = 0; i < explorer.size(); ++i) {
    if (explorer[i].kept && explorer[i].usable()) kept.push_back(i);
  }
  if (kept.empty()) throw no_fit_at_the_mode();
  Dense scores(count(kept), explorer.dimension());
  for (Index i = 0; i < count(kept); ++i) {
    const Vector t = copula.scores(explorer[kept[i]].u);
    std::copy(t.begin(), t.end(), scores.row(i).begin());
  }
  const Vector weights = calibrated_weights(scores, sample, copula);
  result.weights.assign(explorer.size(), 0);
  for (Index i = 0; i < count(kept); ++i) result.weights[kept[i]] = weights[i];

  double all = 0;
  for (Index i = 0; i < explorer.size(); ++i) {
    if (!explorer[i].kept) continue;
    const double mass = std::exp((1 - tempering) * (surrogate.log_density(explorer[i].u) - result.log_integral));
    all += mass;
    if (!explorer[i].usable()) result.cut_off += mass;
  }
  result.cut_off /= all;
}

}  // namespace

Quadrature integrate_on_scatter(Explorer& explorer, const Mode& mode) {
  const Index d = explorer.dimension();
  const Index budget = explorer.probes() + T("BUDGET", explorer.affordable(3.5, 40 * d, 250 * d));
  explorer.announce("integrating", budget);
  const Sketch sketch = sketch_posterior(explorer, mode);
  Quadrature result;
  for (const Mode& other : find_other_modes(explorer, mode, sketch.low_ends, mode.log_density - 8)) {
    result.left_out += 1 / (1 + std::exp(mode.log_density - other.log_density));
  }

  Surrogate surrogate(explorer, sketch.copula);
  int rounds = 0;
  for (bool settled = false; !settled; ++rounds) {
    const Proposal proposal(surrogate.copula(), draws_in_a_round);
    const Sample before = proposal.weighted(power_of(surrogate, explorer, 1)).first;
    const Index wanted = std::max(explorer.probes() / 2, 32) / 8 * 8;
    probe_sample(explorer, surrogate.copula(), proposal.weighted(power_of(surrogate, explorer, tempering)).first,
                 wanted);
    surrogate = Surrogate(explorer, fit_copula(surrogate.copula(), before), &surrogate);
    const Sample after = proposal.weighted(power_of(surrogate, explorer, 1)).first;
    result.error = largest_change(before, after);
    if (T("TRACE", 0))
      std::fprintf(stderr, "round %d probes %d change %.3f ess %.0f\n", rounds, explorer.probes(), result.error,
                   1 / inner(after.weights, after.weights));
    settled =
        rounds > 0 && (result.error < T("WANT", wanted_error) || explorer.probes() * 5 / 4 > budget || rounds == 12);
  }

  const Copula& copula = surrogate.copula();
  auto [draws, log_integral] = Proposal(copula, final_draws).weighted(power_of(surrogate, explorer, 1));
  const auto sample = std::make_shared<const Sample>(std::move(draws));
  result.log_integral = log_integral;
  for (Index k = 0; k < d; ++k) result.profiles.push_back(profile_of(*sample, k, copula.warps[k]));
  weigh_points(explorer, surrogate, *sample, result);
  result.draw = [sample, copula](const DrawVisitor& visit) {
    for (Index i = 0; i < final_draws / 2; ++i) visit(copula.coordinates(sample->scores.row(i)), 0, sample->weights[i]);
  };
  result.description.set("design", "scatter").set("rounds", rounds);
  return result;
}

}  // namespace lapwing::grid
