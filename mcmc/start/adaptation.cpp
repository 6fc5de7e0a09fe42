#include "mcmc/start/adaptation.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "laplace/approximator.hpp"
#include "lapwing/error.hpp"
#include "mcmc/clusters/groupings.hpp"
#include "mcmc/start/modes.hpp"
#include "mcmc/start/patches.hpp"

namespace lapwing::mcmc {
namespace {

using laplace::Approximation;

/// Weights ∝ exp(power · log weight), the greatest being 1.
Vector tempered(View log_weights, double power) {
  const double top = *std::max_element(log_weights.begin(), log_weights.end());
  Vector weights;
  for (const double each : log_weights) weights.push_back(each > -infinity ? std::exp(power * (each - top)) : 0);
  return weights;
}

/// Weighs the sample with the greatest power, up to 1, that leaves it `share` of its points' worth. Returns that power.
double temper(WeightedSample& sample, View log_weights, double share) {
  const auto finite = std::count_if(log_weights.begin(), log_weights.end(), [](double w) { return w > -infinity; });
  if (finite == 0) return 0;
  for (double power = 1;; power *= 0.8) {
    sample.weights = tempered(log_weights, power);
    if (sample.effective_size() >= share * static_cast<double>(finite)) return power;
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

/// Points from several proposals, each weighed against them all together, so a region that was found late gets its due.
struct Pool {
  WeightedSample sample;
  Vector log_densities;
  std::vector<Mixture> proposals;
  Vector proposal_sums;

  /// The last points of the sample came from this proposal.
  void add(const Mixture& proposal, View fresh) {
    proposals.push_back(proposal);
    log_densities.insert(log_densities.end(), fresh.begin(), fresh.end());
    for (Index k = 0; k < count(sample.points); ++k) {
      const bool is_new = k == count(proposal_sums);
      if (is_new) proposal_sums.push_back(0);
      for (const Mixture& each : std::span(proposals).last(is_new ? proposals.size() : 1)) {
        proposal_sums[k] += std::exp(each.log_density(sample.points[k]));
      }
    }
  }

  /// Weighs the sample for a power of the posterior, and returns the logs of that, normalised.
  Vector weigh(double power) {
    Vector logs = log_densities;
    Vector log_weights;
    for (Index k = 0; k < count(logs); ++k)
      log_weights.push_back((logs[k] *= power) - std::log(proposal_sums[k] / count(proposals)));
    if (temper(sample, log_weights, 0.05) == 0) return {};
    const double log_mass = log_mean_weight(log_weights);
    for (double& each : logs) each -= log_mass;
    return logs;
  }
};

class ImportanceSampler {
 public:
  ImportanceSampler(Adaptation& adaptation, const FitOptions& options)
      : adaptation_(adaptation),
        tuning_(adaptation.tuning),
        options_(options),
        random_(options.seed, first_spare_stream),
        lanes_(adaptation.lanes()),
        approximators_(core::worker_count(options.threads)) {}

  /// Moves and shrinks a LocationScale from the starting values onto the posterior, by tempered importance weights.
  void search() {
    const Index size = adaptation_.coordinates.size();
    adaptation_.spread = LocationScale::unit(adaptation_.coordinates.start());
    recentre();
    int settled = 0;
    for (int round = 0; size > 0 && round < tuning_.most_search_rounds && settled < 2; ++round) {
      WeightedSample sample;
      const Mixture proposal({{1, adaptation_.spread, tuning_.search_degrees}});
      const Vector log_densities = draw_into(proposal, search_points(), sample, random_);
      const Vector log_weights = log_weights_of(proposal, sample.points, log_densities);
      const double power = temper(sample, log_weights, 0.3);
      if (power == 0) break;
      log_mass_ = log_mean_weight(log_weights);
      adaptation_.spread = sample.moments(adaptation_.spread, size, 0.5);
      recentre();
      settled += power > 0.4 ? 1 : 0;
    }
    if (central_.failed()) {
      throw ComputationError("the sampler found no hyperparameters to start from; check the priors and the data");
    }
  }

  /// Looks for modes beyond a valley from the one that search() found, and for funnels.
  void find_other_modes() {
    core::Random random(options_.seed, 2 * first_spare_stream);
    modes_.add({adaptation_.spread, log_mass_});
    corners_ = mode_search_starts(*adaptation_.problem, adaptation_.coordinates, tuning_);
    for (const LocationScale& corner : corners_) modes_.add(ascend(corner, random));
    for (const auto& [axis, start] :
         funnel_search_starts(*adaptation_.problem, adaptation_.coordinates, adaptation_.spread, tuning_)) {
      Mode neck = ascend(start, random, axis);
      if (neck.log_mass > modes_.least_log_mass()) corners_.push_back(std::move(neck.shape));
    }
  }

  /// Finds the sites along each axis, outwards from the centre.
  void interpolate_sites() {
    const Index size = adaptation_.coordinates.size();
    std::vector<std::vector<laplace::Sites>> arms(2 * static_cast<std::size_t>(size));
    for (const double distance : SiteInterpolant::knots) {
      const auto inner = [&](Index arm) { return arms[arm].empty() ? central_.sites : arms[arm].back(); };
      const auto pose = [&](Index arm) {
        Vector t(size);
        t[arm / 2] = arm % 2 == 0 ? -distance : distance;
        return Approximation{adaptation_.coordinates.theta(adaptation_.spread.at(t)), tuning_.site_tolerance,
                             inner(arm)};
      };
      approximate(count(arms), pose, [&](Index arm, const Approximation& found) {
        arms[arm].push_back(found.failed() ? inner(arm) : found.sites);
      });
    }
    for (const auto& arm : arms) {
      for (const laplace::Sites& sites : arm) adaptation_.sites.add_knot(sites);
    }
  }

  /// Fits the proposal to importance samples, each drawn from the fit before. Most are drawn for a tempered posterior,
  /// which leads round by round along a ridge or into a funnel, until two rounds find nothing new.
  void refine() {
    const Index size = adaptation_.coordinates.size();
    Mixture& proposal = adaptation_.proposal;
    Mixture next = proposal = widened(Mixture({{1, adaptation_.spread, 4, 1.4}}), 1);
    Pool pool;
    WeightedSample& sample = pool.sample;
    LocationScale wide = adaptation_.spread;
    const Index points = (corners_.empty() ? 1 : 2) * tuning_.refining_points * size;
    for (int good_rounds = 0; size > 0 && count(pool.proposals) < tuning_.most_refining_rounds && good_rounds < 2;) {
      pool.add(next, draw_into(next, points, sample, random_));
      // About how long a chain with a proposal would stay at the worst of the new points.
      const auto surprise = [&](const Mixture& tried, View logs) {
        double worst = -infinity;
        for (Index k = count(logs) - points; k < count(logs); ++k)
          worst = std::max(worst, logs[k] - tried.log_density(sample.points[k]));
        return std::exp(worst);
      };
      const Vector flat_logs = pool.weigh(tuning_.tempering);
      if (flat_logs.empty()) break;
      wide = sample.moments(wide, size);
      const Mixture flat = Mixture::fitted(sample, wide, tuning_, random_);
      const Mixture far = Mixture::of_tails(sample, wide, tuning_);
      const Vector logs = pool.weigh(1);
      const double worst = std::max(surprise(next, flat_logs), surprise(proposal, logs));
      good_rounds = worst < tuning_.settled_ratio * (1 + size) ? good_rounds + 1 : 0;

      adaptation_.spread = sample.moments(adaptation_.spread, size);
      const Mixture bulk = Mixture::fitted(sample, adaptation_.spread, tuning_, random_);
      const Mixture tails = Mixture::of_tails(sample, adaptation_.spread, tuning_);
      proposal = widened(bulk.with(flat, tuning_.tempered_share).with(tails, tuning_.tail_share), 0.1);
      proposal = patched(proposal, sample.points, with_tails_raised(sample, logs, tuning_), wide, 0.005, tuning_);
      next = widened(proposal.with(flat, tuning_.exploring_share).with(far, tuning_.tail_share), 0.25);
      next = next.with(along_plateaus(sample.points, logs, wide, tuning_), tuning_.plateau_share);
      next = patched(next, sample.points, flat_logs, wide, 0.03, tuning_);
    }
  }

  Vector origin() const {
    const core::Block& coefficients = adaptation_.problem->blocks.back();
    Vector origin = adaptation_.problem->prior_mean;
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
  Index search_points() const { return 24 + 4 * adaptation_.coordinates.size() * (adaptation_.coordinates.size() + 1); }

  /// Adds the modes, and the corners with a joint `weight`: one may end a curved arm without being a mode.
  Mixture widened(const Mixture& proposal, double weight) const {
    if (corners_.empty()) return proposal;
    std::vector<Mixture::Component> components = proposal.components();
    for (const LocationScale& corner : corners_) components.push_back({weight / count(corners_), corner, 4, 1.5});
    return modes_.joined_to(Mixture(std::move(components)));
  }

  /// Moves a LocationScale as search() does. It stops on reaching a known mode, or if it gains too slowly to matter.
  /// A `held` coordinate is kept near its start.
  Mode ascend(const LocationScale& start, core::Random& random, Index held = -1) {
    Mode mode{start};
    for (int round = 0, settled = 0; round < tuning_.most_mode_rounds && settled < 2; ++round) {
      WeightedSample sample;
      const Mixture proposal({{1, mode.shape, tuning_.search_degrees}});
      Vector log_densities = draw_into(proposal, search_points(), sample, random);
      for (Index k = 0; held >= 0 && k < count(log_densities); ++k) {
        log_densities[k] -= 0.5 * square(sample.points[k][held] - start.centre()[held]) / start.covariance(held, held);
      }
      const Vector log_weights = log_weights_of(proposal, sample.points, log_densities);
      const double power = temper(sample, log_weights, 0.3);
      if (power == 0) break;
      const double log_mass = log_mean_weight(log_weights);
      const double hope = log_mass + 3 * std::abs(log_mass - mode.log_mass);
      mode = {sample.moments(mode.shape, mode.shape.size(), 0.5), log_mass};
      if (modes_.holds(mode.shape.centre()) || hope < modes_.least_log_mass()) break;
      settled += power > 0.4 ? 1 : 0;
    }
    return mode;
  }

  /// Runs pose(k) through the approximation and hands the result to take(k, result), for each k, on any thread.
  template <class Pose, class Take>
  void approximate(Index points, const Pose& pose, const Take& take) {
    core::parallel_for((points + lanes_ - 1) / lanes_, options_.threads, [&](Index task, int worker) {
      if (worker == 0) core::checkpoint(options_.monitor, "adaptation", evaluations_, 0);
      auto& approximator = approximators_[worker];
      if (!approximator)
        approximator = std::make_unique<laplace::Approximator>(adaptation_.plan, lanes_, Correction::ep);
      const Index first = task * lanes_;
      std::vector<Approximation> batch;
      for (Index k = first; k < std::min(points, first + lanes_); ++k) batch.push_back(pose(k));
      approximator->run(batch);
      for (Index k = 0; k < count(batch); ++k) take(first + k, batch[k]);
    });
    evaluations_ += points;
  }

  /// Takes the sites from the centre of the spread, if the approximation holds there.
  void recentre() {
    const Vector theta = adaptation_.coordinates.theta(adaptation_.spread.centre());
    approximate(
        1,
        [&](Index) {
          return Approximation{theta, tuning_.site_tolerance, central_.sites};
        },
        [&](Index, const Approximation& found) {
          if (found.failed()) return;
          central_ = found;
          adaptation_.sites =
              SiteInterpolant(adaptation_.problem->likelihood, adaptation_.spread, found.predictor.mean, found.sites);
        });
  }

  /// Adds points from a proposal to the sample, and returns their log posterior densities.
  Vector draw_into(const Mixture& proposal, Index points, WeightedSample& sample, core::Random& random) {
    for (Index k = 0; k < points; ++k) sample.points.push_back(proposal.draw(random));
    const auto fresh = std::span(sample.points).last(points);
    Vector log_densities(points);
    const auto pose = [&](Index k) {
      const Vector theta = adaptation_.coordinates.theta(fresh[k]);
      return Approximation{theta, tuning_.evidence_tolerance,
                           central_.failed() ? laplace::Sites{} : adaptation_.sites.sites_at(fresh[k], theta)};
    };
    approximate(points, pose, [&](Index k, const Approximation& found) {
      const double log_density = found.log_evidence + adaptation_.coordinates.log_prior(fresh[k]);
      log_densities[k] = std::isfinite(log_density) ? log_density : -infinity;
    });
    return log_densities;
  }

  Adaptation& adaptation_;
  const Tuning& tuning_;
  const FitOptions& options_;
  core::Random random_;
  int lanes_;
  std::vector<std::unique_ptr<laplace::Approximator>> approximators_;
  Approximation central_;
  std::vector<LocationScale> corners_;
  Modes modes_{tuning_};
  double log_mass_ = -infinity;  // of the mode that search() found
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

Adaptation adapt(const core::Problem& problem, const FitOptions& options, const Tuning& tuning) {
  const double level = problem.clusters ? common_level(problem) : 0;
  const std::shared_ptr<const core::Problem> smooth = without_clusters(problem, level);
  Adaptation found{smooth, level, core::SystemPlan(*smooth), core::Coordinates(*smooth), tuning};
  ImportanceSampler sampler(found, options);
  sampler.search();
  found.origin = sampler.origin();
  if (options.mcmc.sampler == Sampler::block) {
    // With clusters, the field that the adaptation saw is not the one that is sampled, so only the central sites serve.
    if (!problem.clusters) sampler.interpolate_sites();
    sampler.find_other_modes();
    sampler.refine();
  }
  if (problem.clusters) found.groupings = find_groupings(problem, found, options);
  return found;
}

}  // namespace lapwing::mcmc
