#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "core/graph_data.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/input_file.hpp"
#include "io/output/csv.hpp"
#include "io/output/file.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/write.hpp"

namespace lapwing {
namespace io {
namespace {

GraphFormat format_for(const std::filesystem::path& file) {
  const std::string extension = extension_of(file);
  if (extension == ".gal") return GraphFormat::gal;
  if (extension == ".gwt") return GraphFormat::gwt;
  if (extension == ".mtx") return GraphFormat::matrix_market;
  if (extension == ".csv") return GraphFormat::edges;
  if (core::is_one_of(extension, {".graph", ".adj", ".inla"})) return GraphFormat::inla;
  if (core::is_one_of(extension, {".bugs", ".txt"})) return GraphFormat::winbugs;
  throw InputError(
      fmt::format("cannot tell which format to write from the name {}; end it in .gal, .gwt, .graph, .bugs, "
                  ".mtx or .csv, or give the option `format`",
                  file.string()));
}

/// An id as one word of a GAL or GWT file.
std::string id_word(const std::string& id) {
  if (id.find_first_of(" \t\n\"") == std::string::npos && id[0] != '#' && id[0] != '%') return id;
  std::string word = "\"";
  for (const char c : id) word.append(c == '"' ? 2 : 1, c);
  return word + '"';
}

std::string id_cell(const std::string& id) {
  std::string cell;
  append_text_cell(cell, id);
  return cell;
}

class GraphWriter {
 public:
  GraphWriter(const std::filesystem::path& file, const Graph& graph)
      : out_(file), graph_(graph), order_(graph.data().by_id), number_(graph.size()) {
    for (std::size_t k = 0; k < order_.size() && ids_are_numbers_; ++k)
      ids_are_numbers_ = id(order_[k]) == std::to_string(k + 1);
    if (!ids_are_numbers_) std::iota(order_.begin(), order_.end(), 0);
    for (int k = 0; k < std::ssize(order_); ++k) number_[order_[k]] = k + 1;
  }

  bool ids_are_numbers() const { return ids_are_numbers_; }

  void write(GraphFormat format) {
    using Self = GraphWriter;
    constexpr std::array writers = {&Self::write_gal,     &Self::write_gwt,           &Self::write_inla,
                                    &Self::write_winbugs, &Self::write_matrix_market, &Self::write_edges,
                                    &Self::write_matrix};
    (this->*writers.at(static_cast<std::size_t>(format)))();  // in the order of GraphFormat
    out_.append(pending_);
    out_.finish();
  }

 private:
  const std::string& id(int area) const { return graph_.ids()[area]; }

  /// The area's links, in the order of the neighbours' numbers.
  std::vector<Link> links(int area) const {
    std::vector<Link> row;
    for (std::size_t k = 0; k < graph_.neighbours(area).size(); ++k) {
      row.push_back({area, graph_.neighbours(area)[k], graph_.weights(area)[k]});
    }
    std::ranges::sort(row, {}, [&](const Link& link) { return number_[link.to]; });
    return row;
  }

  void put(std::string_view text) {
    pending_ += text;
    if (pending_.size() < std::size_t{1} << 20) return;
    out_.append(pending_);
    pending_.clear();
  }

  void write_gal() {
    put(fmt::format("0 {} areas id\n", graph_.size()));
    for (const int area : order_) {
      put(fmt::format("{} {}\n", id_word(id(area)), graph_.neighbours(area).size()));
      std::string line;
      for (const Link& link : links(area)) line += (line.empty() ? "" : " ") + id_word(id(link.to));
      put(line + '\n');
    }
  }

  void write_gwt() {
    put(fmt::format("0 {} areas id\n", graph_.size()));
    for (const int area : order_) {
      if (graph_.neighbours(area).empty()) put(fmt::format("{0} {0} 0\n", id_word(id(area))));  // keeps its id
      for (const Link& link : links(area))
        put(fmt::format("{} {} {}\n", id_word(id(area)), id_word(id(link.to)), link.weight));
    }
  }

  void write_inla() {
    put(fmt::format("{}\n", graph_.size()));
    for (const int area : order_) {
      put(fmt::format("{} {}", number_[area], graph_.neighbours(area).size()));
      for (const Link& link : links(area)) put(fmt::format(" {}", number_[link.to]));
      put("\n");
    }
  }

  void write_winbugs() {
    const auto put_vector = [&](std::string_view name, const std::vector<double>& values) {
      put(fmt::format("{} = c(", name));
      for (std::size_t k = 0; k < values.size(); ++k) {
        put(k == 0 ? "" : k % 15 == 0 ? ",\n" : ", ");
        put(core::number_text(values[k]));
      }
      put("),\n");
    };
    std::vector<double> num;
    std::vector<double> adj;
    std::vector<double> weights;
    for (const int area : order_) {
      num.push_back(static_cast<double>(graph_.neighbours(area).size()));
      for (const Link& link : links(area)) {
        adj.push_back(number_[link.to]);
        weights.push_back(link.weight);
      }
    }
    put("list(");
    put_vector("num", num);
    put_vector("adj", adj);
    put_vector("weights", weights);
    put(fmt::format("sumNumNeigh = {})\n", adj.size()));
  }

  void write_matrix_market() {
    put(fmt::format("%%MatrixMarket matrix coordinate real symmetric\n{0} {0} {1}\n", graph_.size(), graph_.edges()));
    for (const int area : order_) {
      for (const Link& link : links(area)) {
        if (number_[link.to] < number_[area])
          put(fmt::format("{} {} {}\n", number_[area], number_[link.to], link.weight));
      }
    }
  }

  void write_edges() {
    const bool weighted = describe(graph_).weighted;
    put(weighted ? "from,to,weight\n" : "from,to\n");
    for (const int area : order_) {
      if (graph_.neighbours(area).empty()) put(id_cell(id(area)) + (weighted ? ",,\n" : ",\n"));
      for (const Link& link : links(area)) {
        if (number_[link.to] < number_[area]) continue;
        put(id_cell(id(area)) + ',' + id_cell(id(link.to)) + (weighted ? fmt::format(",{}\n", link.weight) : "\n"));
      }
    }
  }

  void write_matrix() {
    put("id");
    for (const int area : order_) put(',' + id_cell(id(area)));
    for (const int area : order_) {
      put('\n' + id_cell(id(area)));
      int column = 1;
      for (const Link& link : links(area)) {
        for (; column < number_[link.to]; ++column) put(",0");
        put(fmt::format(",{}", link.weight));
        ++column;
      }
      for (; column <= std::ssize(order_); ++column) put(",0");
    }
    put("\n");
  }

  OutputFile out_;
  std::string pending_;
  const Graph& graph_;
  std::vector<int> order_;   // the areas as they are written
  std::vector<int> number_;  // each area's place in that order, from 1
  bool ids_are_numbers_ = true;
};

}  // namespace
}  // namespace io

std::vector<std::string> write_graph(const std::filesystem::path& file, const Graph& graph,
                                     std::optional<GraphFormat> format) {
  using enum GraphFormat;
  const GraphFormat chosen = format ? *format : io::format_for(file);
  if ((chosen == gal || chosen == inla) && describe(graph).weighted) {
    throw InputError(
        fmt::format("the format of {} cannot hold this graph's weights; write .gwt or .csv, or drop them with "
                    "the option `symmetrise binary`",
                    file.string()));
  }
  io::GraphWriter writer(file, graph);
  writer.write(chosen);

  const bool numbered = chosen == inla || chosen == winbugs || chosen == matrix_market;
  if (numbered && !writer.ids_are_numbers()) {
    return {fmt::format("{} holds no ids: its areas 1, 2, … are {}; `lapwing graph --areas` writes the whole key",
                        file.string(), core::listed(graph.ids(), 3))};
  }
  const auto is_quoted = [](const std::string& id) { return io::id_word(id) != id; };
  const auto quoted = std::ranges::find_if(graph.ids(), is_quoted);
  if ((chosen == gal || chosen == gwt) && quoted != graph.ids().end()) {
    return {
        fmt::format("{} has ids such as `{}` in quotes, which other programs may not read", file.string(), *quoted)};
  }
  return {};
}

}  // namespace lapwing
