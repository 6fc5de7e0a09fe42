#include "mcmc/quantities.hpp"

#include <algorithm>

#include "core/sparse/lanes.hpp"

namespace lapwing::mcmc {

Quantities::Quantities(const core::Problem& problem)
    : problem_(problem),
      parameters_(parameters_of(problem)),
      map_{.columns = problem.latent_size()},
      weighted_(problem.sites()) {
  const auto append = [&](const core::SparseMatrix& rows, bool weighted) {
    for (Index row = 0; row < rows.rows(); ++row) {
      for (Index e = rows.start[row]; e < rows.start[row + 1]; ++e) map_.add(rows.column[e], rows.value[e]);
      map_.end_row();
      weighted_.push_back(weighted);
    }
  };
  for (const core::Effect& effect : problem.effects) append(effect.map, static_cast<bool>(effect.weight));
  for (const core::Curve& curve : problem.curves) append(curve.map, false);
  first_parameter_ = linear();
  append(problem.coefficients, false);
  for (const Parameter& each : parameters_) links_.push_back(each.link(problem));
}

core::MarginalLink Quantities::link(Index quantity) const {
  if (quantity < problem_.sites()) return core::link_of(problem_.likelihood.response(quantity));
  return quantity < first_parameter_ ? core::MarginalLink{} : links_[quantity - first_parameter_];
}

double Quantities::unlinked(Index quantity, double value) const {
  const core::MarginalLink onto = link(quantity);
  if (onto.kind == core::MarginalLink::Kind::identity) return value;
  const double limit = onto.kind == core::MarginalLink::Kind::exp ? 700 : 37;
  const double inside = onto.kind == core::MarginalLink::Kind::exp ? value : std::clamp(value, onto.low, onto.high);
  return std::clamp(core::unapply(onto, inside), -limit, limit);
}

void Quantities::read(const State& state, Span values) const {
  std::copy(state.predictor.begin(), state.predictor.end(), values.begin());
  Index first = problem_.sites();
  core::multiply(map_, state.x, values.subspan(first, map_.rows()));
  for (const core::Effect& effect : problem_.effects) {
    const double weight = effect.weight ? effect.weight(state.theta) : 0;
    for (Index k = 0; weight != 0 && k < effect.map.rows(); ++k) {
      values[first + k] += weight * effect.weighted_map.row_times(k, state.x);
    }
    first += effect.map.rows();
  }
  for (Index q = linear(); q < size(); ++q) values[q] = unlinked(q, parameter(q).of(problem_, state));
}

}  // namespace lapwing::mcmc
