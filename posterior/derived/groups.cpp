#include "posterior/derived/groups.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "core/ordered_labels.hpp"
#include "core/text.hpp"

namespace lapwing::posterior {

using core::count;
using core::Index;

namespace {

bool is_conditioned(const std::string& column, const Conditions& conditions) {
  return std::ranges::count(conditions, column, &Condition::column) > 0;
}

}  // namespace

formula::Levels ordered_levels(const Table& data, const std::string& column) {
  formula::Levels levels = formula::levels_by_value(data[column]);
  if (const auto missing = std::ranges::find(levels.of_row, -1); missing != levels.of_row.end()) {
    throw InputError(
        fmt::format("{}: `{}` is missing; fill it in", data.where(missing - levels.of_row.begin()), column));
  }
  try {
    core::Vector places = core::order_labels(levels.labels, column).places;
    std::vector<Index> order(places.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Index k) { return places[k]; });
    std::vector<std::string> labels;
    for (const Index k : order) labels.push_back(levels.labels[k]);
    levels = formula::reordered(levels, labels);
    std::ranges::sort(places);
    levels.positions = std::move(places);
  } catch (const core::UnorderedLabel&) {  // NOLINT(*-empty-catch): such labels keep the order of a factor's
  }
  return levels;
}

Groups::Groups(const Table& data, std::vector<std::string> by) : data_(data), by_(std::move(by)) {
  for (const std::string& column : by_) levels_.push_back(ordered_levels(data, column));
  std::map<std::vector<Index>, std::size_t> firsts;
  for (Index row = 0; row < data.rows(); ++row) firsts.try_emplace(key_of(row, {}), row);
  for (const auto& [key, row] : firsts) first_rows_.push_back(row);
}

std::vector<Index> Groups::key_of(Index row, const Conditions& conditions) const {
  std::vector<Index> key;
  for (Index k = 0; k < count(by_); ++k) {
    if (!is_conditioned(by_[k], conditions)) key.push_back(levels_[k].of_row[row]);
  }
  return key;
}

Table Groups::labels() const {
  Table table;
  for (const std::string& column : by_) table.set(data_[column].select(first_rows_));
  return table;
}

std::vector<std::string> Groups::ordered_columns() const {
  std::vector<std::string> names;
  for (Index k = 0; k < count(by_); ++k) {
    if (levels_[k].positions.size() > 2) names.push_back(by_[k]);
  }
  return names;
}

std::string Groups::where(Index group, const Conditions& conditions) const {
  Conditions all;
  for (const std::string& column : by_) {
    if (!is_conditioned(column, conditions)) all.push_back({column, data_[column].text(first_rows_[group])});
  }
  all.insert(all.end(), conditions.begin(), conditions.end());
  std::string text;
  for (const auto& [column, value, sign] : all)
    text += fmt::format(" {} `{}` {} {}", text.empty() ? "where" : "and", column, sign == "=" ? "is" : sign, value);
  return text;
}

Members Groups::members(const Conditions& conditions) const {
  std::vector<bool> meets(data_.rows(), true);
  for (const Condition& condition : conditions) {
    const std::vector<bool> own = rows_meeting(condition, data_);
    for (std::size_t row = 0; row < meets.size(); ++row) meets[row] = meets[row] && own[row];
  }
  std::map<std::vector<Index>, std::vector<Index>> rows;
  for (Index row = 0; row < count(meets); ++row) {
    if (meets[row]) rows[key_of(row, conditions)].push_back(row);
  }
  Members members;
  for (Index group = 0; group < size(); ++group) {
    if (!members.emplace_back(rows[key_of(static_cast<Index>(first_rows_[group]), conditions)]).empty()) continue;
    throw InputError(fmt::format("there is no row{}; add one, with an empty response", where(group, conditions)));
  }
  return members;
}

}  // namespace lapwing::posterior
