#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/graphs/edge_columns.hpp"
#include "io/tables/numbers.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

bool has_word(const std::string& name, std::string_view word) {
  const std::size_t at = name.find(word);
  if (at == std::string::npos || (at > 0 && core::is_letter(name[at - 1]))) return false;
  const std::string_view rest = std::string_view(name).substr(at + word.size());
  return rest.empty() || !core::is_letter(rest[0]) || core::is_one_of(rest, {"id", "fid", "code", "node"});
}

bool names_neighbour(const std::string& name) {
  const bool counts = name.starts_with("n_") || name.starts_with("num") || has_word(name, "count");
  return !counts && ((name.find("neighbo") != std::string::npos && name.find("hood") == std::string::npos) ||
                     has_word(name, "nbr") || name == "nid" || has_word(name, "adjacent"));
}

/// Whether two names, in lower case, are those that programs and agencies give to the two ends of a link.
bool name_both_ends(const std::string& from, const std::string& to) {
  using Pair = std::pair<std::string_view, std::string_view>;
  constexpr std::array<Pair, 10> words = {{{"from", "to"},
                                           {"source", "target"},
                                           {"origin", "destination"},
                                           {"src", "dst"},
                                           {"src", "nbr"},
                                           {"in", "near"},
                                           {"input", "target"},
                                           {"left", "right"},
                                           {"row", "col"},
                                           {"row", "column"}}};
  if (std::ranges::any_of(words,
                          [&](const Pair& ends) { return has_word(from, ends.first) && has_word(to, ends.second); }))
    return true;
  if (from.empty() || from.size() != to.size() || from.substr(0, from.size() - 1) != to.substr(0, to.size() - 1))
    return false;
  // One stem with two endings. `V1` and `V2` are a matrix's, and `A1` and `A2` are areas.
  const std::string stem = from.substr(0, from.size() - 1);
  const std::string endings = {from.back(), to.back()};
  const auto stems = {"id", "node", "area", "code", "fips", "region", "county", "name", "zone"};
  const bool known = std::ranges::any_of(stems, [&](const char* word) { return stem.find(word) != std::string::npos; });
  return stem.empty() ? endings == "ij" : known && core::is_one_of(endings, {"12", "ab", "xy", "ij"});
}

bool names_code(const std::string& name) {
  return std::ranges::any_of(std::array{"id", "code", "fips", "cd"},
                             [&](const char* word) { return name.find(word) != std::string::npos; });
}

/// The share of the values of either column that both have. The two ends of links have much the same.
double overlap(const RawTable::Column& one, const RawTable::Column& other) {
  const std::unordered_set<std::string_view> first(one.cells.begin(), one.cells.end());
  const std::unordered_set<std::string_view> second(other.cells.begin(), other.cells.end());
  const auto both =
      std::ranges::count_if(first, [&](std::string_view cell) { return !cell.empty() && second.contains(cell); });
  return static_cast<double>(both) / static_cast<double>(first.size() + second.size() - both);
}

/// The best pair by their names and, among those, by their values, with codes before the names of areas.
std::optional<EdgeColumns> named_ends(const RawTable& table, const Fields& names,
                                      const std::vector<std::size_t>& used) {
  constexpr std::size_t most_compared = 40;
  std::optional<EdgeColumns> best;
  double best_score = -1;
  for (const std::size_t to : std::span(used).first(std::min(used.size(), most_compared))) {
    for (const std::size_t from : std::span(used).first(std::min(used.size(), most_compared))) {
      const bool both = name_both_ends(names[from], names[to]);
      if (!both && (!names_neighbour(names[to]) || names_neighbour(names[from]))) continue;
      const double shared = used.size() == 2 ? 0 : overlap(table.columns[from], table.columns[to]);
      const double score = (both ? 4 : 0) + (names[from].empty() ? 0 : 0.1) + shared * (names_code(names[to]) ? 2 : 1);
      if (score > best_score) best = {from, {to}};
      best_score = std::max(best_score, score);
    }
  }
  return best;
}

/// `neighbour1`, `neighbour2` and so on all hold neighbours.
void add_numbered_columns(EdgeColumns& columns, const Fields& names) {
  const auto stem = [&](std::size_t k) { return names[k].substr(0, names[k].find_last_not_of("0123456789") + 1); };
  const std::size_t first = columns.to[0];
  for (std::size_t k = 0; k < names.size() && names_neighbour(names[first]); ++k) {
    if (k != first && stem(k) == stem(first)) columns.to.push_back(k);
  }
}

bool is_edge_header(const Fields& fields) {
  constexpr std::size_t most_columns = 40;
  if (fields.size() < 2 || fields.size() > most_columns || std::ranges::any_of(fields, looks_numeric)) return false;
  Fields names;
  for (const std::string& field : fields) names.push_back(core::lower_case(field));
  // Above a matrix, `area1` and `area2` go on with `area3`.
  if (std::ranges::any_of(names, [](const auto& name) { return name.ends_with('3') && !names_neighbour(name); }))
    return false;
  return std::ranges::any_of(names, [&](const std::string& to) {
    return (names_neighbour(to) && to.size() < 30) ||
           std::ranges::any_of(names, [&](const std::string& from) { return name_both_ends(from, to); });
  });
}

}  // namespace

std::optional<std::size_t> find_edge_header(const std::vector<Fields>& records) {
  constexpr std::size_t most_titles = 10;
  // Areas may be called `zone1` and `zone2` too, but they come up again.
  const auto is_header = [&](std::size_t k) {
    const auto shares_cell = [&](const Fields& other) {
      return other != records[k] && std::ranges::any_of(other, [&](const auto& cell) {
               return !cell.empty() && std::ranges::count(records[k], cell) > 0;
             });
    };
    return k < records.size() && is_edge_header(records[k]) &&
           std::none_of(records.begin() + static_cast<std::ptrdiff_t>(k), records.end(), shares_cell);
  };
  for (std::size_t k = 0; k < most_titles; ++k) {
    if (!is_header(k)) continue;
    const bool is_title =
        std::ranges::any_of(records[k], [](const auto& cell) { return names_neighbour(core::lower_case(cell)); }) &&
        is_header(k + 1);
    return is_title ? k + 1 : k;
  }
  return std::nullopt;
}

EdgeColumns choose_edge_columns(RawTable& table) {
  Fields names;
  std::vector<std::size_t> used;
  for (const RawTable::Column& column : table.columns) {
    if (!std::ranges::all_of(column.cells, &std::string::empty) || (names.size() < 2 && !column.name.empty()))
      used.push_back(names.size());
    names.push_back(core::lower_case(column.name));
  }
  if (used.size() > 2 && names[used[0]].empty()) used.erase(used.begin());  // R's and pandas' row names
  const auto named = named_ends(table, names, used);
  if (!named && (used.size() < 2 || used.size() > 3)) {
    throw InputError(fmt::format(
        "{} has {}, and its header does not show which hold the two ids of a link; name those `from` and `to`",
        table.source, core::counted(used.size(), "column")));
  }
  EdgeColumns columns = named.value_or(EdgeColumns{used[0], {used[1]}});
  add_numbered_columns(columns, names);
  std::erase_if(used, [&](std::size_t k) { return k == columns.from || std::ranges::count(columns.to, k) > 0; });

  const auto is_weight = [&](std::size_t k) {
    return core::is_one_of(names[k], {"w", "wt", "wij", "weight", "weights"});
  };
  if (const auto found = std::ranges::find_if(used, is_weight); found != used.end()) {
    columns.weight = *found;
  } else if (used.size() == 1 && used[0] > columns.to[0] && !names[columns.to[0]].starts_with("nbr_") &&
             std::ranges::any_of(table.columns[used[0]].cells, looks_numeric)) {
    columns.weight = used[0];
    table.notes.push_back(fmt::format("took {} as weights; if it is not, give the option `symmetrise binary`",
                                      core::excerpt(table.columns[used[0]].name)));
  }
  Fields others;
  for (const std::size_t k : used) {
    if (k != columns.weight) others.push_back(table.columns[k].name);
  }
  if (!others.empty()) {
    table.notes.push_back(fmt::format("took `{}` and `{}` for the ids, and ignored {}",
                                      table.columns[columns.from].name, table.columns[columns.to[0]].name,
                                      core::listed(others, 5)));
  }
  return columns;
}

}  // namespace lapwing::io
