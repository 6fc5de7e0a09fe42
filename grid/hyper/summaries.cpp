#include "grid/hyper/summaries.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/marginal.hpp"
#include "core/normal.hpp"

namespace lapwing::grid {
namespace {

constexpr Index draws_for_borders = 2000;

struct Draws {
  std::vector<Vector> thetas;
  Vector weights;
};

Draws collect_draws(const Explorer& explorer, const Quadrature& quadrature) {
  Draws draws;
  quadrature.draw([&](View u, Index stratum, double weight) {
    if (!(weight > 0)) return;
    draws.thetas.push_back(explorer.theta(u, explorer.stratum(stratum).values));
    draws.weights.push_back(weight);
  });
  return draws;
}

Marginal derived_marginal(const core::Derived& derived, const Draws& draws) {
  Vector values;
  for (const Vector& theta : draws.thetas) values.push_back(derived.value(theta));
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  if (*least == *greatest) return core::point_mass(*least);
  return core::marginal_from_draws(std::move(values), core::link_onto(derived.low, derived.high), draws.weights);
}

void add_boundaries(const core::Borders& borders, core::Theta theta, double mass, Vector& probabilities) {
  Vector weights(probabilities.size());
  borders.weights(theta, weights);
  for (Index b = 0; b < count(weights); ++b) {
    if (weights[b] < 0.5) probabilities[b] = std::min(probabilities[b] + mass, 1.0);
  }
}

/// On each stratum the borders are fixed, so the sum is exact.
Vector boundaries_by_stratum(const Explorer& explorer, View weights) {
  Vector masses(explorer.strata());
  for (Index i = 0; i < count(weights); ++i) masses[explorer[i].stratum] += weights[i];
  const Vector& u = explorer[static_cast<Index>(std::max_element(weights.begin(), weights.end()) - weights.begin())].u;
  Vector probabilities(explorer.problem().borders->from.size());
  for (Index stratum = 0; stratum < count(masses); ++stratum) {
    if (masses[stratum] == 0) continue;
    add_boundaries(*explorer.problem().borders, explorer.theta(u, explorer.stratum(stratum).values), masses[stratum],
                   probabilities);
  }
  return probabilities;
}

/// By a systematic sample of the draws, in the order of the last free hyperparameter that moves a border.
Vector boundaries_by_draws(const Explorer& explorer, const Draws& draws) {
  const core::Borders& borders = *explorer.problem().borders;
  Vector before(borders.from.size());
  Vector after(before.size());
  borders.weights(draws.thetas[0], before);
  Index key = 0;
  for (Index k = 0; k < explorer.dimension(); ++k) {
    Vector theta = draws.thetas[0];
    theta[explorer.smooth()[k]] = explorer.axis(k).value(explorer.axis(k).at(theta[explorer.smooth()[k]]) + 1);
    borders.weights(theta, after);
    if (after != before) key = explorer.smooth()[k];
  }
  std::vector<Index> order(draws.weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return draws.thetas[a][key] < draws.thetas[b][key]; });

  const double total = std::accumulate(draws.weights.begin(), draws.weights.end(), 0.0);
  Vector probabilities(before.size());
  double owed = 0.5;
  for (const Index i : order) {
    owed += draws_for_borders * draws.weights[i] / total;
    const double copies = std::floor(owed);
    owed -= copies;
    if (copies > 0) add_boundaries(borders, draws.thetas[i], copies / draws_for_borders, probabilities);
  }
  return probabilities;
}

Table table_of_points(const Explorer& explorer, View weights) {
  Table table;
  Vector cells(explorer.size());
  for (const Index k : explorer.problem().free_hyperparameters()) {
    for (Index i = 0; i < explorer.size(); ++i) cells[i] = explorer[i].theta[k];
    table.set(Column(explorer.problem().hyperparameters[k].name, cells));
  }
  for (Index i = 0; i < explorer.size(); ++i)
    cells[i] = explorer[i].usable() ? explorer[i].log_density : core::not_a_number;
  table.set(Column("log_density", cells));
  table.set(Column("weight", Vector(weights.begin(), weights.end())));
  return table;
}

/// Whether the likelihood rises and falls again where the posterior is above `floor`. If it only rises, a second bump
/// is a matter of the prior's coordinate, as with that of a mixing weight, which lingers near 1.
bool has_likelihood_peak(const core::Coordinate& axis, const Profile& profile, double floor) {
  Vector likelihood;
  for (Index i = 0; i < count(profile.u); ++i) {
    const double prior = axis.log_prior(profile.u[i]);
    if (profile.log_density[i] > floor && std::isfinite(prior)) likelihood.push_back(profile.log_density[i] - prior);
  }
  if (likelihood.empty()) return false;
  const auto [least, greatest] = std::minmax_element(likelihood.begin(), likelihood.end());
  const auto [low_end, high_end] = std::minmax(likelihood.front(), likelihood.back());
  return *greatest > high_end + 0.5 || *least < low_end - 0.5;
}

/// d value / d argument.
double link_slope(const core::MarginalLink& link, double value) {
  using Kind = core::MarginalLink::Kind;
  if (link.kind == Kind::logistic) return (value - link.low) * (link.high - value) / (link.high - link.low);
  return link.kind == Kind::exp ? value : 1;
}

}  // namespace

Marginal smooth_marginal(const Explorer& explorer, Index k, const Profile& profile) {
  const core::Coordinate& axis = explorer.axis(k);
  const core::Hyperparameter& hyperparameter = explorer.hyperparameter(k);
  const double low = hyperparameter.prior->low();
  const double high = hyperparameter.prior->high();
  const core::MarginalLink link = hyperparameter.is_sd ? core::link_onto(0, infinity) : core::link_onto(low, high);
  const bool same_scale = link.kind == core::MarginalLink::Kind::logistic || (low == 0 && high == infinity);
  Vector x;
  Vector slopes;
  for (const double u : profile.u) {
    const core::Coordinate::Unbounded at = axis.unbounded(u);
    const double value = axis.from_unbounded(at.x);
    x.push_back(same_scale ? at.x : core::unapply(link, value));
    slopes.push_back(same_scale ? at.slope : at.slope * std::exp(axis.log_jacobian(at.x)) / link_slope(link, value));
  }
  return core::marginal_from_log_density(profile.u, profile.log_density, x, slopes, link);
}

Marginal stepped_marginal(const core::Prior& prior, View cuts, View masses) {
  constexpr double reach = 5.5;
  constexpr double widest = 0.1;  // between knots, in probits
  constexpr double inset = 1e-4;  // the density jumps at a cut, so it has a knot on each side
  const core::MarginalLink link = core::link_onto(prior.low(), prior.high());
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  std::vector<core::Knot> knots;
  double below = 0;
  double mean = 0;
  double mean_square = 0;
  for (Index i = 0; i < count(masses); ++i) {
    const double mass = masses[i] / total;
    if (mass < 1e-9) continue;
    const double width = cuts[i + 1] - cuts[i];
    const auto value_at = [&](double part) { return prior.from_probit(core::probit(cuts[i] + part * width)); };
    for (const double part : {0.2113248654051871, 0.7886751345948129}) {  // Gauss-Legendre
      mean += mass / 2 * value_at(part);
      mean_square += mass / 2 * square(value_at(part));
    }
    const double first = std::max(core::probit(std::min(below + inset * mass, 1.0)), -reach);
    const double last = std::min(core::probit(std::min(below + (1 - inset) * mass, 1.0)), reach);
    const int spaces = last > first ? static_cast<int>(std::ceil((last - first) / widest)) : -1;
    for (int j = 0; j <= spaces; ++j) {
      const double z = first + (last - first) * j / spaces;
      const double value = value_at(std::clamp((core::normal_cdf(z) - below) / mass, 1e-9, 1 - 1e-9));
      const double density = mass / width * std::exp(prior.log_density(value)) * link_slope(link, value);
      if (knots.empty() || z > knots.back().z)
        knots.push_back({z, core::unapply(link, value), core::normal_density(z) / density});
    }
    below += mass;
  }
  return core::MarginalAccess::make(std::move(knots), link, mean, std::sqrt(std::max(mean_square - square(mean), 0.0)));
}

int count_modes(const core::Coordinate& axis, const Profile& profile) {
  constexpr double least_dip = 0.3;
  constexpr double least_mass = 0.005;
  const Vector& heights = profile.log_density;
  const double top = *std::max_element(heights.begin(), heights.end());
  if (!has_likelihood_peak(axis, profile, top - 6)) return 1;
  Vector basins{0};
  double peak = -infinity;
  double valley = infinity;
  for (const double height : heights) {
    if (valley < std::min(peak, height) - least_dip) {
      basins.push_back(0);
      peak = -infinity;
    }
    valley = height > peak ? height : std::min(valley, height);
    peak = std::max(peak, height);
    basins.back() += std::exp(height - top);
  }
  const double total = std::accumulate(basins.begin(), basins.end(), 0.0);
  return static_cast<int>(
      std::count_if(basins.begin(), basins.end(), [&](double mass) { return mass > least_mass * total; }));
}

void summarise(const Explorer& explorer, const Quadrature& quadrature, Integral& integral) {
  const core::Problem& problem = explorer.problem();
  for (const core::Hyperparameter& each : problem.hyperparameters) {
    integral.hyperparameters.push_back(each.fixed ? core::point_mass(*each.fixed) : Marginal());
  }
  for (Index k = 0; k < explorer.dimension(); ++k) {
    integral.hyperparameters[explorer.smooth()[k]] = smooth_marginal(explorer, k, quadrature.profiles[k]);
  }
  const bool by_stratum = !explorer.rough().empty() || explorer.dimension() == 0;
  const bool needs_draws = !problem.derived.empty() || (problem.borders && !by_stratum);
  const Draws draws = needs_draws ? collect_draws(explorer, quadrature) : Draws();
  for (const core::Derived& derived : problem.derived)
    integral.derived.push_back({derived.name, derived_marginal(derived, draws)});
  if (problem.borders) {
    integral.boundary_probabilities =
        by_stratum ? boundaries_by_stratum(explorer, quadrature.weights) : boundaries_by_draws(explorer, draws);
  }
  integral.log_marginal_likelihood = quadrature.log_integral;
  integral.table = table_of_points(explorer, quadrature.weights);
}

}  // namespace lapwing::grid
