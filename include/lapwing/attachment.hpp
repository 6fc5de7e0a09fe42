#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "lapwing/graph.hpp"
#include "lapwing/table.hpp"

namespace lapwing {

namespace core {
struct LabelledMatrix;
}

/// A table, graph or matrix that a formula or a derived quantity calls by name. What uses it decides which of those it
/// is read as. It is immutable, and copies share what has been read.
///
/// A table stands for a matrix, or for the weights of a graph, if it has the columns `row`, `column` and `value`, or
/// has the rows' labels in its first column and one further column for each of the matrix's.
class Attachment {
 public:
  Attachment(Table table);  // NOLINT(*-explicit-*)
  Attachment(Graph graph);  // NOLINT(*-explicit-*)
  /// Anything that read_table() or read_graph() reads. Throws InputError if it cannot be opened.
  static Attachment file(const std::filesystem::path& path);

  /// Each throws InputError if it cannot be read as that.
  const Table& table() const;
  const Graph& graph() const;

  /// Internal; not part of the promised interface.
  const core::LabelledMatrix& matrix() const;
  /// Likewise. A hash of its content.
  const std::string& fingerprint() const;

 private:
  struct Content;
  Attachment() = default;

  std::shared_ptr<Content> content_;
};

}  // namespace lapwing
