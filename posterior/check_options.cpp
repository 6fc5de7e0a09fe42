#include "posterior/check_options.hpp"

#include <fmt/core.h>

#include <cmath>

#include "lapwing/error.hpp"
#include "posterior/summaries.hpp"

namespace lapwing::posterior {
namespace {

void refuse_if(bool given, std::string_view option, std::string_view reason) {
  if (given) throw InputError(fmt::format("`{}` has no effect {}; leave it out", option, reason));
}

void require_at_least(int value, int least, std::string_view option) {
  if (value < least) throw InputError(fmt::format("`{}` is {}; it must be at least {}", option, value, least));
}

void require_positive(double value, std::string_view option) {
  if (!(value > 0 && std::isfinite(value)))
    throw InputError(fmt::format("`{}` is {}; it must be positive", option, value));
}

void refuse_grid(const GridOptions& grid, std::string_view reason) {
  refuse_if(!grid.step.empty(), "eta-z", reason);
  refuse_if(grid.drop.has_value(), "eta-pi", reason);
}

void refuse_sampling(const McmcOptions& mcmc, std::string_view reason) {
  const McmcOptions usual;
  refuse_if(mcmc.sampler != usual.sampler, "sampler", reason);
  refuse_if(mcmc.chains != usual.chains, "chains", reason);
  refuse_if(mcmc.draws != usual.draws, "draws", reason);
  refuse_if(mcmc.warmup.has_value(), "warmup", reason);
  refuse_if(mcmc.thin != usual.thin, "thin", reason);
  refuse_if(mcmc.keep_field, "keep-field", reason);
  refuse_if(!mcmc.init.empty(), "init", reason);
}

void check_ranges(const FitOptions& options) {
  check_summary_options(options.summary);
  for (const double step : options.grid.step) require_positive(step, "eta-z");
  require_positive(options.grid.drop.value_or(1), "eta-pi");
  require_at_least(options.mcmc.chains, 1, "chains");
  require_at_least(options.mcmc.draws, 1, "draws");
  require_at_least(options.mcmc.warmup.value_or(0), 0, "warmup");
  require_at_least(options.mcmc.thin, 1, "thin");
  require_at_least(options.mcmc.blocks, 1, "blocks");
  require_at_least(options.bootstrap, 0, "bootstrap");
  require_at_least(options.threads, 0, "threads");
}

}  // namespace

std::string_view reason_to_sample(const core::Problem& problem) {
  if (problem.clusters) return "the labels of `localised` are discrete";
  if (problem.description["discontinuous"].flag()) return "binary `dissimilarity` with several metrics has jumps";
  return {};
}

void check_options(const FitOptions& options) {
  check_ranges(options);
  const Method method = options.method;
  const std::string reason = fmt::format("with the method `{}`", name_of(method));
  if (method != Method::nested) {
    refuse_grid(options.grid, reason);
    refuse_if(options.correction != Correction::ep, "correction", reason);
  }
  // The nested method hands some models to the sampler, so there it depends on the model.
  if (method != Method::mcmc && method != Method::nested) refuse_sampling(options.mcmc, reason);
  refuse_if(options.mcmc.blocks != 1 && options.mcmc.sampler != Sampler::gibbs_block, "blocks",
            "except on the sampler `gibbs-block`");
  const bool classical = method == Method::clayton_kaldor || method == Method::yasui_lele;
  refuse_if(!classical && options.bootstrap != FitOptions().bootstrap, "bootstrap", reason);
}

void check_options(const FitOptions& options, const core::Problem& problem) {
  check_options(options);
  const std::string_view obstacle = reason_to_sample(problem);
  if (!obstacle.empty() && options.method != Method::nested && options.method != Method::mcmc) {
    throw InputError(fmt::format("{}, so the method `{}` cannot fit this model; use the method `mcmc`", obstacle,
                                 name_of(options.method)));
  }
  if (options.method != Method::nested) return;
  const bool plain = options.correction == Correction::none;
  if (!obstacle.empty()) {
    constexpr std::string_view reason = "on this model, which is fitted by MCMC";
    refuse_grid(options.grid, reason);
    refuse_if(plain, "correction", reason);
    return;
  }
  refuse_sampling(options.mcmc, "with the method `nested`");
  const core::Likelihood& likelihood = problem.likelihood;
  refuse_if(plain && likelihood.is_gaussian() && likelihood.exact == likelihood.observed, "correction",
            "on a Gaussian response, for which the approximation is exact");
  const std::size_t axes = problem.free_hyperparameters().size();
  if (axes == 0) refuse_grid(options.grid, "on a model with no free hyperparameter");
  if (options.grid.step.size() > 1 && options.grid.step.size() != axes) {
    throw InputError(fmt::format("`eta-z` has {} steps, and the grid has {} {}; give one step, or one for each axis",
                                 options.grid.step.size(), axes, axes == 1 ? "axis" : "axes"));
  }
}

}  // namespace lapwing::posterior
