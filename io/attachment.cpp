#include "lapwing/attachment.hpp"

#include <fmt/core.h>

#include <optional>

#include "core/fingerprint.hpp"
#include "core/memo.hpp"
#include "io/graphs/raw_graph.hpp"
#include "io/graphs/read_matrix.hpp"
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"

namespace lapwing {
namespace {

Graph graph_with_weights(const core::LabelledMatrix& matrix, const std::string& source) {
  io::IdRegister ids;
  for (const auto* labels : {&matrix.rows, &matrix.columns}) {
    for (const std::string& label : *labels) ids.position(label);
  }
  std::vector<Link> links;
  for (const auto& [row, column, weight] : matrix.entries) {
    links.push_back({row, ids.position(matrix.columns[column]), weight});
  }
  return {ids.take_ids(), std::move(links), Symmetrise::no, source};
}

}  // namespace

/// One of the first three is set.
struct Attachment::Content {
  std::filesystem::path path;
  std::optional<Table> table;
  std::optional<Graph> graph;
  std::string fingerprint;
  core::Memo read;
};

Attachment::Attachment(Table table) : content_(std::make_shared<Content>()) {
  content_->fingerprint = core::Fingerprint().add(table).text();
  content_->table = std::move(table);
}

Attachment::Attachment(Graph graph) : content_(std::make_shared<Content>()) {
  content_->fingerprint = core::Fingerprint().add(graph).text();
  content_->graph = std::move(graph);
}

Attachment Attachment::file(const std::filesystem::path& path) {
  const io::InputFile input = io::identify(path);
  // A pipe can be read only once.
  if (!std::filesystem::is_regular_file(path)) return read_table(path);
  Attachment attachment;
  attachment.content_ = std::make_shared<Content>();
  attachment.content_->path = path;
  attachment.content_->fingerprint = core::Fingerprint().add(input.bytes()).text();
  return attachment;
}

const Table& Attachment::table() const {
  if (content_->graph) throw InputError("a graph is given where a table or a matrix is needed");
  if (content_->table) return *content_->table;
  return *content_->read.get<Table>("table", [&] { return read_table(content_->path); });
}

const core::LabelledMatrix& Attachment::matrix() const {
  return *content_->read.get<core::LabelledMatrix>(
      "matrix", [&] { return content_->path.empty() ? io::matrix_in(table()) : io::read_matrix(content_->path); });
}

const Graph& Attachment::graph() const {
  if (content_->graph) return *content_->graph;
  return *content_->read.get<Graph>("graph", [&] {
    return content_->table ? graph_with_weights(io::matrix_in(table()), table().source()) : read_graph(content_->path);
  });
}

const std::string& Attachment::fingerprint() const { return content_->fingerprint; }

}  // namespace lapwing
