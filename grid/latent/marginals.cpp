#include "grid/latent/marginals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "core/parallel.hpp"
#include "grid/latent/mixture.hpp"
#include "grid/latent/pointwise.hpp"

namespace lapwing::grid {
namespace {

/// Tabulates a site's conditional distribution at each point where it is too bent for a skew curve.
void tabulate(const Evidence& evidence, std::span<const WeightedPoint> points, const FarField& far_field, Index site,
              Mixture::Tables& tables) {
  for (Index g = 0; g < core::count(points); ++g) {
    const Conditional& point = evidence.at(points[g].id);
    const laplace::Shape own = evidence.shape(point, site);
    if (std::max(std::abs(own.skewness), std::abs(own.kurtosis)) <= evidence.tuning().tabulated_skew) continue;
    const laplace::CumulantSums* distant = far_field.at(g, site);
    tables.emplace_back(g, SiteTable(evidence.problem().likelihood, site, point.theta, own, point.sites[site].precision,
                                     point.sites[site].pull, distant != nullptr ? *distant : laplace::CumulantSums{}));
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

void mix_marginals(const Evidence& evidence, std::span<const WeightedPoint> points, const FarField& far_field,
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
  std::atomic<Index> doubtful = 0;
  core::parallel_for((outputs + stretch - 1) / stretch, options.threads, [&](Index task, int worker) {
    if (worker == 0) core::checkpoint(options.monitor, "marginals", task * stretch, outputs);
    Tile tile(evidence, points, far_field);
    Mixture mixture;
    Mixture::Tables tables;
    SiteScorer scorer(evidence, points);
    for (Index output = task * stretch; output < std::min((task + 1) * stretch, outputs); ++output) {
      if (output % Tile::most_outputs == 0) tile.load(output, std::min(output + Tile::most_outputs, outputs));
      const Components components = tile.components(output);
      const Overview overview = overview_of(components);
      const bool is_site = output < problem.sites();
      const bool is_observed = output < problem.likelihood.observed;
      tables.clear();
      if (is_observed && overview.largest_bend > evidence.tuning().tabulated_skew)
        tabulate(evidence, points, far_field, output, tables);
      places[output] =
          mixture.marginal(components, overview, tables,
                           is_site ? core::link_of(problem.likelihood.response(output)) : core::MarginalLink{});
      if (is_site) inference.mean_predictor[output] = overview.whole.mean;
      if (is_observed && !scorer.score(output, tile, places[output], scores)) ++doubtful;
    }
  });
  inference.diagnostics.set("doubtful_cpo", doubtful.load());
  if (doubtful > 0) {
    inference.notes.push_back(
        fmt::format("the leave-one-out figures (`log_cpo`, `pit`, `lmpl`) are rough for {} of the rows, each of which "
                    "sways the fit by itself; to be sure of one, refit with its response left empty",
                    doubtful.load()));
  }
}

}  // namespace lapwing::grid
