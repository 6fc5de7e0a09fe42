#include <fmt/core.h>

#include "api/assemble.hpp"
#include "api/check_options.hpp"
#include "core/stopwatch.hpp"
#include "grid/nested.hpp"
#include "lapwing/error.hpp"
#include "mcmc/fit.hpp"

namespace lapwing {
namespace {

core::Inference infer(const core::Problem& problem, const FitOptions& options) {
  switch (options.method) {
    case Method::nested:
      return grid::fit_nested(problem, options);
    case Method::mode:
      return grid::fit_mode(problem, options);
    case Method::mcmc:
      return mcmc::fit_mcmc(problem, options);
    default:
      throw InputError(fmt::format("this build has no method `{}`", name_of(options.method)));
  }
}

}  // namespace

Posterior fit(const Model& model, const FitOptions& options) {
  const core::Stopwatch watch;
  const core::Problem& problem = model.problem();
  api::check_options(options, problem);
  FitOptions used = options;
  if (problem.clusters) used.method = Method::mcmc;
  core::Inference inference = infer(problem, used);
  if (used.method != options.method) {
    inference.notes.emplace_back("the labels of `localised` are discrete, so this model was fitted by MCMC");
  }
  return api::assemble(model, std::move(inference), used, watch.seconds());
}

}  // namespace lapwing
