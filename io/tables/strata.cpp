#include "io/tables/strata.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/likeness.hpp"
#include "core/ordered_labels.hpp"
#include "core/strings.hpp"
#include "core/totals.hpp"

namespace lapwing::io {
namespace {

std::vector<Column> columns_named(const Table& table, const std::vector<std::string>& names,
                                  const std::string& except = {}) {
  std::vector<Column> columns;
  for (const std::string& name : names) {
    if (name != except) columns.push_back(table[name]);
  }
  return columns;
}

/// A total doubles the counts even in a column that is not among the strata, since the rows are added up over it.
void drop_totals(Table& rows, const std::string& name, const Standardisation& names, Table& result) {
  const Column labels = rows[name];
  const std::vector<core::View> amounts = {rows[names.population].numbers(), rows[names.cases].numbers()};
  const std::vector<core::Index> groups = core::groups_of(columns_named(rows, names.by, name), rows.rows());
  auto total = core::total_among(labels, groups, amounts);
  if (!total) return;
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    if (labels.text(row) != *total) kept.push_back(row);
  }
  result.add_note(fmt::format("left out {} whose `{}` is {}, as totals of the others",
                              core::counted(rows.rows() - kept.size(), "row"), name, core::excerpt(*total)));
  rows = rows.select(kept);
}

/// Subtotals such as `0-64` beside `0-44` and `45-64`. Different years or areas may have different bands.
void refuse_overlapping_ages(const Table& rows, const Column& labels, const std::vector<core::Index>& group_of_row) {
  std::vector<std::set<std::string>> of_group(rows.rows() == 0 ? 0 : std::ranges::max(group_of_row) + 1);
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const std::string label = labels.text(row);
    if (std::ranges::any_of(label, core::is_digit)) of_group[group_of_row[row]].insert(label);
  }
  for (const std::set<std::string>& group : std::set(of_group.begin(), of_group.end())) {
    try {
      core::age_bands(std::vector(group.begin(), group.end()));
    } catch (const core::UnorderedLabel& fault) {
      if (std::string_view(fault.what()).find("overlap") == std::string_view::npos) continue;
      throw InputError(fmt::format("in `{}`, {}", labels.name(), fault.what()));
    }
  }
}

bool holds_ages(const Column& labels) {
  const std::string name = core::unaccented(labels.name());
  const auto is_in_name = [&](std::string_view word) {
    return name.starts_with(word) || name.find('_' + std::string(word)) != std::string::npos;
  };
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"age", "alter", "edad", "eta", "idade", "leeftijd"}, is_in_name);
}

}  // namespace

Table counted_once(Table rows, const Standardisation& names, Table& result) {
  for (const Column& ids : columns_named(rows, names.by)) {
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      if (!ids.has_text() || !core::has_lost_digits(ids.text(row))) continue;
      throw InputError(
          fmt::format("{}: a spreadsheet has rounded the id `{}`, and its digits are lost; take the ids from the "
                      "source again, as text",
                      rows.where(row), ids.text(row)));
    }
  }
  std::vector<std::string> keys = names.strata;
  keys.insert(keys.end(), names.by.begin(), names.by.end());
  for (const Column& column : std::vector(rows.columns())) {
    const bool amount = column.name() == names.cases || column.name() == names.population;
    if (!amount && (!column.is_numeric() || std::ranges::count(keys, column.name()) > 0))
      drop_totals(rows, column.name(), names, result);
  }
  for (const Column& labels : columns_named(rows, names.strata)) {
    if (labels.is_numeric() || !holds_ages(labels)) continue;
    refuse_overlapping_ages(rows, labels, core::groups_of(columns_named(rows, keys, labels.name()), rows.rows()));
  }
  if (auto text = core::repeated_rows_warning(rows, columns_named(rows, keys))) result.add_warning(std::move(*text));
  return rows;
}

}  // namespace lapwing::io
