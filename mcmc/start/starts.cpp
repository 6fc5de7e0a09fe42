#include "mcmc/start/starts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "laplace/approximator.hpp"
#include "lapwing/error.hpp"
#include "mcmc/clusters/clusters.hpp"
#include "mcmc/clusters/groupings.hpp"

namespace lapwing::mcmc {
namespace {

using Kind = Parameter::Kind;

constexpr int most_attempts = 12;

const Parameter& parameter_named(const std::vector<Parameter>& parameters, const std::string& name) {
  std::vector<std::string> names;
  for (const Parameter& each : parameters) {
    if (each.kind == Kind::derived) continue;
    if (each.name == name) return each;
    names.push_back(each.name);
  }
  throw InputError(fmt::format("`init` names `{}`, which is not a free parameter of this model; it has {}", name,
                               core::listed(names, 16)));
}

double checked_start(const core::Problem& problem, const Parameter& parameter, double value) {
  if (!std::isfinite(value)) throw InputError(fmt::format("`init` must give `{}` a finite value", parameter.name));
  if (parameter.kind != Kind::hyperparameter) return value;
  const core::Prior& prior = *problem.hyperparameters[parameter.index].prior;
  const double natural = std::pow(value, 1 / parameter.power);
  if (natural > prior.low() && natural < prior.high()) return natural;
  throw InputError(fmt::format("`init` starts `{}` at {}; choose a value strictly inside the range of `{}`",
                               parameter.name, value, prior.text()));
}

void check_levels(const core::Clusters& clusters, const std::vector<GivenStart>& given, int chains) {
  std::vector<const Vector*> levels(clusters.groups);
  for (const GivenStart& each : given) {
    if (each.parameter.kind == Kind::level) levels[each.parameter.index] = &each.values;
  }
  const auto missing = std::count(levels.begin(), levels.end(), nullptr);
  if (missing == clusters.groups) return;
  bool increasing = missing == 0;
  for (Index k = 1; increasing && k < clusters.groups; ++k) {
    for (int chain = 0; chain < chains; ++chain) increasing &= (*levels[k - 1])[chain] < (*levels[k])[chain];
  }
  if (!increasing) {
    throw InputError(fmt::format("`init` must give all {} levels of `{}`, in increasing order, or none",
                                 clusters.groups, clusters.name));
  }
}

/// Conditioning by kriging: x += ΣMᵀ(MΣMᵀ)⁻¹(v − Mx), where the rows of M pick the coefficients that were given.
void condition_on_coefficients(const Starts& starts, Index number, core::System& system, Vector& x) {
  const core::SparseMatrix& map = starts.problem.coefficients;
  std::vector<Index> rows;
  std::vector<Vector> columns;
  Vector gaps;
  for (const auto& [parameter, values] : starts.given) {
    if (parameter.kind != Kind::coefficient) continue;
    const Index row = rows.emplace_back(parameter.index);
    Vector& column = columns.emplace_back(x.size());
    for (Index e = map.start[row]; e < map.start[row + 1]; ++e) column[map.column[e]] = map.value[e];
    system.solve(column);
    gaps.push_back(values[number] - map.row_times(row, x));
  }
  if (rows.empty()) return;
  Vector covariance;
  for (const Vector& column : columns) {
    for (const Index row : rows) covariance.push_back(map.row_times(row, column));
  }
  const Vector weights = LocationScale(Vector(rows.size()), covariance).solve(gaps);
  for (Index k = 0; k < count(rows); ++k) {
    for (Index j = 0; j < count(x); ++j) x[j] += weights[k] * columns[k][j];
  }
}

void add_clusters(const Starts& starts, Index number, Chain& chain) {
  const std::vector<Grouping>& advised = starts.adaptation.groupings;
  split_into_groups(starts.problem, starts.adaptation.level,
                    starts.groups > 0
                        ? starts.groups
                        : advised[number % std::ranges::count(advised, true, &Grouping::is_promising)].used,
                    chain);
  State& state = chain.state;
  for (const auto& [parameter, values] : starts.given) {
    if (parameter.kind == Kind::level) state.levels[parameter.index] = values[number];
    if (parameter.kind == Kind::hyperparameter) state.theta[parameter.index] = values[number];
  }
  core::multiply(starts.problem.design, state.x, state.predictor);
  add_levels(starts.problem.clusters.value(), state, state.predictor);
}

/// `shrinkage` is 1 at first, and less after each failure.
bool attempt(const Starts& starts, Index number, double shrinkage, Chain& chain) {
  core::Random& random = chain.random;
  const Adaptation& adaptation = starts.adaptation;
  Vector t = starts.about;
  t.resize(adaptation.coordinates.size());
  for (double& each : t) each = shrinkage * (each + starts.dispersion * std::clamp(random.normal(), -2.0, 2.0));
  laplace::Approximation gaussian{adaptation.coordinates.theta(adaptation.spread.at(t))};
  for (const auto& [parameter, values] : starts.given) {
    if (parameter.kind == Kind::hyperparameter) gaussian.theta[parameter.index] = values[number];
  }
  const Vector u = adaptation.coordinates.at(gaussian.theta);
  if (!std::isfinite(adaptation.coordinates.log_prior(u))) return false;
  gaussian.sites = adaptation.sites.sites_at(u, gaussian.theta);
  laplace::Approximator approximator(adaptation.plan, 1, Correction::none);
  approximator.run({&gaussian, 1});
  if (gaussian.failed()) return false;

  State& state = chain.state;
  state = {gaussian.theta, Vector(gaussian.mean.size()), Vector(starts.problem.sites())};
  Vector noise(adaptation.plan.noise_size());
  random.normals(noise);
  approximator.system().colour(noise, state.x);
  for (Index j = 0; j < count(state.x); ++j) state.x[j] = gaussian.mean[j] + shrinkage * state.x[j];
  condition_on_coefficients(starts, number, approximator.system(), state.x);
  core::multiply(starts.problem.design, state.x, state.predictor);
  if (starts.problem.clusters) add_clusters(starts, number, chain);

  // A Gaussian draw may land where the likelihood falls far faster, and no sampler would leave in good time.
  Vector values(starts.problem.likelihood.observed);
  starts.problem.likelihood.log_kernel(0, View(state.predictor).first(values.size()), state.theta, values);
  return std::reduce(values.begin(), values.end()) > -1e100;
}

}  // namespace

std::vector<GivenStart> given_starts(const core::Problem& problem, const McmcOptions& options) {
  const std::vector<Parameter> parameters = parameters_of(problem);
  std::vector<GivenStart> given;
  for (const auto& [name, values] : options.init) {
    const Parameter& parameter = parameter_named(parameters, name);
    for (const GivenStart& earlier : given) {
      if (earlier.parameter.kind != parameter.kind || earlier.parameter.index != parameter.index) continue;
      throw InputError(fmt::format("`init` sets `{}` after `{}`, which is the same parameter; keep one", name,
                                   earlier.parameter.name));
    }
    if (count(values) != 1 && count(values) != options.chains) {
      throw InputError(fmt::format("`init` gives `{}` {} values; give one, or one for each of the {} chains", name,
                                   values.size(), options.chains));
    }
    GivenStart start{parameter};
    for (int chain = 0; chain < options.chains; ++chain) {
      start.values.push_back(checked_start(problem, parameter, values[chain % count(values)]));
    }
    given.push_back(std::move(start));
  }
  if (problem.clusters) check_levels(*problem.clusters, given, options.chains);
  return given;
}

Chain Starts::chain(Index number, core::Random random) const {
  Chain chain{{}, random};
  for (int k = 0; k < most_attempts; ++k) {
    if (attempt(*this, number, std::ldexp(1, -k), chain)) return chain;
  }
  if (given.empty()) throw ComputationError("the sampler found no point to start from; check the priors and the data");
  throw InputError(
      fmt::format("the posterior is all but zero where `init` starts chain {}; choose milder values", number + 1));
}

}  // namespace lapwing::mcmc
