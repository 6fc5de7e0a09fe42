#include "lapwing/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/graph_data.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing {
namespace {

using core::GraphData;
using core::Index;
using core::SparseMatrix;

/// Weights that differ by less than this fraction differ only by rounding.
constexpr double weight_rounding = 1e-9;

[[noreturn]] void refuse_graph(const GraphData& graph, const std::string& cause) {
  throw InputError(graph.source.empty() ? cause : graph.source + ": " + cause);
}

/// Orders as core::label_less does, without parsing the ids at each comparison.
std::pair<double, std::string_view> id_key(const GraphData& graph, Index area) {
  return {graph.id_value[area], graph.ids[area]};
}

double value_of_id(std::string_view id) { return core::parse_number(id).value_or(core::infinity); }

void index_ids(GraphData& graph) {
  graph.id_value.reserve(graph.ids.size());
  for (const std::string& id : graph.ids) {
    if (id.empty()) refuse_graph(graph, fmt::format("area {} has no id; give it one", graph.id_value.size() + 1));
    graph.id_value.push_back(value_of_id(id));
  }
  graph.by_id.resize(graph.ids.size());
  std::iota(graph.by_id.begin(), graph.by_id.end(), 0);
  const auto key = [&](Index area) { return id_key(graph, area); };
  std::ranges::stable_sort(graph.by_id, {}, key);
  const auto repeat = std::ranges::adjacent_find(graph.by_id, {}, key);
  if (repeat != graph.by_id.end()) {
    refuse_graph(graph, fmt::format("areas {} and {} both have the id `{}`; give each area its own", repeat[0] + 1,
                                    repeat[1] + 1, graph.ids[*repeat]));
  }
}

/// Checks each link, and removes those of weight 0 and those from an area to itself.
void screen_links(GraphData& graph, std::vector<Link>& links) {
  const Index size = core::count(graph.ids);
  std::vector<std::string> own_neighbours;
  for (const auto& [from, to, weight] : links) {
    if (from < 0 || from >= size || to < 0 || to >= size) {
      refuse_graph(graph, fmt::format("a link joins positions {} and {}, but the {} areas have positions 0 to {}", from,
                                      to, size, size - 1));
    }
    if (weight < 0 || !std::isfinite(weight)) {
      refuse_graph(graph, fmt::format("the link from `{}` to `{}` has weight {}; weights must be finite and positive",
                                      graph.ids[from], graph.ids[to], weight));
    }
    if (from == to && weight > 0) own_neighbours.push_back(graph.ids[from]);
  }
  std::erase_if(links, [](const Link& link) { return link.from == link.to || link.weight == 0; });
  if (own_neighbours.empty()) return;
  graph.notes.push_back(
      fmt::format("an area cannot be its own neighbour; dropped that link for {}", core::listed(own_neighbours, 5)));
}

/// The links as a matrix, by a counting sort on rows. A link that is listed twice counts once.
SparseMatrix directed_weights(const GraphData& graph, const std::vector<Link>& links) {
  const Index size = core::count(graph.ids);
  std::vector<Index> start(graph.ids.size() + 1);
  for (const Link& link : links) ++start[link.from];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<std::pair<Index, double>> sorted(links.size());
  for (const Link& link : links) sorted[--start[link.from]] = {link.to, link.weight};

  SparseMatrix matrix{.columns = size};
  matrix.column.reserve(links.size());
  matrix.value.reserve(links.size());
  for (Index from = 0; from < size; ++from) {
    std::sort(sorted.begin() + start[from], sorted.begin() + start[from + 1]);
    for (Index e = start[from]; e < start[from + 1]; ++e) {
      const auto [to, weight] = sorted[e];
      if (e == start[from] || to != sorted[e - 1].first) {
        matrix.add(to, weight);
      } else if (weight != sorted[e - 1].second) {
        refuse_graph(graph, fmt::format("`{}` lists `{}` twice, with weights {} and {}; keep one", graph.ids[from],
                                        graph.ids[to], sorted[e - 1].second, weight));
      }
    }
    matrix.end_row();
  }
  return matrix;
}

/// Calls visit(column, W[row, column], W[column, row]) wherever either weight is there; the other is then 0.
template <class Visit>
void for_each_pair(const SparseMatrix& out, const SparseMatrix& back, Index row, const Visit& visit) {
  Index a = out.start[row];
  Index b = back.start[row];
  while (a < out.start[row + 1] || b < back.start[row + 1]) {
    const Index listed = a < out.start[row + 1] ? out.column[a] : out.columns;
    const Index listing = b < back.start[row + 1] ? back.column[b] : out.columns;
    const double forward = listed <= listing ? out.value[a++] : 0;
    const double backward = listing <= listed ? back.value[b++] : 0;
    visit(std::min(listed, listing), forward, backward);
  }
}

bool is_row_standardised(const SparseMatrix& weights) {
  for (Index row = 0; row < weights.rows(); ++row) {
    const auto first = weights.value.begin();
    const double sum = std::accumulate(first + weights.start[row], first + weights.start[row + 1], 0.0);
    if (sum > 0 && std::abs(sum - 1) > 0.05) return false;  // files round their weights, some to two decimals
  }
  return true;
}

std::string asymmetry(const GraphData& graph, const SparseMatrix& out, Link link, double backward) {
  if (link.weight == 0) {
    std::swap(link.from, link.to);
    std::swap(link.weight, backward);
  }
  const std::string& from = graph.ids[link.from];
  const std::string& to = graph.ids[link.to];
  const bool binary = std::ranges::all_of(out.value, [](double weight) { return weight == 1; });
  const std::string cause =
      backward == 0 ? fmt::format("`{0}` lists `{1}` as a neighbour, but `{1}` does not list `{0}`", from, to)
                    : fmt::format("`{0}` gives `{1}` the weight {2:.6g}, but `{1}` gives `{0}` {3:.6g}", from, to,
                                  link.weight, backward);
  if (!binary && is_row_standardised(out)) {
    return cause + "; the rows sum to 1, so undo their standardisation with the option `symmetrise binary`";
  }
  if (backward == 0) {
    return cause + "; the option `symmetrise either` links such pairs, and the option `symmetrise both` drops them" +
           (binary ? "" : " (the option `symmetrise binary` links them and sets every weight to 1)");
  }
  return cause +
         "; the option `symmetrise either` takes the mean, and the option `symmetrise binary` sets every weight to 1";
}

double joint_weight(double forward, double backward, Symmetrise rule) {
  if (rule == Symmetrise::binary) return 1;
  if (forward > 0 && backward > 0) return forward / 2 + backward / 2;
  return rule == Symmetrise::both ? 0 : forward + backward;
}

void set_weights(GraphData& graph, const SparseMatrix& out, Symmetrise rule) {
  const SparseMatrix back = out.transposed();
  SparseMatrix& weights = graph.weights;
  weights.columns = out.columns;
  weights.column.reserve(out.column.size());
  weights.value.reserve(out.column.size());
  std::size_t mended = 0;
  for (Index from = 0; from < out.rows(); ++from) {
    for_each_pair(out, back, from, [&](Index to, double forward, double backward) {
      if (std::abs(forward - backward) > weight_rounding * std::max(forward, backward)) {
        if (rule == Symmetrise::no) refuse_graph(graph, asymmetry(graph, out, {from, to, forward}, backward));
        if (from < to) ++mended;
      }
      if (const double weight = joint_weight(forward, backward, rule); weight > 0) weights.add(to, weight);
    });
    weights.end_row();
  }
  if (mended > 0) graph.notes.push_back(fmt::format("symmetrised {} pair{} of areas", mended, mended == 1 ? "" : "s"));
}

std::vector<Index> connected_pieces(const SparseMatrix& weights) {
  std::vector<Index> piece(weights.rows(), -1);
  std::vector<Index> pending;
  Index pieces = 0;
  for (Index seed = 0; seed < weights.rows(); ++seed) {
    if (piece[seed] >= 0) continue;
    piece[seed] = pieces++;
    pending.push_back(seed);
    while (!pending.empty()) {
      const Index area = pending.back();
      pending.pop_back();
      for (Index e = weights.start[area]; e < weights.start[area + 1]; ++e) {
        const Index neighbour = weights.column[e];
        if (std::exchange(piece[neighbour], piece[seed]) < 0) pending.push_back(neighbour);
      }
    }
  }
  return piece;
}

template <class T>
std::span<const T> row_of(const std::vector<T>& entries, const SparseMatrix& matrix, int row) {
  return {entries.data() + matrix.start.at(row), entries.data() + matrix.start.at(row + 1)};
}

}  // namespace

Graph::Graph() : data_(std::make_shared<const GraphData>()) {}

Graph::Graph(std::vector<std::string> ids, std::vector<Link> links, Symmetrise symmetrise, std::string source) {
  GraphData graph{.ids = std::move(ids), .source = std::move(source)};
  index_ids(graph);
  screen_links(graph, links);
  const SparseMatrix directed = directed_weights(graph, std::exchange(links, {}));
  set_weights(graph, directed, symmetrise);
  graph.pieces = connected_pieces(graph.weights);
  data_ = std::make_shared<const GraphData>(std::move(graph));
}

Graph Graph::lattice(int rows, int columns) {
  if (rows < 1 || columns < 1 || rows > std::numeric_limits<int>::max() / 4 / columns) {
    throw InputError(fmt::format("cannot make a lattice of {} by {} areas", rows, columns));
  }
  std::vector<std::string> ids;
  std::vector<Link> links;
  const auto join = [&](int a, int b) { links.insert(links.end(), {{a, b}, {b, a}}); };
  for (int area = 0; area < rows * columns; ++area) {
    ids.push_back(std::to_string(area + 1));
    if (area % columns > 0) join(area - 1, area);
    if (area >= columns) join(area - columns, area);
  }
  return {std::move(ids), std::move(links)};
}

std::optional<int> Graph::find(std::string_view id) const {
  const auto key = [&](Index area) { return id_key(*data_, area); };
  const auto found = std::ranges::lower_bound(data_->by_id, std::pair(value_of_id(id), id), {}, key);
  if (found == data_->by_id.end() || data_->ids[*found] != id) return std::nullopt;
  return *found;
}

Graph Graph::with_note(std::string note) const {
  GraphData noted = *data_;
  noted.notes.push_back(std::move(note));
  return from_data(std::move(noted));
}

Graph Graph::from_data(GraphData data) {
  Graph graph;
  graph.data_ = std::make_shared<const GraphData>(std::move(data));
  return graph;
}

std::size_t Graph::size() const { return data_->ids.size(); }
std::size_t Graph::edges() const { return data_->weights.column.size() / 2; }
const std::vector<std::string>& Graph::ids() const { return data_->ids; }
std::span<const int> Graph::neighbours(int area) const { return row_of(data_->weights.column, data_->weights, area); }
std::span<const double> Graph::weights(int area) const { return row_of(data_->weights.value, data_->weights, area); }
const std::vector<int>& Graph::pieces() const { return data_->pieces; }
const std::string& Graph::source() const { return data_->source; }
const std::vector<std::string>& Graph::notes() const { return data_->notes; }

}  // namespace lapwing
