#include "core/graph_join.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "core/graph_data.hpp"
#include "core/join.hpp"
#include "core/likeness.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

/// The column that the graph's file names as its key, if it is another that fits the graph, and joins differently.
const Column* rival_key(const Table& data, const Column& used, const Graph& graph) {
  for (const Column& column : data.columns()) {
    if (graph.data().key.empty() || lower_case(column.name()) != lower_case(graph.data().key)) continue;
    bool differs = false;
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (!graph.find(column.text(row))) return nullptr;
      differs = differs || column.text(row) != used.text(row);
    }
    if (differs) return &column;
  }
  return nullptr;
}

/// An area without rows whose id is nearly that of one with rows is often a slip in the graph's file, which has then
/// taken a link from the true area. Real areas also have names a letter apart, but a slip has just the one link.
std::optional<std::string> slip_warning(const std::vector<std::string>& empty, const std::vector<std::string>& used,
                                        const Graph& graph) {
  std::unordered_map<std::string, const std::string*> known;
  const auto plain = [](const std::string& id) {
    const auto number = parse_number(id);
    return number ? number_text(*number) : folded(unaccented(id));
  };
  for (const std::string& id : used) known.emplace(plain(id), &id);
  for (const std::string& id : empty) {
    const auto found = known.find(plain(id));
    const std::string* twin = found == known.end() ? nullptr : found->second;
    const auto neighbours = graph.neighbours(graph.find(id).value_or(0));
    if (twin == nullptr && id.size() > 3 && neighbours.size() == 1) {
      const auto near =
          std::ranges::find_if(used, [&](const std::string& other) { return differ_by_a_slip(id, other); });
      if (near != used.end()) twin = &*near;
    }
    if (twin == nullptr) continue;
    return fmt::format(
        "the graph's area `{}` has no row and looks like `{}`, but for letter case or spelling; if they are one area, "
        "write them alike in {}",
        id, *twin, graph.source().empty() ? "the graph" : graph.source());
  }
  return std::nullopt;
}

}  // namespace

GraphJoin join_to_graph(const Table& data, const std::string& column, const Graph& graph,
                        const std::vector<std::string>& ids) {
  const std::string owner = graph.source().empty() ? "the graph" : "the graph " + graph.source();
  GraphJoin join;
  const Column* rival = rival_key(data, data[column], graph);
  const std::string keyed =
      rival == nullptr ? "" : fmt::format("the header of {} says that its ids are those of `{}`", owner, rival->name());
  try {
    join.area_of_row =
        join_ids(data, column, ids, graph.data().numbered ? owner + ", which has no ids but its positions" : owner);
  } catch (const InputError& error) {
    if (rival == nullptr) throw;
    throw InputError(fmt::format("{}; {}", error.what(), keyed));
  }
  if (rival != nullptr) {
    join.warnings.push_back(
        fmt::format("{}, but the formula joins by `{}`, which gives rows other areas; use `{}` in its place", keyed,
                    column, rival->name()));
  }

  std::vector<bool> has_row(ids.size());
  for (const int area : join.area_of_row) has_row[area] = true;
  if (std::ranges::count(has_row, false) == 0) return join;
  std::vector<std::string> empty;
  std::vector<std::string> used;
  for (std::size_t area = 0; area < ids.size(); ++area) (has_row[area] ? used : empty).push_back(ids[area]);
  const bool one = empty.size() == 1;
  join.notes.push_back(fmt::format("{} of the graph's {} areas {} no row in the data, and {} still estimated: {}",
                                   empty.size(), ids.size(), one ? "has" : "have", one ? "is" : "are",
                                   listed(empty, 5)));
  if (auto text = slip_warning(empty, used, graph)) join.warnings.push_back(std::move(*text));
  return join;
}

}  // namespace lapwing::core
