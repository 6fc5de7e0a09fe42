#include "grid/latent/far_field.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "laplace/distant.hpp"
#include "laplace/sources.hpp"

namespace lapwing::grid {
namespace {

using Sums = std::vector<std::vector<laplace::CumulantSums>>;

/// Outputs spread evenly over a range.
void add_spread(Index first, Index last, Index most, std::vector<Index>& outputs) {
  const Index size = std::min(last - first, most);
  for (Index k = 0; k < size; ++k) outputs.push_back(first + static_cast<Index>((k + 0.5) * (last - first) / size));
}

std::vector<Index> sample_of_outputs(const Evidence& evidence, const Conditional& centre) {
  const core::Problem& problem = evidence.problem();
  std::vector<Index> outputs;
  add_spread(0, problem.likelihood.observed, 5, outputs);
  const auto sites = std::span(centre.outputs).first(problem.likelihood.observed);
  // Where the data say least, or are most skewed, there is most to get from elsewhere.
  const auto skew_of = [](const Conditional::Output& each) { return std::abs(each.skewness); };
  outputs.push_back(static_cast<Index>(std::ranges::max_element(sites, {}, &Conditional::Output::sd) - sites.begin()));
  outputs.push_back(static_cast<Index>(std::ranges::max_element(sites, {}, skew_of) - sites.begin()));
  add_spread(problem.likelihood.observed, problem.sites(), 2, outputs);
  for (Index t = 0; t < core::count(problem.effects); ++t) {
    if (problem.effects[t].weight) continue;
    add_spread(evidence.readout().first_level(t), evidence.readout().first_level(t + 1), 2, outputs);
  }
  return outputs;
}

/// Chooses points that cover the grid, the heaviest first. Points are alike if the sampled outputs have like sds.
class Anchors {
 public:
  Anchors(const Evidence& evidence, std::span<const WeightedPoint> points, std::span<const Index> sample)
      : points_(points), nearest_(points.size()), distances_(points.size(), core::infinity) {
    // An effect that is small beside the predictors is as good as absent, however small.
    double floor = 1e-300;
    for (const Index k : sample) floor += 0.2 * evidence.at(points[0].id).outputs[k].sd / core::count(sample);
    for (const WeightedPoint& point : points) {
      Vector& place = places_.emplace_back();
      for (const Index k : sample) place.push_back(std::log(evidence.at(point.id).outputs[k].sd + floor));
    }
  }

  /// Adds up to `more` anchors, and returns their ids.
  std::vector<Index> extend(Index more) {
    std::vector<Index> ids;
    while (core::count(ids) < more && core::count(chosen_) < core::count(points_)) {
      Index best = 0;
      for (Index g = 1; g < core::count(points_) && !chosen_.empty(); ++g) best = need(g) > need(best) ? g : best;
      for (Index g = 0; g < core::count(points_); ++g) {
        double distance = 0;
        for (Index k = 0; k < core::count(places_[g]); ++k) distance += core::square(places_[g][k] - places_[best][k]);
        if (distance >= distances_[g]) continue;
        distances_[g] = distance;
        nearest_[g] = core::count(chosen_);
      }
      chosen_.push_back(best);
      ids.push_back(points_[best].id);
    }
    return ids;
  }
  /// How much an anchor's skew matters: light points are light, but make the tails.
  double importance(Index anchor) const { return std::pow(points_[chosen_[anchor]].weight / points_[0].weight, 0.15); }
  /// The most that borrowing may change the skewness of a sampled output, which goes as its sd at most.
  double largest_change(std::span<const Vector> skewness, double typical) const {
    double largest = 0;
    for (Index g = 0; g < core::count(points_); ++g) {
      const double weight = std::min(std::pow(points_[g].weight / points_[0].weight, 0.15), 1.0);
      for (Index k = 0; k < core::count(skewness); ++k) {
        const double change = std::abs(places_[g][k] - places_[chosen_[nearest_[g]]][k]);
        largest = std::max(largest, weight * change * std::max(std::abs(skewness[k][0]), typical / 4));
      }
    }
    return largest;
  }
  const std::vector<Index>& nearest() const { return nearest_; }

 private:
  double need(Index g) const { return std::sqrt(points_[g].weight) * distances_[g]; }

  std::span<const WeightedPoint> points_;
  std::vector<Vector> places_;
  std::vector<Index> chosen_;
  std::vector<Index> nearest_;
  Vector distances_;
};

/// The exact distant skewness of a sample of outputs, at the first anchors.
struct Gauge {
  std::vector<Index> outputs;
  std::vector<Vector> skewness;  // by output, then lane
  Vector importance;             // by lane

  template <class Visit>
  void each(const Visit& visit) const {
    for (Index k = 0; k < core::count(outputs); ++k) {
      for (Index lane = 0; lane < core::count(importance); ++lane) visit(outputs[k], lane, skewness[k][lane]);
    }
  }
  /// The root mean square of what `estimate` leaves out; of the skewness itself without one.
  double error_of(const Sums& estimate) const {
    double squares = 0;
    double terms = 0;
    each([&](Index output, Index lane, double exact) {
      squares += core::square(importance[lane] * (exact - (estimate.empty() ? 0 : estimate[lane][output].third)));
      terms += core::square(importance[lane]);
    });
    return std::sqrt(squares / std::max(terms, 1.0));
  }
};

/// The way to find the skew at an anchor.
struct Recipe {
  Index colours = 0;  // 0 for the exact sums
  bool is_pooled = false;
  double error = 0;  // of the worst output

  Sums apply(laplace::DistantSkew& distant, const core::Problem& problem) const {
    return colours == 0 ? distant.exact() : distant.probed(laplace::sources_of_skew(problem, is_pooled), colours).sums;
  }
};

double largest_skewness(const Sums& sums, core::View importance) {
  double largest = 0;
  for (Index lane = 0; lane < core::count(sums); ++lane) {
    for (const laplace::CumulantSums& sum : sums[lane])
      largest = std::max(largest, importance[lane] * std::abs(sum.third));
  }
  return largest;
}

/// In solves. Costs are worked out from sizes, not timed, so that the result is repeatable.
struct SolveBudget {
  double usual = 0;
  double most = 0;  // where the error would otherwise call for mending, which costs more still
};

SolveBudget budget_for(const Evidence& evidence, double size, Index points_together) {
  const Tuning& tuning = evidence.tuning();
  const double solve = (evidence.plan().analysis().slots() + evidence.problem().design.entries()) * 1e-9 +
                       evidence.readout().first_coefficient() * 3e-9;
  const double fit = std::max(evidence.cost() * evidence.points(), 0.03);
  const double usual = std::min(fit * std::min(size / tuning.negligible_skew, 10.0), std::max(fit, 1.0));
  return {usual / solve / points_together, std::max(fit, tuning.mending_seconds / 15) / solve / points_together};
}

/// Finds the cheapest recipe that matches the gauge, within so many solves, and leaves its result in `sums`.
Recipe choose_recipe(laplace::DistantSkew& distant, const Gauge& gauge, const core::Problem& problem,
                     const SolveBudget& budget, Sums& sums, const Tuning& tuning) {
  const Index observed = problem.likelihood.observed;
  Recipe best;
  double least = core::infinity;
  const double target = tuning.negligible_skew;
  for (const bool is_pooled : {true, false}) {
    if (observed <= tuning.most_exact_sites) break;
    const core::SparseMatrix sources = laplace::sources_of_skew(problem, is_pooled);
    if (is_pooled && 3 * sources.rows() > observed) continue;
    // Noise falls no faster than the colours rise, so each try can aim at the target. A pool's bias does not fall.
    for (Index colours = 8; 4 * colours < observed;) {
      auto [found, noise] = distant.probed(sources, colours);
      // The noise has long tails, so among many outputs the sample misses the worst. Only the sample shows a pool's
      // bias.
      const double missed = gauge.error_of(found);
      const double error = std::max((is_pooled ? 3 : 2) * missed, noise[0]);
      if (is_pooled && missed > std::max(0.35 * gauge.error_of({}), noise[0] / 3)) break;
      const bool has_stalled = is_pooled && (error > noise[0] || colours >= sources.rows());
      if (error < least) {
        least = error;
        best = {colours, is_pooled, error};
        sums = std::move(found);
      }
      const auto error_within = [&](double solves) { return error * 2 * colours / solves; };
      const bool averts_mending = error > 1.3 * target && error_within(budget.most) < 1.3 * target;
      const double most = (averts_mending ? budget.most : budget.usual) / 2;
      if (!is_pooled && least < error && error_within(2 * most) > least / 2) return best;
      const double next = std::min(colours * std::clamp(1.3 * error / target, 2.0, 6.0), most);
      if (error < target || (!is_pooled && next < 1.5 * colours)) return best;
      if (has_stalled || next < 1.5 * colours) break;
      colours = static_cast<Index>(next);
    }
  }
  sums = distant.exact();
  return {};
}

}  // namespace

// Skew along one direction leaves its cube. Skew in many directions at once makes a funnel, and leaves much more. The
// factors cover the errors against exact draws, in logistic regressions with up to 24 covariates on 90 rows.
double FarField::joint_error() const {
  return joint_.largest * std::max(0.7 * std::sqrt(joint_.largest), 2.2 * joint_.whole);
}

FarField::FarField(Evidence& evidence, std::span<const WeightedPoint> points) {
  if (!evidence.has_skew()) return;
  const Index observed = evidence.problem().likelihood.observed;
  const Tuning& tuning = evidence.tuning();
  // One point alone has the lanes for its right-hand sides.
  const int lanes = observed > 2 * tuning.most_exact_sites ? 1 : evidence.lanes();
  Gauge gauge{.outputs = sample_of_outputs(evidence, evidence.at(points[0].id))};
  Anchors anchors(evidence, points, gauge.outputs);

  double size = 0;
  SolveBudget budget;
  Recipe recipe;
  bool is_joint = false;
  const auto gauge_and_find = [&](Index, core::System& system, const laplace::Readout::Reading& reading, auto batch) {
    std::optional<laplace::DistantSkew> distant;
    distant.emplace(evidence.readout(), reading, evidence.plan(), system, batch);
    gauge.skewness = distant->of_outputs(gauge.outputs);
    for (Index lane = 0; lane < core::count(batch); ++lane) gauge.importance.push_back(anchors.importance(lane));
    size = gauge.error_of({});
    error_ = 8 * size;  // the sample's mean square may understate the worst output so much
    if (error_ >= tuning.negligible_skew) {
      budget = budget_for(evidence, size, lanes);
      recipe = choose_recipe(*distant, gauge, evidence.problem(), budget, sums_, tuning);
      error_ = recipe.error;
      method_ = recipe.colours == 0 ? "exact" : "probed";
      if (const double largest = largest_skewness(sums_, gauge.importance); largest < 0.8 * tuning.negligible_skew) {
        error_ = std::max(largest, 2 * size);
        method_ = "negligible";
        sums_.clear();
      }
    }
    distant.reset();
    const laplace::JointSkew joint(evidence.readout(), reading, batch);
    joint_ = joint.gauge();
    // Left out, it would widen a marginal as much as this skewness moves a tail, for directions not gauged too.
    const double left_out = joint_.largest;
    is_joint = left_out > tuning.negligible_skew / 2 && joint.is_affordable(tuning.field);
    if (!is_joint) {
      error_ = std::hypot(error_, left_out);
      return;
    }
    sums_.resize(batch.size());
    joint_ = joint.add_to(sums_);
  };
  evidence.reread(anchors.extend(lanes), gauge_and_find);
  if (sums_.empty()) return;

  // The error of borrowing is a fraction of the skew, so a larger skew needs more anchors.
  const double affordable = std::min(budget.usual / (recipe.colours == 0 ? observed : 2 * recipe.colours),
                                     tuning.most_distant_sums / evidence.readout().first_coefficient() / lanes);
  const double worthwhile = 4 * (size - tuning.negligible_skew) / tuning.negligible_skew / lanes;
  std::vector<Index> more;
  for (Index rounds = 1; rounds <= std::min(worthwhile, affordable); ++rounds) {
    if (anchors.largest_change(gauge.skewness, size) < tuning.negligible_skew / 2) break;
    for (const Index id : anchors.extend(lanes)) more.push_back(id);
  }
  const Index found = core::count(sums_);
  sums_.resize(found + more.size());
  evidence.reread(more, [&](Index first, core::System& system, const laplace::Readout::Reading& reading, auto batch) {
    laplace::DistantSkew distant(evidence.readout(), reading, evidence.plan(), system, batch);
    Sums sums = recipe.apply(distant, evidence.problem());
    if (is_joint) laplace::JointSkew(evidence.readout(), reading, batch).add_to(sums);
    std::move(sums.begin(), sums.end(), sums_.begin() + found + first);
  });
  anchor_of_ = anchors.nearest();
}

}  // namespace lapwing::grid
