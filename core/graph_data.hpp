#pragma once

#include <memory>
#include <string>

#include "core/memo.hpp"
#include "core/sparse/matrix.hpp"

namespace lapwing::core {

/// What a Graph holds.
struct GraphData {
  std::vector<std::string> ids;  ///< In the user's order.
  SparseMatrix weights;          ///< W: both triangles, no diagonal.
  std::vector<Index> pieces;
  /// The areas in the order of their ids (label_less). Models use this order, so that a file's order changes nothing.
  std::vector<Index> by_id;
  Vector id_value;  ///< Each id as a number, or infinity: the first key of that order.
  std::string source;
  std::vector<std::string> notes;
  std::shared_ptr<Memo> memo = std::make_shared<Memo>();
  std::string key;        ///< The column that the ids came from, if the file names it.
  bool numbered = false;  ///< Whether the file had no ids, so that these are positions.
};

}  // namespace lapwing::core
