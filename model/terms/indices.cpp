#include "model/terms/indices.hpp"

#include <map>

#include "formula/evaluate.hpp"

namespace lapwing::model {
namespace {

/// The pairs that occur, in the order of the first's levels and then the second's.
Column crossing_column(std::string name, const Column& left, const Column& right) {
  const Levels first = levels_of(left);
  const Levels second = levels_of(right);
  std::map<std::pair<Index, Index>, std::string> pairs;
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < left.size(); ++row) {
    const std::pair pair(first.of_row[row], second.of_row[row]);
    const auto [found, is_new] = pairs.try_emplace(pair);
    if (is_new) found->second = first.labels[pair.first] + ":" + second.labels[pair.second];
    cells.push_back(found->second);
  }
  std::vector<std::string> labels = mapped(pairs, [](const auto& each) { return each.second; });
  std::vector<std::string> sorted = labels;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end()) {
    throw InputError(
        fmt::format("two levels of `{}` would both be called `{}`; take the colons out of its columns", name, *twice));
  }
  return Column::factor(std::move(name), std::move(cells), std::move(labels));
}

/// So that values which differ only by the rounding of their arithmetic are one level.
double to_digits(double value, int digits) { return *parse_number(fmt::format("{:.{}g}", value + 0.0, digits)); }

}  // namespace

Column index_column(const Expression& index, const Table& data) {
  const bool is_wrapped = (index.is_call("factor") || index.is_call("as.factor")) && index.arguments.size() == 1;
  if (is_wrapped || index.is_operation("(", 1)) return index_column(index.arguments[0], data);
  if (index.kind == Expression::Kind::name) {
    const Column& column = data[index.word];
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (column.is_missing(row)) throw undefined_at(index, data, row);
    }
    return column;
  }
  std::string name = source_of(index);
  if (index.is_operation(":"))
    return crossing_column(name, index_column(index.arguments[0], data), index_column(index.arguments[1], data));
  if (!is_categorical(index, data))
    return {name, mapped(finite_numbers_of(index, data), [](double value) { return to_digits(value, 12); })};
  Levels levels = factor_of(index, data);
  if (const Index row = position_of(levels.of_row, -1); row < count(levels.of_row))
    throw undefined_at(index, data, row);
  std::vector<std::string> cells = mapped(levels.of_row, [&](Index level) { return levels.labels[level]; });
  return Column::factor(name, std::move(cells), std::move(levels.labels));
}

Table with_index(Table data, const Column& index) {
  data.set(index);
  return data;
}

Vector bin_edges(View values, Index bins) {
  const auto [low, high] = std::ranges::minmax(values);
  Vector edges;
  for (Index k = 0; k <= bins; ++k) edges.push_back(std::lerp(low, high, static_cast<double>(k) / bins));
  return edges;
}

Index bin_of(View edges, double value) {
  if (!(value >= edges.front() && value <= edges.back())) return -1;
  return static_cast<Index>(std::upper_bound(edges.begin(), edges.end() - 1, value) - edges.begin()) - 1;
}

Levels binned(View edges, View values) {
  // Labels have enough digits to place each midpoint within a hundredth of a bin.
  const int digits = 3 + static_cast<int>(std::ceil(std::log10(largest_size(edges) / (edges[1] - edges[0]))));
  Levels bins{.of_row = mapped(values, [&](double value) { return bin_of(edges, value); })};
  for (Index k = 0; k + 1 < count(edges); ++k) {
    bins.positions.push_back(std::midpoint(edges[k], edges[k + 1]));
    bins.labels.push_back(number_text(to_digits(bins.positions.back(), digits)));
  }
  return bins;
}

}  // namespace lapwing::model
