#include "mcmc/start/survey.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "laplace/approximator.hpp"
#include "lapwing/error.hpp"
#include "mcmc/clusters/groupings.hpp"
#include "mcmc/start/summits.hpp"

namespace lapwing::mcmc {
namespace {

using laplace::Approximation;

constexpr int most_search_rounds = 40;
constexpr int most_scouting_rounds = 8;
constexpr int most_refining_rounds = 10;
constexpr double search_tolerance = 0.1;  // in the log evidence
constexpr double site_tolerance = 1e-3;
constexpr double search_degrees = 8;

/// Weights ∝ exp(power · log weight), the greatest being 1.
Vector tempered(View log_weights, double power) {
  const double top = *std::max_element(log_weights.begin(), log_weights.end());
  Vector weights;
  for (const double each : log_weights) weights.push_back(each > -infinity ? std::exp(power * (each - top)) : 0);
  return weights;
}

/// Weighs the cloud with the greatest power, up to 1, that leaves it `share` of its points' worth. Returns that power.
double temper(Cloud& cloud, View log_weights, double share) {
  const auto finite = std::count_if(log_weights.begin(), log_weights.end(), [](double w) { return w > -infinity; });
  if (finite == 0) return 0;
  for (double power = 1;; power *= 0.8) {
    cloud.weights = tempered(log_weights, power);
    if (cloud.effective_size() >= share * static_cast<double>(finite)) return power;
  }
}

Vector log_weights_of(const Mixture& proposal, std::span<const Vector> points, Vector log_densities) {
  for (Index k = 0; k < count(points); ++k) log_densities[k] -= proposal.log_density(points[k]);
  return log_densities;
}

double log_mean_weight(View log_weights) {
  const Vector weights = tempered(log_weights, 1);
  return *std::max_element(log_weights.begin(), log_weights.end()) +
         std::log(std::reduce(weights.begin(), weights.end()) / count(weights));
}

/// The greatest importance weight over their mean: about how long a chain with this proposal would stay at that point.
double longest_stay(const Mixture& proposal, std::span<const Vector> points, const Vector& log_densities) {
  const Vector weights = tempered(log_weights_of(proposal, points, log_densities), 1);
  return count(weights) / std::reduce(weights.begin(), weights.end());
}

class Surveyor {
 public:
  Surveyor(Survey& survey, const FitOptions& options)
      : survey_(survey),
        options_(options),
        random_(options.seed, first_spare_stream),
        lanes_(survey.plan.analysis().best_lanes()),
        approximators_(core::worker_count(options.threads)) {}

  /// Moves and shrinks an ellipse from the starting values onto the posterior, by tempered importance weights.
  void search() {
    const Index size = survey_.coordinates.size();
    survey_.spread = Ellipse::unit(survey_.coordinates.start());
    recentre();
    int settled = 0;
    for (int round = 0; size > 0 && round < most_search_rounds && settled < 2; ++round) {
      Cloud cloud;
      const Mixture proposal({{1, survey_.spread, search_degrees}});
      const Vector log_densities = sample(proposal, search_points(), cloud, random_);
      const double power = temper(cloud, log_weights_of(proposal, cloud.points, log_densities), 0.3);
      if (power == 0) break;
      survey_.spread = cloud.ellipse(survey_.spread, size, 0.5);
      recentre();
      settled += power > 0.4 ? 1 : 0;
    }
    if (central_.failed()) {
      throw ComputationError("the sampler found no hyperparameters to start from; check the priors and the data");
    }
  }

  /// Looks for modes beyond a valley from the one that search() found.
  void scout() {
    corners_ = corners_to_scout(*survey_.problem, survey_.coordinates);
    if (corners_.empty()) return;
    core::Random random(options_.seed, 2 * first_spare_stream);
    summits_.add(ascend(survey_.spread, random));
    for (const Ellipse& corner : corners_) summits_.add(ascend(corner, random));
  }

  /// Finds the sites along each axis, outwards from the centre.
  void map_sites() {
    const Index size = survey_.coordinates.size();
    std::vector<std::vector<laplace::Sites>> arms(2 * static_cast<std::size_t>(size));
    for (const double distance : SiteMap::knots) {
      const auto inner = [&](Index arm) { return arms[arm].empty() ? central_.sites : arms[arm].back(); };
      const auto pose = [&](Index arm) {
        Vector t(size);
        t[arm / 2] = arm % 2 == 0 ? -distance : distance;
        return Approximation{survey_.coordinates.theta(survey_.spread.at(t)), site_tolerance, inner(arm)};
      };
      approximate(count(arms), pose, [&](Index arm, const Approximation& found) {
        arms[arm].push_back(found.failed() ? inner(arm) : found.sites);
      });
    }
    for (const auto& arm : arms) {
      for (const laplace::Sites& sites : arm) survey_.sites.add_knot(sites);
    }
  }

  /// Fits the proposal to importance samples, each drawn from the fit before. Every point is weighed against all the
  /// proposals together (Cornuet, Marin, Mira and Robert 2012), so a region that was found late gets its due.
  void refine() {
    const Index size = survey_.coordinates.size();
    survey_.proposal = widened(Mixture({{1, survey_.spread, 4, 1.1}}), 1);
    std::vector<Mixture> proposals;
    Cloud cloud;
    Vector log_densities;
    Vector proposal_sums;
    for (int calm = 0; size > 0 && count(proposals) < most_refining_rounds && calm < 2;) {
      const Mixture& latest = proposals.emplace_back(survey_.proposal);
      const Vector fresh = sample(latest, (corners_.empty() ? 96 : 192) * size, cloud, random_);
      log_densities.insert(log_densities.end(), fresh.begin(), fresh.end());
      Vector log_weights;
      for (Index k = 0; k < count(cloud.points); ++k) {
        const bool is_new = k == count(proposal_sums);
        if (is_new) proposal_sums.push_back(0);
        for (const Mixture& each : std::span(proposals).last(is_new ? proposals.size() : 1)) {
          proposal_sums[k] += std::exp(each.log_density(cloud.points[k]));
        }
        log_weights.push_back(log_densities[k] - std::log(proposal_sums[k]));
      }
      if (temper(cloud, log_weights, 0.1) == 0) break;
      survey_.spread = cloud.ellipse(survey_.spread, size);
      survey_.proposal = widened(Mixture::fitted(cloud, survey_.spread, random_), 0.25);
      calm = longest_stay(latest, std::span(cloud.points).last(fresh.size()), fresh) < 2 + 2 * size ? calm + 1 : 0;
    }
  }

  Vector origin() const {
    const core::Block& coefficients = survey_.problem->blocks.back();
    Vector origin = survey_.problem->prior_mean;
    if (coefficients.size() == 0) return origin;
    Vector precision(coefficients.pattern.entries());
    coefficients.precision(central_.theta, precision);
    for (Index j = 0; j < coefficients.size(); ++j) {
      const Index element = coefficients.start + j;
      if (precision[coefficients.pattern.start[j + 1] - 1] == 0) origin[element] = central_.mean[element];
    }
    return origin;
  }

 private:
  Index search_points() const { return 24 + 4 * survey_.coordinates.size() * (survey_.coordinates.size() + 1); }

  /// Adds the summits, and the corners with a joint `weight`: one may end a curved arm without being a mode.
  Mixture widened(const Mixture& proposal, double weight) const {
    if (corners_.empty()) return proposal;
    std::vector<Mixture::Component> components = proposal.components();
    for (const Ellipse& corner : corners_) components.push_back({weight / count(corners_), corner, 4, 1.5});
    return summits_.joined_to(Mixture(std::move(components)));
  }

  /// Moves an ellipse as search() does. It stops on reaching a known summit, or if it gains too slowly to matter.
  Summit ascend(Ellipse start, core::Random& random) {
    Summit summit{std::move(start)};
    for (int round = 0, settled = 0; round < most_scouting_rounds && settled < 2; ++round) {
      Cloud cloud;
      const Mixture proposal({{1, summit.shape, search_degrees}});
      const Vector log_densities = sample(proposal, search_points(), cloud, random);
      const Vector log_weights = log_weights_of(proposal, cloud.points, log_densities);
      const double power = temper(cloud, log_weights, 0.3);
      if (power == 0) break;
      const double log_mass = log_mean_weight(log_weights);
      const double hope = log_mass + 3 * std::abs(log_mass - summit.log_mass);
      summit = {cloud.ellipse(summit.shape, summit.shape.size(), 0.5), log_mass};
      if (summits_.holds(summit.shape.centre()) || hope < summits_.least_log_mass()) break;
      settled += power > 0.4 ? 1 : 0;
    }
    return summit;
  }

  /// Runs pose(k) through the approximation and hands the result to take(k, result), for each k, on any thread.
  template <class Pose, class Take>
  void approximate(Index points, const Pose& pose, const Take& take) {
    core::parallel_for((points + lanes_ - 1) / lanes_, options_.threads, [&](Index task, int worker) {
      if (worker == 0) core::checkpoint(options_.monitor, "survey", evaluations_, 0);
      auto& approximator = approximators_[worker];
      if (!approximator) approximator = std::make_unique<laplace::Approximator>(survey_.plan, lanes_, Correction::ep);
      const Index first = task * lanes_;
      std::vector<Approximation> batch;
      for (Index k = first; k < std::min(points, first + lanes_); ++k) batch.push_back(pose(k));
      approximator->run(batch);
      for (Index k = 0; k < count(batch); ++k) take(first + k, batch[k]);
    });
    evaluations_ += points;
  }

  /// Takes the sites from the centre of the ellipse, if the approximation holds there.
  void recentre() {
    const Vector theta = survey_.coordinates.theta(survey_.spread.centre());
    approximate(
        1,
        [&](Index) {
          return Approximation{theta, site_tolerance, central_.sites};
        },
        [&](Index, const Approximation& found) {
          if (found.failed()) return;
          central_ = found;
          survey_.sites = SiteMap(survey_.problem->likelihood, survey_.spread, found.predictor.mean, found.sites);
        });
  }

  /// Adds points from a proposal to the cloud, and returns their log posterior densities.
  Vector sample(const Mixture& proposal, Index points, Cloud& cloud, core::Random& random) {
    for (Index k = 0; k < points; ++k) cloud.points.push_back(proposal.draw(random));
    const auto fresh = std::span(cloud.points).last(points);
    Vector log_densities(points);
    const auto pose = [&](Index k) {
      const Vector theta = survey_.coordinates.theta(fresh[k]);
      return Approximation{theta, search_tolerance,
                           central_.failed() ? laplace::Sites{} : survey_.sites.sites_at(fresh[k], theta)};
    };
    approximate(points, pose, [&](Index k, const Approximation& found) {
      const double log_density = found.log_evidence + survey_.coordinates.log_prior(fresh[k]);
      log_densities[k] = std::isfinite(log_density) ? log_density : -infinity;
    });
    return log_densities;
  }

  Survey& survey_;
  const FitOptions& options_;
  core::Random random_;
  int lanes_;
  std::vector<std::unique_ptr<laplace::Approximator>> approximators_;
  Approximation central_;
  std::vector<Ellipse> corners_;
  Summits summits_;
  Index evaluations_ = 0;
};

/// The one level that fits the responses best, to second order.
double common_level(const core::Problem& problem) {
  const core::Likelihood& likelihood = problem.likelihood;
  Vector guesses;
  for (Index i = 0; i < likelihood.observed; ++i) guesses.push_back(likelihood.guess(i));
  Vector value(guesses.size());
  Vector slope(guesses.size());
  Vector curvature(guesses.size());
  likelihood.derivatives(0, guesses, problem.starting_theta(), value, slope, curvature);
  double sum = 0;
  double weight = 1 / square(problem.clusters->level_sd);
  for (Index i = 0; i < likelihood.observed; ++i) {
    sum += std::abs(curvature[i]) * guesses[i] + slope[i];
    weight += std::abs(curvature[i]);
  }
  return sum / weight;
}

std::shared_ptr<const core::Problem> without_clusters(const core::Problem& problem, double level) {
  if (!problem.clusters) return {std::shared_ptr<void>(), &problem};  // borrowed, not owned
  auto copy = std::make_shared<core::Problem>(problem);
  core::Hyperparameter& penalty = copy->hyperparameters[problem.clusters->delta];
  penalty.fixed = penalty.fixed.value_or(penalty.start);
  copy->clusters.reset();
  for (double& offset : copy->likelihood.offset) offset += level;
  return copy;
}

}  // namespace

Survey survey(const core::Problem& problem, const FitOptions& options) {
  const double level = problem.clusters ? common_level(problem) : 0;
  const std::shared_ptr<const core::Problem> smooth = without_clusters(problem, level);
  Survey found{smooth, level, core::SystemPlan(*smooth), core::Coordinates(*smooth)};
  Surveyor surveyor(found, options);
  surveyor.search();
  found.origin = surveyor.origin();
  if (options.mcmc.sampler == Sampler::block) {
    // With clusters, the field that the survey saw is not the one that is sampled, so only the central sites serve.
    if (!problem.clusters) surveyor.map_sites();
    surveyor.scout();
    surveyor.refine();
  }
  if (problem.clusters) found.groupings = promising_groupings(problem, found, options);
  return found;
}

}  // namespace lapwing::mcmc
