#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "core/join.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "model/build.hpp"

namespace lapwing::model {

Table with_lookup(Table data, const Table& lookup) {
  const auto is_new = [&](const Column& column) { return data.find(column.name()) == nullptr; };
  if (std::ranges::none_of(lookup.columns(), is_new)) return data;
  const std::string name = lookup.source().empty() ? "the lookup" : "the lookup " + lookup.source();
  const auto column_like = [](const Table& table, const std::string& wanted) {
    const auto found = std::ranges::find(table.columns(), lower_case(wanted),
                                         [](const Column& each) { return lower_case(each.name()); });
    return table.find(wanted) != nullptr || found == table.columns().end() ? table.find(wanted) : &*found;
  };
  const bool by_id = column_like(lookup, "id") != nullptr && column_like(data, "id") != nullptr;
  const Column& key = by_id ? *column_like(lookup, "id") : lookup.columns().front();
  if (column_like(data, key.name()) == nullptr) {
    throw InputError(fmt::format(
        "the data have no column `{}`, by which {} is joined; begin it with a column of theirs", key.name(), name));
  }
  std::vector<std::string> ids;
  std::unordered_set<std::string> seen;
  for (std::size_t row = 0; row < key.size(); ++row) {
    if (seen.insert(ids.emplace_back(key.text(row))).second) continue;
    throw InputError(
        fmt::format("{}: `{}` is `{}` again; give each one row", lookup.where(row), key.name(), ids.back()));
  }
  const std::vector<int> places = join_ids(data, column_like(data, key.name())->name(), ids, name);
  const std::vector<std::size_t> rows(places.begin(), places.end());
  std::vector<std::string> shared;
  for (const Column& column : lookup.columns()) {
    if (!is_new(column) && &column != &key) shared.push_back(column.name());
    if (is_new(column)) data.set(column.select(rows));
  }
  if (!shared.empty())
    data.add_note(fmt::format("both the data and {} have {}; the data's are used", name, listed(shared)));
  return data;
}

}  // namespace lapwing::model
