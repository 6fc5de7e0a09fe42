#include <fmt/core.h>

#include <algorithm>

#include "core/problem.hpp"
#include "lapwing/error.hpp"
#include "options/table.hpp"

namespace lapwing::options {
namespace {

/// The options that a user gave.
class Given {
 public:
  Given(FitOptions& fit, const Source* source) {
    FitOptions usual;
    const std::vector<Group> defaults = tables(usual);
    const std::vector<Group> groups = tables(fit);
    for (std::size_t g = 0; g < groups.size(); ++g) {
      for (std::size_t k = 0; k < groups[g].options.size(); ++k) {
        const Option& option = groups[g].options[k];
        const bool given =
            source != nullptr ? source->has(option.name) : option.text() != defaults[g].options[k].text();
        if (given) options_.push_back(option);
      }
    }
  }

  const std::vector<Option>& options() const { return options_; }

  void refuse(std::string_view name, std::string_view reason) const {
    if (std::ranges::count(options_, name, &Option::name) == 0) return;
    throw InputError(fmt::format("the option `{}` has no effect {}; leave it out", name, reason));
  }

 private:
  std::vector<Option> options_;
};

void check_nested(const FitOptions& fit, const core::Problem& problem, const Given& given) {
  const core::Likelihood& likelihood = problem.likelihood;
  if (fit.correction == Correction::none && likelihood.is_gaussian() && likelihood.exact == likelihood.observed) {
    given.refuse("correction", "on a Gaussian response, for which the approximation is exact");
  }
  const std::vector<core::Index> free = problem.free_hyperparameters();
  const auto axes = std::ranges::count_if(free, [&](core::Index k) { return problem.hyperparameters[k].is_smooth(); });
  for (const char* name : {"eta-z", "eta-pi"}) {
    if (axes == 0) given.refuse(name, "on a model with no free hyperparameter in which it is smooth");
  }
  if (fit.grid.step.size() > 1 && fit.grid.step.size() != axes) {
    throw InputError(
        fmt::format("the option `eta-z` has {} steps, and the grid has {} {}; give one step, or one for each axis",
                    fit.grid.step.size(), axes, axes == 1 ? "axis" : "axes"));
  }
}

}  // namespace

void validate(FitOptions fit, const core::Problem* problem, const Source* source) {
  const Given given(fit, source);
  const std::string_view obstacle = problem != nullptr ? problem->reason_to_sample() : "";
  const bool nested = fit.method == Method::nested;
  if (!obstacle.empty() && !nested && fit.method != Method::mcmc) {
    throw InputError(fmt::format("{}, so the method `{}` cannot fit this model; use the method `mcmc`", obstacle,
                                 name_of(fit.method)));
  }
  const bool handed_over = nested && !obstacle.empty();
  std::vector<Method> possible = {handed_over ? Method::mcmc : fit.method};
  if (nested && problem == nullptr) possible.push_back(Method::mcmc);

  for (const Option& option : given.options()) {
    if (const std::string fault = range_fault(option); !fault.empty()) throw InputError(fault);
    if (option.methods.empty() || std::ranges::find_first_of(option.methods, possible) != option.methods.end())
      continue;
    given.refuse(option.name, handed_over ? "on this model, which is fitted by MCMC"
                                          : fmt::format("with the method `{}`", name_of(fit.method)));
  }
  if (fit.mcmc.sampler != Sampler::gibbs_block) given.refuse("blocks", "except on the sampler `gibbs-block`");
  for (const double probability : fit.summary.quantiles) {
    if (std::ranges::count(fit.summary.quantiles, probability) == 1) continue;
    throw InputError(fmt::format("the option `quantiles` holds {} twice; drop one", probability));
  }
  if (nested && !handed_over && problem != nullptr) check_nested(fit, *problem, given);
}

}  // namespace lapwing::options
