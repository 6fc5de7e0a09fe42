#include "mcmc/parameters.hpp"

#include <fmt/core.h>

namespace lapwing::mcmc {

double Parameter::of(const core::Problem& problem, const State& state) const {
  if (kind == Kind::coefficient) return problem.coefficients.row_times(index, state.x);
  return kind == Kind::level ? state.levels[index] : of(problem, state.theta);
}

double Parameter::of(const core::Problem& problem, Theta theta) const {
  if (kind == Kind::derived) return problem.derived[index].value(theta);
  if (power == 1) return theta[index];
  return power > 0 ? square(theta[index]) : 1 / square(theta[index]);
}

core::MarginalLink Parameter::link(const core::Problem& problem) const {
  if (kind == Kind::derived) return core::link_onto(problem.derived[index].low, problem.derived[index].high);
  if (kind != Kind::hyperparameter) return {};
  const core::Hyperparameter& each = problem.hyperparameters[index];
  return each.is_sd ? core::link_onto(0, infinity) : core::link_onto(each.prior->low(), each.prior->high());
}

std::vector<Parameter> parameters_of(const core::Problem& problem) {
  using Kind = Parameter::Kind;
  std::vector<Parameter> parameters;
  for (Index k = 0; k < count(problem.coefficient_names); ++k) {
    parameters.push_back({problem.coefficient_names[k], Kind::coefficient, k});
  }
  for (const Index k : problem.free_hyperparameters()) {
    const std::string& name = problem.hyperparameters[k].name;
    parameters.push_back({name, Kind::hyperparameter, k});
    if (!problem.hyperparameters[k].is_sd) continue;
    for (const int power : {2, -2}) {
      parameters.push_back({problem.hyperparameters[k].name_of(power), Kind::hyperparameter, k, 1.0 * power});
    }
  }
  for (Index k = 0; k < count(problem.derived); ++k) parameters.push_back({problem.derived[k].name, Kind::derived, k});
  for (Index k = 0; problem.clusters && k < problem.clusters->groups; ++k) {
    parameters.push_back({fmt::format("{}.level[{}]", problem.clusters->name, k + 1), Kind::level, k});
  }
  return parameters;
}

}  // namespace lapwing::mcmc
