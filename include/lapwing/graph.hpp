#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lapwing {

namespace core {
struct GraphData;
}

/// Area `from` lists area `to` as a neighbour. Both are positions in the list of ids.
struct Link {
  int from = 0;
  int to = 0;
  double weight = 1;
};

/// What to do when one area lists another that does not list it back, or gives it another weight.
enum class Symmetrise {
  no,      ///< Throw InputError, naming the pair.
  either,  ///< Link the pair if either lists the other, with the mean of the weights that were given.
  both,    ///< Link the pair only if each lists the other, with the mean weight.
  binary,  ///< As `either`, with every weight 1. This undoes row standardisation.
};

/// Areas, known by ids that are text, and the symmetric weights between neighbours. It is immutable. Copies share the
/// graph and its analysis, so fitting many models to one Graph orders and scales it once.
class Graph {
 public:
  /// No areas: for models without a spatial term.
  Graph();
  /// `links` holds both directions of each pair. Links from an area to itself are dropped with a note. `source` names
  /// the file in messages. Throws InputError for a repeated id, a negative weight or an asymmetric pair.
  Graph(std::vector<std::string> ids, std::vector<Link> links, Symmetrise symmetrise = Symmetrise::no,
        std::string source = {});
  /// A lattice with rook neighbours, and ids "1", "2", … row by row.
  static Graph lattice(int rows, int columns);

  std::size_t size() const;
  /// The number of neighbouring pairs.
  std::size_t edges() const;
  const std::vector<std::string>& ids() const;
  std::optional<int> find(std::string_view id) const;
  /// In increasing order.
  std::span<const int> neighbours(int area) const;
  /// Matching neighbours().
  std::span<const double> weights(int area) const;
  /// For each area, the connected piece that it lies in, numbered from 0.
  const std::vector<int>& pieces() const;
  const std::string& source() const;
  const std::vector<std::string>& notes() const;
  Graph with_note(std::string note) const;

  /// Internal; not part of the promised interface.
  const core::GraphData& data() const { return *data_; }
  static Graph from_data(core::GraphData data);

 private:
  std::shared_ptr<const core::GraphData> data_;
};

}  // namespace lapwing
