#include "grid/latent/marginals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <optional>

#include "core/parallel.hpp"
#include "grid/latent/mixture.hpp"
#include "grid/latent/pointwise.hpp"

namespace lapwing::grid {
namespace {

/// The observed site whose predictor is this output, or the only one that this effect enters; else -1.
Index sole_site(const laplace::Readout& readout, Index output) {
  const Index level = output - readout.problem().sites();
  if (level < 0) return output < readout.problem().likelihood.observed ? output : -1;
  const core::SparseMatrix& pairs = readout.near_pairs();
  return level < pairs.rows() && pairs.start[level + 1] == pairs.start[level] + 1 ? pairs.column[pairs.start[level]]
                                                                                  : -1;
}

/// Tabulates an output's conditional distribution at each point where it is too bent for a skew curve.
void tabulate(const Evidence& evidence, const Tile& tile, Index output, Mixture::Tables& tables) {
  const core::Likelihood& likelihood = evidence.problem().likelihood;
  const Index site = sole_site(evidence.readout(), output);
  for (Index g = 0; site >= 0 && g < core::count(tile.points()); ++g) {
    const core::Theta theta = tile.points()[g].theta;
    const laplace::Shape own = tile.near_shape(g);
    if (skew_curve_error(own.skewness, own.kurtosis, own.sd / likelihood.bend_length(theta)) <=
        evidence.tuning().tabulated_error)
      continue;
    const Tile::Site at_site = tile.site(g, site);
    const auto table_of_site = [&](const laplace::CumulantSums& sums) {
      return SiteTable(likelihood, site, theta, at_site.shape, at_site.precision, at_site.pull, sums);
    };
    if (output == site) {
      tables.emplace_back(g, table_of_site(tile.distant(g)));
    } else if (std::abs(own.skewness) > 0.005 && at_site.shape.skewness != 0) {  // else its correlation is not known
      tables.emplace_back(g, SiteTable(table_of_site({}), at_site.shape, own, tile.distant(g)));
    }
  }
}

}  // namespace

OutputPlaces::OutputPlaces(const core::Problem& problem, core::Inference& inference) {
  Index first = 0;
  const auto add = [&](std::vector<Marginal>& run, Index size) {
    run.resize(size);
    runs_.emplace_back(first, &run);
    first += size;
  };
  inference.effects.resize(problem.effects.size());
  inference.curves.resize(problem.curves.size());
  add(inference.fitted, problem.sites());
  for (Index t = 0; t < core::count(problem.effects); ++t) add(inference.effects[t], problem.effects[t].map.rows());
  add(inference.coefficients, problem.coefficients.rows());
  for (Index c = 0; c < core::count(problem.curves); ++c) add(inference.curves[c], problem.curves[c].map.rows());
}

Marginal& OutputPlaces::operator[](Index output) const {
  const auto run = std::find_if(runs_.rbegin(), runs_.rend(), [&](const auto& each) { return each.first <= output; });
  return (*run->second)[output - run->first];
}

core::Inference inference_from(Integral& integral) {
  core::Inference inference{.hyperparameters = std::move(integral.hyperparameters),
                            .others = std::move(integral.derived),
                            .boundary_probabilities = std::move(integral.boundary_probabilities),
                            .log_marginal_likelihood = integral.log_marginal_likelihood,
                            .diagnostics = std::move(integral.diagnostics),
                            .warnings = std::move(integral.warnings)};
  if (integral.table.rows() > 1) inference.tables.emplace_back("grid", std::move(integral.table));
  return inference;
}

SkewError mix_marginals(const Evidence& evidence, const MixingRule& rule, const FarField& far_field,
                        const FitOptions& options, core::Inference& inference) {
  const core::Problem& problem = evidence.problem();
  const OutputPlaces places(problem, inference);
  inference.mean_predictor.resize(problem.sites());
  core::Pointwise& scores = inference.pointwise;
  for (Vector* each : {&scores.mean_log_likelihood, &scores.variance_log_likelihood, &scores.log_mean_likelihood,
                       &scores.log_cpo, &scores.pit}) {
    each->resize(problem.likelihood.observed);
  }

  constexpr Index stretch = 8 * Tile::most_outputs;
  const Index outputs = evidence.readout().outputs();
  const Index first_coefficient = evidence.readout().first_coefficient();
  const double bend = problem.likelihood.bend_length(rule.records[0].theta);
  SkewError skew{.coefficients = Vector(problem.coefficients.rows()),
                 .joint = far_field.joint_error(),
                 .distant = far_field.error()};
  Vector errors(outputs / stretch + 1);
  std::atomic<Index> doubtful = 0;
  std::vector<std::optional<Tile>> tiles(core::worker_count(options.threads));
  core::parallel_for((outputs + stretch - 1) / stretch, options.threads, [&](Index task, int worker) {
    if (worker == 0) core::checkpoint(options.monitor, "marginals", task * stretch, outputs);
    Tile& tile = tiles[worker] ? *tiles[worker] : tiles[worker].emplace(evidence, rule, far_field);
    Mixture mixture(evidence.tuning().mixing_error);
    Mixture::Tables tables;
    SiteScorer scorer(evidence);
    for (Index output = task * stretch; output < std::min((task + 1) * stretch, outputs); ++output) {
      tile.move_to(output);
      const Components& components = tile.components();
      const Overview overview = overview_of(components);
      const bool is_site = output < problem.sites();
      const bool is_observed = output < problem.likelihood.observed;
      tables.clear();
      const bool is_fixed = output >= first_coefficient;
      const double own_bend = is_fixed ? core::infinity : bend;
      double error =
          skew_curve_error(overview.largest_skewness, -overview.largest_kurtosis, overview.largest_sd / own_bend);
      const bool is_bent = error > evidence.tuning().tabulated_error / 2;
      if (is_bent) tabulate(evidence, tile, output, tables);
      places[output] =
          mixture.marginal(components, overview, tables,
                           is_site ? core::link_of(problem.likelihood.response(output)) : core::MarginalLink{});
      if (is_bent) {
        std::vector<bool> exact(tile.points().size());
        for (const auto& entry : tables) exact[entry.first] = true;
        error = skew_curve_error(components, places[output], own_bend, exact);
      }
      const bool is_coefficient = is_fixed && output - first_coefficient < core::count(skew.coefficients);
      double& worst = is_coefficient ? skew.coefficients[output - first_coefficient] : errors[task];
      worst = std::max(worst, error);
      if (is_site) inference.mean_predictor[output] = overview.whole.mean;
      if (is_observed && !scorer.score(output, tile, places[output], scores) && problem.scores_alone(output))
        ++doubtful;
    }
  });
  inference.diagnostics.set("doubtful_cpo", doubtful.load());
  if (doubtful > 0) {
    inference.notes.push_back(
        fmt::format("the leave-one-out figures (`log_cpo`, `pit`, `lmpl`) are rough for {} of the rows, each of which "
                    "sways the fit by itself; to be sure of one, refit with its response left empty",
                    doubtful.load()));
  }
  skew.others = std::ranges::max(errors);
  return skew;
}

}  // namespace lapwing::grid
