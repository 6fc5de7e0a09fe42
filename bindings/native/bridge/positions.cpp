#include "positions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_set>

#include "frames.hpp"
#include "geography.hpp"
#include "lapwing/error.hpp"
#include "settings.hpp"

namespace lapwing::bridge {
namespace {

/// A way of joining: for each area of the graph its row, or -1.
using Reading = std::vector<int>;

/// The first row of each id, in the data's order.
Reading first_rows(const Column& ids) {
  std::unordered_set<std::string> seen;
  Reading rows;
  for (std::size_t row = 0; row < ids.size(); ++row) {
    if (seen.insert(ids.text(row)).second) rows.push_back(static_cast<int>(row));
  }
  return rows;
}

Reading matched(const Numbers& of_area, const Numbers& of_row) {
  std::map<double, int> rows;
  for (std::size_t row = 0; row < of_row.size(); ++row) {
    if (!std::isnan(of_row[row])) rows.emplace(of_row[row], row);
  }
  Reading reading;
  for (const double number : of_area)
    reading.push_back(!std::isnan(number) && rows.contains(number) ? rows[number] : -1);
  return reading;
}

struct Places {
  Numbers x;
  Numbers y;

  /// NaN if either has no place.
  double distance(int a, int b) const {
    return a < 0 || b < 0 ? NAN : std::hypot(x.at(a) - x.at(b), y.at(a) - y.at(b));
  }

  /// The mean distance between neighbours.
  double link_length(const Graph& graph, const Reading& rows) const {
    if (rows.size() != graph.size()) return NAN;
    Mean mean;
    for (int area = 0; area < std::ssize(rows); ++area) {
      for (const int other : graph.neighbours(area)) mean.add(distance(rows[area], rows[other]));
    }
    return mean.value();
  }

  /// The mean distance between any two, from a few hundred of them.
  double pair_length(const Reading& rows) const {
    const std::size_t step = 1 + rows.size() / 400;
    Mean mean;
    for (std::size_t a = 0; a < rows.size(); a += step) {
      for (std::size_t b = 0; b < a; b += step) mean.add(distance(rows[a], rows[b]));
    }
    return mean.value();
  }

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
    void add(double value) {
      if (std::isnan(value)) return;
      sum += value;
      ++count;
    }
    double value() const { return sum / count; }
  };
};

[[noreturn]] void refuse_positions(const std::string& column, std::string_view evidence) {
  throw InputError(
      fmt::format("the areas of `graph` seem to be numbered by row, and not by `{0}`: {1}. Give as `graph_ids` the "
                  "`{0}` of each area "
                  "in the order that the graph was made in, or leave `graph` out and give the polygons",
                  column, evidence));
}

}  // namespace

Texts examine_positions(Arguments& arguments) {
  const auto formula = arguments.text("formula");
  const std::string area_column = formula ? options::columns_of(*formula).area : "id";
  const Table data = table_from(arguments.required("data"), "data");
  const Column* ids = find_in_any_case(data, arguments.text("id").value_or(area_column));
  if (ids == nullptr || area_column.empty()) return {};
  const Graph graph = graph_from(arguments, data, ids->name());
  const auto size = static_cast<double>(graph.size());
  const bool confirmed = arguments.has("graph_ids");

  const Reading by_row = first_rows(*ids);
  Reading by_id(graph.size(), -1);
  for (const int row : by_row) {
    if (const auto area = graph.find(ids->text(row))) by_id[*area] = row;
  }
  const Column names("", graph.ids());
  Numbers numbers(names.numbers().begin(), names.numbers().end());
  const bool counts_areas = std::ranges::all_of(numbers, [&](double k) { return k >= 0 && k <= size; });
  const bool in_order = counts_areas && std::ranges::is_sorted(numbers);
  if (in_order) {
    const double first = arguments.number("first").value_or(1);
    for (std::size_t k = 0; k < numbers.size(); ++k) numbers[k] = first + static_cast<double>(k);
  }
  const Reading by_label = matched(numbers, arguments.numbers("labels"));
  const Places places{arguments.numbers("x"), arguments.numbers("y")};

  if (!confirmed && !in_order && by_id != by_row) {
    if (by_label == by_row) {
      refuse_positions(ids->name(), "they bear the labels that the rows had before they were sorted or filtered");
    }
    if (counts_areas && places.x.empty() && arguments.flag("named_by_rows")) {
      refuse_positions(ids->name(), "it was made from sorted polygons, and took their old row names");
    }
  }
  if (places.x.empty()) return {};

  // On a map, neighbours are far nearer than areas taken at random. If they are joined wrongly they are not.
  const double near = 0.75 * places.pair_length(by_row);
  const double length = places.link_length(graph, by_id);
  const auto links = static_cast<double>(graph.edges());
  for (const Reading* other : {&by_row, &by_label}) {
    const double shorter = places.link_length(graph, *other);
    // Two neighbours that change places can save the length of a link or two by chance.
    if (!confirmed && shorter < near && (length - shorter) * links > 4 * shorter) {
      refuse_positions(ids->name(), other == &by_row ? "its neighbours lie together on the map only if area k is row k"
                                                     : "it fits the map only in the order that the rows had before "
                                                       "they were sorted");
    }
  }
  // On a small map, or with a fifth of all areas as neighbours, even right ones are not much nearer than others.
  if (!(length > near && size >= 30 && 2 * links < size * size / 5)) return {};
  if (counts_areas && !confirmed) refuse_positions(ids->name(), "its neighbours lie all over the map");
  return {fmt::format(
      "the neighbours in `graph` lie all over the map; unless that is meant, its ids are not those of `{}`, "
      "or are in the wrong order",
      ids->name())};
}

}  // namespace lapwing::bridge
