#include "mcmc/clusters/groupings.hpp"

#include <algorithm>
#include <numeric>

#include <map>
#include "core/parallel.hpp"
#include "core/special.hpp"
#include "mcmc/block/block.hpp"
#include "mcmc/gibbs/conditionals.hpp"
#include "mcmc/start/starts.hpp"

namespace lapwing::mcmc {
namespace {

constexpr int kmeans_iterations = 20;

Index nearest(View centres, double value) {
  const auto closer = [&](double a, double b) { return std::abs(a - value) < std::abs(b - value); };
  return static_cast<Index>(std::min_element(centres.begin(), centres.end(), closer) - centres.begin());
}

/// Lloyd's algorithm, from centres spread evenly over the range. They increase.
Vector kmeans_centres(View values, Index groups) {
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  Vector centres;
  for (Index k = 0; k < groups; ++k) centres.push_back(std::lerp(*least, *greatest, (k + 0.5) / groups));
  for (int iteration = 0; iteration < kmeans_iterations; ++iteration) {
    Vector sums = centres;  // an old centre counts as a member, so that an empty group stays put
    Vector members(groups, 1);
    for (const double value : values) {
      const Index k = nearest(centres, value);
      sums[k] += value;
      members[k] += 1;
    }
    std::transform(sums.begin(), sums.end(), members.begin(), centres.begin(), std::divides());
    std::sort(centres.begin(), centres.end());
  }
  return centres;
}

/// The mean of the field's part of the predictor, over each area's sites.
Vector field_by_area(const core::Problem& problem, Vector x) {
  const core::Clusters& clusters = problem.clusters.value();
  std::fill(x.begin() + problem.blocks.back().start, x.end(), 0);
  Vector means(clusters.areas.size());
  Vector sites(means.size());
  for (Index i = 0; i < problem.sites(); ++i) {
    const Index area = clusters.area_of_site[i];
    means[area] += (problem.design.row_times(i, x) - means[area]) / ++sites[area];
  }
  return means;
}

/// Describes the mode that a chain is in. Its log mass, up to a constant, is the mean of the log density with the field
/// integrated out, plus the entropy of the labels, each taken alone, and of the rest, taken as Gaussian.
Grouping pilot_mode(BlockKernel& kernel, const core::Problem& problem, const Adaptation& adaptation,
                    const Monitor& monitor) {
  const core::Clusters& clusters = problem.clusters.value();
  const GroupingJumps jumps(problem, adaptation.coordinates, {});
  const int draws = adaptation.tuning.grouping_draws;
  // The same groups may pass from one set of labels to another, which no one proposal could follow.
  std::map<std::vector<bool>, std::vector<std::pair<double, State>>> by_labels_in_use;
  for (int draw = -draws / 2; draw < draws; ++draw) {
    core::checkpoint(monitor, "adaptation", 0, 0);
    kernel.step(draw < 0);
    if (draw < 0) continue;
    const State& state = kernel.chains()[0].state;
    std::vector<bool> in_use(clusters.groups);
    for (const Index label : state.labels) in_use[label] = true;
    by_labels_in_use[in_use].emplace_back(kernel.log_density(0),
                                          State{.theta = state.theta, .levels = state.levels, .labels = state.labels});
  }
  const auto& kept =
      std::max_element(by_labels_in_use.begin(), by_labels_in_use.end(), [](const auto& a, const auto& b) {
        return a.second.size() < b.second.size();
      })->second;
  const double weight = 1.0 / count(kept);
  Grouping mode{.log_mass = 0, .shares = Vector(clusters.areas.size() * clusters.groups)};
  WeightedSample sample{.weights = Vector(kept.size(), 1)};
  for (const auto& [log_density, state] : kept) {
    const Vector log_prior = log_prior_of_labels(clusters, state.theta[clusters.delta]);
    mode.log_mass += weight * log_density;
    for (Index area = 0; area < count(state.labels); ++area) {
      mode.log_mass += weight * log_prior[state.labels[area]];
      mode.shares[area * clusters.groups + state.labels[area]] += weight;
    }
    sample.points.push_back(jumps.continuous(adaptation.coordinates.at(state.theta), state));
  }
  const double unseen = 0.1 / count(mode.shares);  // a proposal seldom holds a label that the pilot never had
  for (double& share : mode.shares) {
    mode.log_mass -= core::x_log_y(share, share);
    share = (share + unseen) / (1 + clusters.groups * unseen);
  }
  const LocationScale shape = sample.moments(LocationScale::unit(sample.points[0]), 1, 1e-6);
  mode.continuous = Mixture({{1, shape, 6}});
  mode.log_mass = std::isfinite(mode.log_mass) ? mode.log_mass + shape.log_volume() : -infinity;
  return mode;
}

}  // namespace

void split_into_groups(const core::Problem& problem, double level, Index used, Chain& chain) {
  const core::Clusters& clusters = problem.clusters.value();
  State& state = chain.state;
  const Vector field = field_by_area(problem, state.x);
  const Vector centres = kmeans_centres(field, used);
  Vector members(used);
  double left = 0;
  for (const double value : field) {
    const Index k = state.labels.emplace_back(nearest(centres, value));
    members[k] += 1;
    left += square(value - centres[k]);
  }
  // The prior favours the middle label, so the largest group comes as near to it as it can.
  const auto largest = static_cast<Index>(std::max_element(members.begin(), members.end()) - members.begin());
  const Index first = std::clamp((clusters.groups - 1) / 2 - largest, 0, clusters.groups - used);
  for (Index& label : state.labels) label += first;
  for (Index k = 0; k < clusters.groups; ++k) {
    const Index filled = std::clamp(k - first, 0, used - 1);
    state.levels.push_back(level + centres[filled] + (k - first - filled));
  }

  const double whole = std::inner_product(field.begin(), field.end(), field.begin(), 0.0);
  const double kept = left < whole ? std::max(std::sqrt(left / whole), 0.01) : 1;
  for (Index j = 0; j < problem.blocks.back().start; ++j) state.x[j] *= kept;
  core::multiply(problem.design, state.x, state.predictor);
  add_levels(clusters, state, state.predictor);
  Conditionals conditionals(problem);
  for (int sweep = 0; sweep < 5; ++sweep) conditionals.update(chain);
}

std::vector<Grouping> find_groupings(const core::Problem& problem, const Adaptation& adaptation,
                                     const FitOptions& options) {
  const core::Clusters& clusters = problem.clusters.value();
  const Index candidates = std::min(clusters.groups, adaptation.tuning.most_groupings);
  const BlockSchedule schedule{
      .moves = adaptation.coordinates.size() > 0 ? 2 : 0, .walk_share = 1, .walk_scale = 2, .steps = 4};
  std::vector<Grouping> modes(candidates);
  core::parallel_for(candidates, options.threads, [&](Index k, int worker) {
    const Index used = k + 1 == candidates ? clusters.groups : k + 1;
    const Starts starts{.problem = problem, .adaptation = adaptation, .dispersion = 0, .groups = used};
    BlockKernel kernel(problem, adaptation, schedule,
                       {starts.chain(0, core::Random(options.seed, 2 * first_spare_stream + k))});
    modes[k] = pilot_mode(kernel, problem, adaptation, worker == 0 ? options.monitor : Monitor{});
    modes[k].used = used;
  });
  std::stable_sort(modes.begin(), modes.end(),
                   [](const Grouping& a, const Grouping& b) { return a.log_mass > b.log_mass; });
  const Tuning& tuning = adaptation.tuning;
  const double least = modes[0].log_mass - tuning.mass_margin - tuning.mass_margin_per_area * count(clusters.areas);
  for (Grouping& mode : modes) mode.is_promising = mode.log_mass >= least;
  return modes;
}

}  // namespace lapwing::mcmc
