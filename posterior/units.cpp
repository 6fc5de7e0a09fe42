#include "posterior/units.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/compound.hpp"
#include "core/sample.hpp"
#include "core/sparse/lanes.hpp"
#include "core/stopwatch.hpp"
#include "grid/joint/sampler.hpp"
#include "posterior/criteria.hpp"

namespace lapwing::posterior {
namespace {

using core::count;
using core::Index;
using core::Vector;

Vector summed_by_unit(const core::Compound& compound, const Vector& of_sites) {
  Vector sums(of_sites.empty() ? 0 : compound.units.rows());
  for (Index unit = 0; unit < count(sums); ++unit) sums[unit] = compound.units.row_times(unit, of_sites);
  return sums;
}

/// The posterior is tilted by the error in the log likelihood, which moves nothing by more sds than its own sd.
void state_quadrature_error(const Vector& errors, const FitOptions& options, core::Inference& inference) {
  const double error = std::sqrt(core::sample_variance(errors));
  if (!(error > 0)) return;
  const double others = inference.diagnostics["error"].number();
  const double whole = std::hypot(others, error);
  inference.diagnostics.set("error", whole).set("quadrature_error", error);
  if (whole <= options.accuracy || error < options.accuracy / 3) return;
  inference.warnings.push_back(fmt::format(
      "the baseline hazard changes too fast for its quadrature, so results may be out by {:.2g} standard deviations; "
      "censor the longest times, or give `baseline.sd` a narrower prior",
      error));
}

}  // namespace

// The sites give each unit's mean log likelihood without noise, so the draws are needed only for the spread about it.
void draw_unit_scores(const core::Problem& problem, const FitOptions& options, core::Inference& inference) {
  constexpr Index draws = 512;  // The Monte Carlo error of WAIC is then a sixteenth of √p_waic.
  constexpr Index draws_for_error = 48;
  const core::Compound* compound = problem.compound.get();
  if (compound == nullptr || compound->is_additive || compound->units.rows() == 0) return;
  const core::Stopwatch watch;
  Table grid({Column("weight", Vector{1})});
  for (const auto& [name, table] : inference.tables) grid = name == "grid" ? table : grid;

  std::vector<core::UnitSums> sums(grid::JointSampler::streams);
  Vector errors(draws_for_error);
  grid::JointSampler sampler(problem, grid, {draws, options.seed, options.threads, options.monitor, true});
  sampler.draw(draws, [&](Index stream) {
    return [&, stream](const grid::DrawBatch& batch) {
      Vector x(problem.latent_size());
      Vector predictor(problem.sites());
      for (Index lane = 0; lane < count(batch.thetas); ++lane) {
        for (std::size_t k = 0; k < x.size(); ++k) x[k] = batch.x[k * batch.lanes + lane];
        core::multiply(problem.design, x, predictor);
        sums[stream].observe(compound->log_likelihoods(problem.likelihood, predictor, batch.thetas[lane]));
        constexpr Index stride = draws / draws_for_error;
        if (const Index number = batch.numbers[lane]; number % stride == 0 && number / stride < draws_for_error)
          errors[number / stride] = compound->quadrature_error(problem.likelihood, x, predictor);
      }
    };
  });
  for (Index stream = 1; stream < count(sums); ++stream) sums[0].merge(sums[stream]);
  state_quadrature_error(errors, options, inference);
  inference.stages.set("units", watch.seconds());
  if (!inference.of_units.log_cpo.empty()) return;  // The fit was mended by exact draws, which have scored them.

  core::Pointwise& scores = inference.of_units = sums[0].scores();
  const Vector means = summed_by_unit(*compound, inference.pointwise.mean_log_likelihood);
  for (Index unit = 0; unit < count(means); ++unit) {
    const double gap = compound->mean_gaps.empty() ? 0 : compound->mean_gaps[unit];
    const double noise = scores.mean_log_likelihood[unit] - means[unit] - gap;
    for (Vector* each : {&scores.mean_log_likelihood, &scores.log_mean_likelihood, &scores.log_cpo})
      (*each)[unit] -= noise;
  }
}

UnitScores::UnitScores(const core::Problem& problem, const core::Inference& inference, core::Theta theta)
    : core::Pointwise(inference.of_units) {
  const core::Compound& compound = *problem.compound;
  if (compound.is_additive) {
    for (const auto part : {&Pointwise::mean_log_likelihood, &Pointwise::variance_log_likelihood,
                            &Pointwise::log_mean_likelihood, &Pointwise::log_cpo}) {
      this->*part = summed_by_unit(compound, inference.pointwise.*part);
    }
  }
  if (count(inference.mean_predictor) >= problem.likelihood.observed)
    at_means = compound.log_likelihoods(problem.likelihood, inference.mean_predictor, theta);
}

Vector UnitScores::terms_of(std::string_view criterion) const {
  Vector terms = log_cpo;
  for (Index unit = 0; criterion != "log_cpo" && unit < count(terms); ++unit)
    terms[unit] =
        criterion == "waic" ? pointwise_waic(*this, unit) : 2 * at_means[unit] - 4 * mean_log_likelihood[unit];
  return terms;
}

}  // namespace lapwing::posterior
