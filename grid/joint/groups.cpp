#include "grid/joint/groups.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <thread>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "grid/joint/points.hpp"
#include "laplace/interleave.hpp"

namespace lapwing::grid {
namespace {

using core::count;
using core::square;
using laplace::Approximation;

/// log ∫ p(y | η) N(η; mean, variance) dη by the trapezoid rule, walking out from where the site's stand-in puts the
/// peak until nothing is left.
double log_predictive(const core::Likelihood& likelihood, Index site, const Approximation& at, double mean,
                      double variance) {
  constexpr int stride = 12;
  constexpr int most_nodes = 100'000;
  variance = std::max(variance, 1e-18 * (1 + square(mean)));
  const double precision = 1 / variance + at.next.precision[site];
  const double peak = (mean / variance + at.next.shift[site]) / precision;
  const double bend = likelihood.family->is_gaussian() ? likelihood.dispersion_at(at.theta) : 1;
  const double step = 0.6 * std::min(1 / std::sqrt(precision), bend);
  double top = -core::infinity;
  double sum = 0;  // in units of exp(top)
  for (const double side : {-step, step}) {
    std::array<double, stride> nodes{};
    std::array<double, stride> heights{};
    for (int first = 0; first < most_nodes && (first == 0 || heights.back() > top - 16); first += stride) {
      for (int k = 0; k < stride; ++k) nodes[k] = peak + (first + k + 0.5) * side;
      likelihood.profile(site, nodes, at.theta, heights);
      for (int k = 0; k < stride; ++k) heights[k] -= square(nodes[k] - mean) / (2 * variance);
      const double highest = std::max(top, *std::max_element(heights.begin(), heights.end()));
      if (highest == -core::infinity) break;
      sum *= std::exp(std::exchange(top, highest) - highest);
      for (const double height : heights) sum += std::exp(height - top);
    }
  }
  return top + std::log(sum * step / std::sqrt(variance)) - core::log_two_pi / 2 +
         likelihood.log_constant(site, at.theta);
}

/// The Gaussian of each lane without one group's stand-ins.
///
/// With d the predictors less their means, the stand-ins are t = exp(gᵀd − ½dᵀWd). Without them x has precision P′ and
/// the group's predictors have covariance S′; their mean moves by −S′g, and E[1/t] = √(|P| / |P′|) exp(½gᵀS′g).
class GroupCavity {
 public:
  GroupCavity(const core::Problem& problem, core::System& system, std::span<const Approximation> batch)
      : problem_(problem),
        system_(system),
        batch_(batch),
        lanes_(system.lanes()),
        precisions_(place(problem.sites(), 0)),
        variances_(precisions_.size()),
        moves_(precisions_.size()),
        field_(place(problem.latent_size(), 0)) {
    for (int lane = 0; lane < lanes_; ++lane) {
      laplace::put_lane(batch[lane < count(batch) ? lane : 0].next.precision, lane, lanes_, precisions_);
    }
    system.factor(precisions_);
    for (int lane = 0; lane < count(batch); ++lane) log_determinants_.push_back(system.log_determinant(lane));
  }

  void remove(const SiteGroup& group) {
    Vector others = precisions_;
    std::fill(moves_.begin(), moves_.end(), 0);
    for (const Index i : group.left_out) {
      std::fill_n(&others[place(i, 0)], lanes_, 0);
      for (int lane = 0; lane < count(batch_); ++lane) moves_[place(i, lane)] = -slope(i, lane);
    }
    failed_ = system_.factor(others);
    core::multiply_transposed(problem_.design, moves_, field_, lanes_);
    system_.solve(field_);
    core::multiply(problem_.design, field_, moves_, lanes_);
    system_.invert();
    system_.predictor_variances(variances_);
  }

  GroupPrediction predict(const SiteGroup& group, int lane) const {
    const Approximation& at = batch_[lane];
    // Rounding may turn a singular precision into a vast variance.
    const auto is_lost = [&](Index i) { return !(variances_[place(i, lane)] <= 1e11 * at.predictor.variance[i]); };
    if ((failed_ >> lane & 1U) != 0 || std::any_of(group.left_out.begin(), group.left_out.end(), is_lost)) return {};

    GroupPrediction found{.log_density = (system_.log_determinant(lane) - log_determinants_[lane]) / 2};
    for (const Index i : group.left_out) {
      found.log_density += at.tilted.log_ratio[i] + problem_.likelihood.log_constant(i, at.theta) +
                           slope(i, lane) * moves_[place(i, lane)] / 2;
    }
    for (const Index i : group.predicted) {
      const double mean = at.predictor.mean[i] + moves_[place(i, lane)];
      const double variance = std::max(variances_[place(i, lane)], 0.0);
      found.sites.push_back({log_predictive(problem_.likelihood, i, at, mean, variance), mean, std::sqrt(variance)});
    }
    return found;
  }

 private:
  std::size_t place(Index element, int lane) const { return static_cast<std::size_t>(element) * lanes_ + lane; }
  double slope(Index site, int lane) const {
    const Approximation& at = batch_[lane];
    return at.next.shift[site] - at.next.precision[site] * at.predictor.mean[site];
  }

  const core::Problem& problem_;
  core::System& system_;
  std::span<const Approximation> batch_;
  int lanes_;
  Vector precisions_, variances_, moves_, field_;  // interleaved
  Vector log_determinants_;                        // with every site
  core::LaneSet failed_ = 0;
};

/// Scales weights that are given as logarithms to sum to 1, and returns the log of their sum.
double normalise_logs(Vector& weights) {
  const double top = *std::max_element(weights.begin(), weights.end());
  double sum = 0;
  for (double& weight : weights) sum += weight = std::exp(weight - top);
  for (double& weight : weights) weight /= sum;
  return top + std::log(sum);
}

GroupPrediction::Site mix_site(std::span<const GroupPrediction> parts, core::View weights, Index k) {
  Vector terms;
  double mean = 0;
  double variance = 0;
  for (Index g = 0; g < count(parts); ++g) mean += weights[g] * parts[g].sites[k].mean;
  for (Index g = 0; g < count(parts); ++g) {
    const GroupPrediction::Site& site = parts[g].sites[k];
    variance += weights[g] * (square(site.sd) + square(site.mean - mean));
    terms.push_back(std::log(weights[g]) + site.log_density);
  }
  return {normalise_logs(terms), mean, std::sqrt(variance)};
}

/// Without the group, θ has density p(θ | y) / p(y of the group | the rest, θ).
GroupPrediction mix_points(std::span<const GroupPrediction> at_points, std::span<const WeightedPoint> points,
                           Index sites) {
  std::vector<GroupPrediction> parts;
  Vector weights;
  Index inner_points = 0;
  double mass = 0;
  for (Index g = 0; g < count(points); ++g) {
    if (!std::isfinite(at_points[g].log_density)) continue;
    parts.push_back(at_points[g]);
    weights.push_back(std::log(points[g].weight) - at_points[g].log_density);
    inner_points += mass < 0.999 ? 1 : 0;
    mass += points[g].weight;
  }
  if (mass < 0.99) return {.sites = std::vector<GroupPrediction::Site>(sites)};
  GroupPrediction mixed{.log_density = std::log(mass) - normalise_logs(weights)};
  for (Index g = inner_points; g < count(weights); ++g) mixed.fringe += weights[g];
  for (Index k = 0; k < sites; ++k) mixed.sites.push_back(mix_site(parts, weights, k));
  return mixed;
}

}  // namespace

std::vector<GroupPrediction> predict_groups(const core::Problem& problem, const Table& grid,
                                            std::span<const SiteGroup> groups, int threads, const Monitor& monitor) {
  std::vector<WeightedPoint> points = points_in(grid, problem, 1e-7);
  core::require_memory(count(points) * (40.0 * problem.sites() + 60.0 * count(groups)), "leave out fewer groups");
  Evidence evidence(problem, Correction::ep, threads, count(points));
  revive(points, evidence, monitor);
  std::vector<Index> ids;
  for (const WeightedPoint& point : points) ids.push_back(point.id);

  std::vector<std::vector<GroupPrediction>> at_points(groups.size(), std::vector<GroupPrediction>(points.size()));
  const std::thread::id caller = std::this_thread::get_id();
  evidence.revisit(ids, [&](Index first, laplace::Approximator& approximator, std::span<const Approximation> batch) {
    if (std::any_of(batch.begin(), batch.end(), [](const Approximation& each) { return each.failed(); })) return;
    GroupCavity cavity(problem, approximator.system(), batch);
    for (Index k = 0; k < count(groups); ++k) {
      if (std::this_thread::get_id() == caller) {
        core::checkpoint(monitor, "leaving out", first + 1.0 * k * count(batch) / count(groups), count(points));
      }
      cavity.remove(groups[k]);
      for (int lane = 0; lane < count(batch); ++lane) at_points[k][first + lane] = cavity.predict(groups[k], lane);
    }
  });

  std::vector<GroupPrediction> predictions(groups.size());
  core::parallel_for(count(groups), threads, [&](Index k, int) {
    predictions[k] = mix_points(at_points[k], points, count(groups[k].predicted));
  });
  return predictions;
}

}  // namespace lapwing::grid
