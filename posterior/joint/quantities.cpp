#include "posterior/joint/quantities.hpp"

#include <fmt/core.h>

#include "core/compound.hpp"
#include "core/lists.hpp"
#include "core/marginal.hpp"
#include "mcmc/parameters.hpp"
#include "posterior/joint/share.hpp"

namespace lapwing::posterior {
namespace {

using core::Index;
using core::Vector;
using Kind = Quantities::Kind;
using mcmc::State;

Quantities parameter_quantities(const core::Problem& problem) {
  const std::vector<mcmc::Parameter> parameters = mcmc::parameters_of(problem);
  Quantities all{Kind::parameters};
  for (const mcmc::Parameter& each : parameters) {
    all.names.push_back(each.name == "chain" || each.name == "draw" ? "coefficient." + each.name : each.name);
  }
  all.read = [&problem, parameters](const State& state, core::Random&) {
    Vector values;
    for (const mcmc::Parameter& each : parameters) values.push_back(each.of(problem, state));
    return values;
  };
  return all;
}

Quantities effect_quantities(const core::Effect& effect) {
  Quantities all{Kind::effects};
  for (const std::string& level : effect.levels) all.names.push_back(fmt::format("{}[{}]", effect.name, level));
  all.read = [&effect](const State& state, core::Random&) { return levels_of(effect, state.theta, state.x); };
  return all;
}

/// One quantity for each row whose site `has` one.
template <class Has, class Read>
Quantities row_quantities(const core::Problem& problem, Kind kind, std::string_view stem, Has has, Read read) {
  Quantities all{kind};
  std::vector<Index> sites;
  for (std::size_t row = 0; row < problem.site_of_row.size(); ++row) {
    const Index site = problem.site_of_row[row];
    if (site < 0 || !has(site)) continue;
    all.names.push_back(of_row(stem, row));
    sites.push_back(site);
  }
  all.read = [sites, read](const State& state, core::Random& random) {
    Vector values(sites.size());
    for (std::size_t k = 0; k < sites.size(); ++k) values[k] = read(sites[k], state, random);
    return values;
  };
  return all;
}

double site_log_likelihood(const core::Likelihood& likelihood, Index site, const State& state) {
  double kernel = 0;
  likelihood.log_kernel(site, {&state.predictor[site], 1}, state.theta, {&kernel, 1});
  return kernel + likelihood.log_constant(site, state.theta);
}

/// The log likelihoods and new responses of rows that span several sites.
void add_compound_quantities(const core::Problem& problem, std::vector<Quantities>& all) {
  const core::Compound& compound = *problem.compound;
  const auto add = [&](Kind kind, std::string_view stem, const auto& place_of_row, const auto& compute) {
    Quantities& added = all.emplace_back(Quantities{kind});
    std::vector<Index> places;
    for (Index row = 0; row < core::count(problem.site_of_row); ++row) {
      if (place_of_row(row) < 0) continue;
      added.names.push_back(of_row(stem, row));
      places.push_back(place_of_row(row));
    }
    added.read = [places, compute](const State& state, core::Random& random) {
      const Vector values = compute(state, random);
      return core::mapped(places, [&](Index place) { return values[place]; });
    };
  };
  add(
      Kind::log_likelihood, "log_lik", [&](Index row) { return compound.unit_of_row[row]; },
      [&problem](const State& state, core::Random&) {
        return problem.compound->log_likelihoods(problem.likelihood, state.predictor, state.theta);
      });
  if (problem.survival) return;
  add(
      Kind::predictions, "predicted", [&](Index row) { return problem.site_of_row[row] < 0 ? -1 : row; },
      [&problem](const State& state, core::Random& random) {
        return problem.compound->draw(problem.likelihood, state.predictor, state.theta, random);
      });
}

}  // namespace

std::string of_row(std::string_view stem, std::size_t row) { return fmt::format("{}[{}]", stem, row + 1); }

std::vector<Quantities> quantities_of(const core::Problem& problem) {
  const core::Likelihood& likelihood = problem.likelihood;
  std::vector<Quantities> all = {parameter_quantities(problem)};
  for (const Convolution& term : convolutions_in(problem)) {
    const auto share = [term](const State& state, core::Random&) {
      return Vector{term.spatial_share(state.theta, state.x)};
    };
    all.push_back({Kind::shares, {term.name}, share});
  }
  all.push_back(row_quantities(
      problem, Kind::fitted, "fitted", [](Index) { return true; },
      [&](Index site, const State& state, core::Random&) {
        return core::apply(core::link_of(likelihood.response(site)), state.predictor[site]);
      }));
  for (const core::Effect& effect : problem.effects) all.push_back(effect_quantities(effect));
  if (problem.compound) {
    add_compound_quantities(problem, all);
    return all;
  }
  all.push_back(row_quantities(
      problem, Kind::log_likelihood, "log_lik", [&](Index site) { return site < likelihood.observed; },
      [&](Index site, const State& state, core::Random&) { return site_log_likelihood(likelihood, site, state); }));
  all.push_back(row_quantities(
      problem, Kind::predictions, "predicted", [&](Index site) { return likelihood.is_predictable(site); },
      [&](Index site, const State& state, core::Random& random) {
        return likelihood.draw(site, state.predictor[site], state.theta, random);
      }));
  return all;
}

}  // namespace lapwing::posterior
