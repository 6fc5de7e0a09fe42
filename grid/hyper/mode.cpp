#include "grid/hyper/mode.hpp"

#include <algorithm>
#include <cmath>

#include "grid/hyper/simplex.hpp"

namespace lapwing::grid {
namespace {

constexpr double least_curvature = 0.05;
constexpr double widest_difference = 0.15;
constexpr double longest_newton_step = 3;

/// A point with its gradient, and the curvature from the gradients a little way along each axis.
struct Expansion {
  const Point* centre = nullptr;
  Dense curvature;
  Vector witness_curvature;
};

/// Given a witness at z sds, the log density of u gains curvature (mean′/sd)² + 2z² (log sd)′², here at z = 3.
double witness_curvature(const Point& from, const Point& to, double distance) {
  double most = 0;
  for (Index j = 0; j < count(from.witness_means); ++j) {
    const double shift = (to.witness_means[j] - from.witness_means[j]) / from.witness_sds[j];
    const double stretch = std::log(to.witness_sds[j] / from.witness_sds[j]);
    const double added = square(shift) + 18 * square(stretch);
    if (std::isfinite(added)) most = std::max(most, added);
  }
  return most / square(distance);
}

/// Gives up, leaving the curvature empty, if the centre is no higher than `floor`.
Expansion expand_about(Explorer& explorer, const Request& centre, View widths, double floor) {
  const Index d = explorer.dimension();
  std::vector<Request> requests(d + 1, centre);
  for (Index k = 0; k < d; ++k) requests[k + 1].u[k] += widths[k];
  // Where probes do not share lanes, the centre goes first: it may be refused, and it is the others' best start.
  const Index together = explorer.lanes() > 1 ? d + 1 : 1;
  const Index first = explorer.probe(std::span(requests).first(together));
  Expansion result{.centre = &explorer[first]};
  if (result.centre->log_density <= floor) return result;
  explorer.probe(std::span(requests).subspan(together));

  result.curvature = Dense(d, d);
  result.witness_curvature.resize(d);
  for (Index k = 0; k < d; ++k) {
    const Point& beside = explorer[first + 1 + k];
    if (!beside.usable()) {
      result.curvature(k, k) += 1 / square(widths[k]);
      continue;
    }
    for (Index j = 0; j < d; ++j) {
      const double half = (result.centre->gradient[j] - beside.gradient[j]) / (2 * widths[k]);
      result.curvature(j, k) += half;
      result.curvature(k, j) += half;
    }
    result.witness_curvature[k] = witness_curvature(*result.centre, beside, widths[k]);
  }
  return result;
}

Spectrum made_positive(const Dense& curvature) {
  Spectrum spectrum(curvature);
  for (double& value : spectrum.values) value = std::max(std::abs(value), least_curvature);
  return spectrum;
}

/// Maximises the quadratic within `radius`, by damping the curvature (Moré and Sorensen 1983).
Vector trust_region_step(const Spectrum& curvature, View gradient, double radius) {
  const Vector along = times(curvature.vectors, gradient);
  Vector scaled(along.size());
  for (double damping = 0;;) {
    double slope = 0;
    for (Index k = 0; k < count(along); ++k) {
      scaled[k] = along[k] / (curvature.values[k] + damping);
      slope += square(scaled[k]) / (curvature.values[k] + damping);
    }
    const double length = std::sqrt(inner(scaled, scaled));
    if (!(length > 1.01 * radius)) break;
    damping += (length / radius - 1) * square(length) / slope;
  }
  Vector step(along.size());
  for (Index k = 0; k < count(along); ++k) {
    for (Index j = 0; j < count(along); ++j) step[j] += scaled[k] * curvature.vectors(k, j);
  }
  return step;
}

Request search_request(Vector u, Index stratum, double precision) {
  return {.u = std::move(u), .stratum = stratum, .tolerance = 5e-3 * precision, .gradient = true, .keep = false};
}

Mode climb(Explorer& explorer, Vector start, Index stratum, double precision) {
  const Index d = explorer.dimension();
  Vector widths(d, 0.5 * widest_difference);
  Expansion here = expand_about(explorer, search_request(std::move(start), stratum, precision), widths, -infinity);
  Mode mode{.stratum = stratum};
  if (!here.centre->usable()) return mode;

  double radius = 1.5;
  for (int iteration = 0; iteration < explorer.tuning().most_newton_steps; ++iteration) {
    const Point& centre = *here.centre;
    const Spectrum spectrum = made_positive(here.curvature);
    mode = {centre.u, stratum, centre.log_density, spectrum.power(1), spectrum.power(-1), here.witness_curvature};
    const Vector step = trust_region_step(spectrum, centre.gradient, radius);
    const double squared_sds = inner(step, times(mode.curvature, step));
    const double promised = inner(step, centre.gradient) - 0.5 * squared_sds;
    const double length = std::sqrt(inner(step, step));
    Vector next = centre.u;
    for (Index k = 0; k < d; ++k) next[k] += step[k];

    // A region that has shrunk to nothing means that the gradient is too noisy to do better.
    const double squared_decrement = inner(centre.gradient, times(mode.covariance, centre.gradient));
    const bool arrived = squared_decrement < square(precision) && length < 0.5 * precision;
    const bool stuck = radius < 0.1 && squared_sds < square(0.1 * precision);
    if (arrived) {
      mode.u = next;
      mode.log_density += promised;
    }
    if (arrived || stuck) {
      mode.converged = squared_decrement < 1;
      break;
    }

    for (Index k = 0; k < d; ++k) {
      widths[k] = std::copysign(std::min(precision * mode.conditional_sd(k), widest_difference), step[k]);
    }
    const Request trial = search_request(std::move(next), stratum, precision);
    const double floor = centre.log_density - (promised < 0.05 && iteration < 10 ? 0.02 : 0);
    Expansion there = expand_about(explorer, trial, widths, floor);
    const double ratio = (there.centre->log_density - centre.log_density) / promised;
    if (ratio < 0.25) radius = 0.35 * length;
    if (ratio > 0.7) radius = std::clamp(2 * length, radius, longest_newton_step);
    if (there.centre->log_density > floor) here = std::move(there);
  }
  return mode;
}

/// The fall-back, which needs neither gradients nor a start at which the evidence can be computed.
Vector simplex_search(Explorer& explorer, const Vector& start, Index stratum) {
  const auto log_density = [&](const Vector& u) {
    const Request request{.u = u, .stratum = stratum, .keep = false};
    return explorer[explorer.probe({&request, 1})].log_density;
  };
  return simplex_maximum(log_density, start, 1e-3, 60 * count(start));
}

/// Where the prior is highest, at or below u.
double prior_peak_below(const core::Coordinate& axis, double u) {
  constexpr double stride = 0.25;
  while (axis.log_prior(u - stride) > axis.log_prior(u)) u -= stride;
  return u;
}

}  // namespace

double Mode::conditional_sd(Index k) const { return 1 / std::sqrt(curvature(k, k)); }

ComputationError no_fit_at_the_mode() {
  return ComputationError{
      "the latent field could not be fitted at the likeliest values of the hyperparameters; "
      "check the scale of the data and of the priors, or use the method `mcmc`"};
}

Mode find_mode(Explorer& explorer, const Vector& start, Index stratum, double precision) {
  explorer.announce("finding the mode", 0);
  if (explorer.dimension() == 0) return {.stratum = stratum, .converged = true};
  Mode mode = climb(explorer, start, stratum, precision);
  if (mode.converged) return mode;
  Mode second = climb(explorer, simplex_search(explorer, mode.u.empty() ? start : mode.u, stratum), stratum, precision);
  if (!second.u.empty()) return second;
  if (!mode.u.empty()) return mode;
  throw no_fit_at_the_mode();
}

std::vector<Mode> find_other_modes(Explorer& explorer, const Mode& mode, std::span<const Index> edges, double floor) {
  std::vector<Request> scouts;
  std::vector<Index> axes;
  for (Index k = 0; k < explorer.dimension(); ++k) {
    if (!explorer.hyperparameter(k).is_sd) continue;
    const core::Coordinate& axis = explorer.axis(k);
    const Point& edge = explorer[edges[k]];
    Vector u = edge.u;
    u[k] = prior_peak_below(axis, u[k]);
    // The likelihood is falling, so the density can rise by no more than the prior does.
    const double rise = axis.log_prior(u[k]) - axis.log_prior(edge.u[k]);
    if (rise < 1 || edge.log_density + rise < floor - 3) continue;
    scouts.push_back({.u = std::move(u), .stratum = edge.stratum, .tolerance = 0.05, .gradient = true, .keep = false});
    axes.push_back(k);
  }

  std::vector<Mode> found;
  const Index first = explorer.probe(scouts);
  for (Index i = 0; i < count(scouts); ++i) {
    const Point& scout = explorer[first + i];
    if (!scout.usable()) continue;
    double gain = 0;  // from letting the other hyperparameters make up for this one
    for (Index k = 0; k < explorer.dimension(); ++k) {
      if (k != axes[i]) gain += 0.5 * square(scout.gradient[k]) * mode.covariance(k, k);
    }
    const bool slides_back = scout.gradient[axes[i]] > 3;
    if (slides_back || scout.log_density + gain < floor - 3) continue;
    Mode other = climb(explorer, scout.u, scout.stratum, 0.5);
    const Index k = axes[i];
    if (other.log_density > floor && other.u[k] < explorer[edges[k]].u[k]) found.push_back(std::move(other));
  }
  return found;
}

}  // namespace lapwing::grid
