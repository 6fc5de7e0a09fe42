#include "model/new_rows/placement.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <unordered_map>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "formula/evaluate.hpp"
#include "model/complete_rows.hpp"
#include "model/new_rows/covariates.hpp"

namespace lapwing::model {
namespace {

/// For each of the first `rows`, its level on the axis, or -1. Ids match as text; other numbers, by value.
std::vector<Index> places_on(const Term::Axis& axis, const Table& data, Index rows) {
  std::unordered_map<std::string, Index> known;
  for (Index k = 0; k < count(axis.labels); ++k) known.emplace(axis.labels[k], k);
  for (Index k = 0; k < count(axis.labels) && axis.kind == Term::Axis::Kind::time; ++k) {
    if (const auto number = parse_number(axis.labels[k])) known.emplace(number_text(*number), k);
  }
  const Column& column = data[axis.column];
  std::vector<Index> places;
  for (Index row = 0; row < rows; ++row) {
    if (column.is_missing(row)) throw undefined_at({Expression::Kind::name, axis.column}, data, row);
    auto found = known.find(column.text(row));
    if (found == known.end() && axis.kind != Term::Axis::Kind::area)
      found = known.find(number_text(column.numbers()[row]));
    places.push_back(found == known.end() ? -1 : found->second);
  }
  return places;
}

/// -1 for a row with a level that the fit does not have.
std::vector<Index> known_levels(const Term& term, const Table& data, Index rows) {
  std::vector<Index> levels(rows);
  for (const Term::Axis& axis : term.axes) {
    const std::vector<Index> places = places_on(axis, data, rows);
    for (Index row = 0; row < rows; ++row) {
      levels[row] = levels[row] < 0 || places[row] < 0 ? -1 : levels[row] * count(axis.labels) + places[row];
    }
  }
  return levels;
}

InputError out_of_reach(const Term& term, const Table& data, Index row) {
  for (const Term::Axis& axis : term.axes) {
    if (places_on(axis, data, row + 1)[row] >= 0) continue;
    const bool is_area = axis.kind == Term::Axis::Kind::area;
    return InputError{fmt::format("{}: `{}` is {}, which is no level of `{}` in the fit; {}", data.where(row),
                                  axis.column, excerpt(data[axis.column].text(row)), term.text,
                                  is_area ? "correct it, or add the area to the graph and fit again"
                                          : "correct it, or fit again with this row and an empty response")};
  }
  return InputError{data.where(row) + ": its level is not in the fit"};
}

}  // namespace

std::vector<Index> levels_in(const Term& term, const Table& rows) {
  std::vector<Index> levels = known_levels(term, rows, static_cast<Index>(rows.rows()));
  const auto unseen = std::ranges::find(levels, -1);
  if (unseen != levels.end()) throw out_of_reach(term, rows, static_cast<Index>(unseen - levels.begin()));
  return levels;
}

Placement::Placement(const Problem& problem, const Table& all, Index rows, const Table& fitted)
    : problem_(problem), all_(all), fitted_(fitted), rows_(rows) {
  for (const Term& term : problem.terms) place(term);
}

void Placement::place(const Term& term) {
  const Vector by = term.by.empty() ? Vector(rows_, 1)
                                    : finite_numbers_of(frozen(column_or_expression(term.by, fitted_), fitted_), all_);
  const SparseMatrix& map = problem_.effects[term.first_effect].map;
  const std::vector<Index> levels = known_levels(term, all_, rows_);
  std::vector<Index> unseen;
  for (Index row = 0; row < rows_; ++row) {
    if (levels[row] < 0) {
      unseen.push_back(row);
      continue;
    }
    for (Index e = map.start[levels[row]]; e < map.start[levels[row] + 1]; ++e) {
      on_field.push_back({row, map.column[e], by[row] * map.value[e]});
    }
  }
  if (unseen.empty()) return;
  if (!term.extension) throw out_of_reach(term, all_, unseen[0]);
  term.extension->in_time ? add_times(term, unseen, by) : add_independent_levels(term, unseen, by);
}

Index Placement::add_block(const Term& term, Block block) {
  block.name = term.name + ".new";
  block.start = blocks.empty() ? problem_.blocks.back().start : blocks.back().start + blocks.back().size();
  return blocks.emplace_back(with_sd(std::move(block), term.extension->sd)).start;
}

void Placement::add_independent_levels(const Term& term, const std::vector<Index>& unseen, View by) {
  const auto label_of_row = [&](Index row) {
    std::string label;
    for (const Term::Axis& axis : term.axes) label += (label.empty() ? "" : ":") + all_[axis.column].text(row);
    return label;
  };
  std::map<std::string, Index> places;
  for (const Index row : unseen) places.emplace(label_of_row(row), 0);
  std::vector<std::string> labels;
  for (auto& [label, place] : places) {
    place = count(labels);
    labels.push_back(label);
  }
  const Index start = add_block(term, independent_block(count(labels)));
  for (const Index row : unseen) on_field.push_back({row, start + places[label_of_row(row)], by[row]});
  notes.push_back(fmt::format("`{}` has {}, drawn from its prior: {}", term.text, counted(labels.size(), "new level"),
                              listed(labels, 5)));
}

void Placement::add_times(const Term& term, const std::vector<Index>& unseen, View by) {
  const Term::Axis& axis = term.axes.back();
  const Levels times = times_of(all_, axis.column);
  std::vector<bool> is_new(times.labels.size(), true);
  for (Index row = rows_; row < count(times.of_row); ++row) is_new[times.of_row[row]] = false;
  double unit = infinity;
  for (Index time = 0, last = -1; time < count(is_new); ++time) {
    if (is_new[time]) continue;
    if (last >= 0) unit = std::min(unit, times.positions[time] - times.positions[last]);
    last = time;
  }
  Vector steps;
  for (Index time = 1; time < count(is_new); ++time) {
    const double step = (times.positions[time] - times.positions[time - 1]) / unit;
    steps.push_back(std::abs(step - std::round(step)) < 1e-6 ? std::round(step) : step);
  }

  const Term::Extension& extension = *term.extension;
  Carrier carrier{NewTimes(extension.in_time(steps), is_new), problem_.effects[term.first_effect].map};
  const Block innovations = carrier.times.block();
  const Index start = add_block(term, extension.in_space ? kronecker(*extension.in_space, innovations) : innovations);
  const std::vector<Index> areas =
      extension.in_space ? places_on(term.axes[0], all_, rows_) : std::vector<Index>(rows_);
  std::map<std::pair<Index, Index>, Index> known;
  for (const Index row : unseen) {
    if (areas[row] < 0 || !is_new[times.of_row[row]]) throw out_of_reach(term, all_, row);
    const std::pair cell(areas[row], carrier.times.place(times.of_row[row]));
    const auto [found, is_first] = known.try_emplace(cell, carried + count(carrier.cells));
    if (is_first) carrier.cells.push_back(cell);
    on_carried.push_back({row, found->second, by[row]});
    on_field.push_back({row, start + cell.first * carrier.times.size() + cell.second, by[row]});
  }
  carried += count(carrier.cells);
  carriers_.push_back(std::move(carrier));
}

std::function<SparseMatrix(Theta)> Placement::carry() const {
  if (carriers_.empty()) return {};
  return [carriers = carriers_, rows = carried, columns = problem_.blocks.back().start](Theta theta) {
    std::vector<Entry> entries;
    Index row = 0;
    for (const auto& [times, levels, cells] : carriers) {
      const SparseMatrix weights = times.weights(theta);
      for (const auto& [area, time] : cells) {
        for (Index e = weights.start[time]; e < weights.start[time + 1]; ++e) {
          const Index level = area * weights.columns + weights.column[e];
          for (Index f = levels.start[level]; f < levels.start[level + 1]; ++f) {
            entries.push_back({row, levels.column[f], weights.value[e] * levels.value[f]});
          }
        }
        ++row;
      }
    }
    return SparseMatrix::from_entries(rows, columns, entries);
  };
}

}  // namespace lapwing::model
