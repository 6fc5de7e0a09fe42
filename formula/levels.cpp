#include "formula/levels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <unordered_map>

#include "core/join.hpp"
#include "core/likeness.hpp"
#include "core/text.hpp"

namespace lapwing::formula {
namespace {

using core::count;
using core::Index;

/// Puts level order[k] in place k.
Levels permuted(Levels levels, const std::vector<Index>& order) {
  std::vector<Index> place(order.size());
  std::vector<std::string> labels;
  labels.reserve(order.size());
  for (const Index level : order) {
    place[level] = count(labels);
    labels.push_back(std::move(levels.labels[level]));
  }
  levels.labels = std::move(labels);
  for (Index& level : levels.of_row) level = level < 0 ? level : place[level];
  return levels;
}

/// In the order of core::label_less, reading each number once.
Levels sorted(Levels levels) {
  core::Vector values;
  for (const std::string& label : levels.labels) values.push_back(core::parse_number(label).value_or(core::infinity));
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](Index a, Index b) {
    return std::tie(values[a], levels.labels[a]) < std::tie(values[b], levels.labels[b]);
  });
  return permuted(std::move(levels), order);
}

template <class Label>
Levels coded(const Column& column, const Label& label_of_row) {
  Levels levels{.of_row = std::vector<Index>(column.size(), -1)};
  std::unordered_map<std::string, Index> seen;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (column.is_missing(row)) continue;
    const auto [entry, is_new] = seen.try_emplace(label_of_row(row), count(levels.labels));
    if (is_new) levels.labels.push_back(entry->first);
    levels.of_row[row] = entry->second;
  }
  levels = sorted(std::move(levels));
  return column.levels().empty() ? levels : reordered(levels, column.levels());
}

}  // namespace

Levels levels_of(const Column& column) {
  return coded(column, [&](std::size_t row) { return column.text(row); });
}

Levels levels_by_value(const Column& column) {
  if (!column.is_numeric()) return levels_of(column);
  return coded(column, [&](std::size_t row) {
    std::string text = column.text(row);
    const bool code = text.find_first_not_of("0123456789") == std::string::npos;  // keeps its leading zeros
    return code ? text : core::number_text(column.numbers()[row]);
  });
}

Levels reordered(const Levels& levels, const std::vector<std::string>& first) {
  std::unordered_map<std::string, Index> rank;
  for (const std::string& label : first) rank.try_emplace(label, count(rank));
  std::vector<Index> ranks;
  for (const std::string& label : levels.labels) ranks.push_back(rank.try_emplace(label, count(rank)).first->second);
  std::vector<Index> order(ranks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](Index a, Index b) { return ranks[a] < ranks[b]; });
  return permuted(levels, order);
}

std::optional<std::string> look_alike_warning(const std::string& name, const Levels& levels) {
  if (const auto rounded = std::ranges::find_if(levels.labels, core::has_lost_digits); rounded != levels.labels.end()) {
    return fmt::format(
        "a spreadsheet has rounded ids of `{}` such as `{}`, so that different ones may have become one; their digits "
        "are lost, so take them from the source again, as text",
        name, *rounded);
  }
  const auto warning = [&](Index one, Index other) {
    return fmt::format(
        "`{}` has both `{}` and `{}`, which are taken as different levels; if they are one, write them alike", name,
        levels.labels[one], levels.labels[other]);
  };
  std::unordered_map<std::string, Index> words;
  std::optional<double> previous;  // Numbers are in order, so equal ones are neighbours.
  for (Index level = 0; level < count(levels.labels); ++level) {
    const std::optional<double> number = core::parse_number(levels.labels[level]);
    if (number && number == previous) return warning(level - 1, level);
    previous = number;
    if (number) continue;
    std::string plain = core::folded(levels.labels[level]);
    if (plain.ends_with('.')) plain.pop_back();
    const auto [entry, is_new] = words.try_emplace(std::move(plain), level);
    if (!is_new) return warning(entry->second, level);
  }
  return std::nullopt;
}

}  // namespace lapwing::formula
