#include <fmt/core.h>

#include <algorithm>

#include "core/ordered_labels.hpp"
#include "core/strings.hpp"
#include "formula/levels.hpp"

namespace lapwing::formula {
namespace {

using core::count;
using core::Index;
using core::Vector;

/// Sorts levels by their places, and merges those that share one.
Levels placed(const Levels& levels, const Vector& places) {
  Levels times{.positions = places};
  std::ranges::sort(times.positions);
  times.positions.erase(std::unique(times.positions.begin(), times.positions.end()), times.positions.end());
  times.labels.resize(times.positions.size());
  std::vector<Index> moved;
  for (Index level = 0; level < count(places); ++level) {
    moved.push_back(
        static_cast<Index>(std::ranges::lower_bound(times.positions, places[level]) - times.positions.begin()));
    times.labels[moved.back()] = levels.labels[level];
  }
  for (const Index level : levels.of_row) times.of_row.push_back(moved[level]);
  return times;
}

/// The order of a factor's levels serves where the labels show none, or could begin anywhere.
core::LabelOrder order_of(const Levels& levels, const Column& cells, const Table& data) {
  try {
    core::LabelOrder order = core::order_labels(levels.labels, cells.name());
    if (!order.cyclic || cells.levels().empty() || std::ranges::is_sorted(cells.levels())) return order;
  } catch (const core::UnorderedLabel& fault) {
    // R sorts the levels by the alphabet unless it is told otherwise, and that is no order for labels with years.
    const auto is_dated = [](const std::string& label) { return std::ranges::count_if(label, core::is_digit) >= 4; };
    if (cells.levels().empty() ||
        (std::ranges::is_sorted(cells.levels()) && std::ranges::all_of(levels.labels, is_dated))) {
      const std::size_t row = std::ranges::find(levels.of_row, static_cast<Index>(fault.label)) - levels.of_row.begin();
      throw InputError(fmt::format("{}: `{}` in column `{}` has no place in time; {}", data.where(row), cells.text(row),
                                   cells.name(), fault.what()));
    }
  }
  core::LabelOrder given{.kind = "its levels in their order"};
  for (const std::string& label : levels.labels) {
    given.places.push_back(static_cast<double>(std::ranges::find(cells.levels(), label) - cells.levels().begin()));
  }
  return given;
}

/// The order and the step that were taken, and the steps that are longer than the shortest.
std::string reading_of(const std::string& name, const Levels& times, const core::LabelOrder& order) {
  const Vector& at = times.positions;
  if (at.size() < 2) return {};
  double shortest = core::infinity;
  for (Index k = 1; k < count(at); ++k) shortest = std::min(shortest, at[k] - at[k - 1]);
  std::vector<Index> gaps;
  for (Index k = 1; k < count(at); ++k) {
    if (at[k] - at[k - 1] > 1.001 * shortest) gaps.push_back(k);
  }
  std::string text;
  if (!order.kind.empty()) {
    text = fmt::format("was read as {}, from `{}` to `{}`, in steps of {}{:g}{}{}{}", order.kind, times.labels.front(),
                       times.labels.back(), gaps.empty() ? "" : "at least ", shortest, order.unit.empty() ? "" : " ",
                       order.unit, shortest == 1 || order.unit.empty() ? "" : "s");
  }
  if (!gaps.empty() && !order.adjoining) {
    text += fmt::format("{}has {} between `{}` and `{}`", text.empty() ? "" : ", and ",
                        gaps.size() == 1 ? "a gap" : fmt::format("{} gaps, the first", gaps.size()),
                        times.labels[gaps[0] - 1], times.labels[gaps[0]]);
  }
  return text.empty() ? text
                      : fmt::format("`{}` {}{}", name, text, gaps.empty() ? "" : "; times keep their true spacing");
}

}  // namespace

Levels times_of(const Table& data, const std::string& column) {
  const Column& cells = data[column];
  const Levels levels = levels_by_value(cells);
  const core::LabelOrder order = order_of(levels, cells, data);
  Levels times = placed(levels, order.places);
  times.reading = reading_of(column, times, order);
  return times;
}

}  // namespace lapwing::formula
