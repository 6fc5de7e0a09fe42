#include "mcmc/summary/draws.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/marginal.hpp"
#include "core/memory.hpp"
#include "lapwing/error.hpp"

namespace lapwing::mcmc {
namespace {

void require_room(double draws, double columns) {
  if (draws > std::numeric_limits<Index>::max()) {
    throw InputError(fmt::format("{:.0f} draws are too many to keep; lower `draws` and raise `thin`", draws));
  }
  constexpr double scratch_columns = 12;  // for the diagnostics
  core::require_memory(draws * (columns + scratch_columns) * sizeof(double),
                       "lower `draws` and raise `thin`, or do without `keep-field`");
}

}  // namespace

Draws::Draws(const core::Problem& problem, Index chains, Index length, bool keep_field)
    : problem_(problem),
      parameters_(parameters_of(problem)),
      length_(length),
      filled_(chains),
      seen_(chains),
      strides_(chains, 1) {
  for (Index row = 0; keep_field && row < count(problem.site_of_row); ++row) {
    if (problem.site_of_row[row] >= 0) rows_.push_back(row);
  }
  require_room(1.0 * chains * length, count(parameters_) + count(rows_));
  columns_.assign(parameters_.size() + rows_.size(), Vector(static_cast<std::size_t>(chains) * length));
}

void Draws::observe(Index chain, const State& state) {
  if (seen_[chain] % strides_[chain] == 0 && filled_[chain] == length_) halve(chain);
  if (seen_[chain]++ % strides_[chain] != 0) return;
  const Index at = chain * length_ + filled_[chain]++;
  auto column = columns_.begin();
  for (const Parameter& parameter : parameters_) (*column++)[at] = parameter.of(problem_, state);
  for (const Index row : rows_) {
    const Index site = problem_.site_of_row[row];
    (*column++)[at] = core::apply(core::link_of(problem_.likelihood.response(site)), state.predictor[site]);
  }
}

void Draws::halve(Index chain) {
  strides_[chain] *= 2;
  filled_[chain] = (filled_[chain] + 1) / 2;
  const Index first = chain * length_;
  for (Vector& column : columns_) {
    for (Index draw = 1; draw < filled_[chain]; ++draw) column[first + draw] = column[first + 2 * draw];
  }
}

void Draws::finish() {
  const std::ptrdiff_t kept = filled_[0];
  if (kept == length_) return;
  for (Vector& column : columns_) {
    for (std::ptrdiff_t chain = 1; chain < count(filled_); ++chain) {
      const auto from = column.begin() + chain * length_;
      std::copy(from, from + kept, column.begin() + chain * kept);
    }
    column.resize(kept * filled_.size());
  }
  length_ = filled_[0];
}

Marginal Draws::marginal(Index parameter) const {
  return core::marginal_from_draws(columns_[parameter], parameters_[parameter].link(problem_));
}

Table Draws::into_table() {
  Vector chains;
  Vector numbers;
  for (Index chain = 1; chain <= count(filled_); ++chain) {
    chains.insert(chains.end(), length_, chain);
    for (Index draw = 1; draw <= length_; ++draw) numbers.push_back(draw);
  }
  std::vector<Column> table = {{"chain", std::move(chains)}, {"draw", std::move(numbers)}};
  auto column = columns_.begin();
  for (const Parameter& parameter : parameters_) {
    // A covariate may itself be called `chain` or `draw`.
    const bool clashes = parameter.name == "chain" || parameter.name == "draw";
    table.emplace_back(clashes ? "coefficient." + parameter.name : parameter.name, std::move(*column++));
  }
  for (const Index row : rows_) table.emplace_back(fmt::format("fitted[{}]", row + 1), std::move(*column++));
  return Table(std::move(table));
}

}  // namespace lapwing::mcmc
