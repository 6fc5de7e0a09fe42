#pragma once

#include <optional>
#include <vector>

#include "io/tables/fields.hpp"
#include "io/tables/raw_table.hpp"

namespace lapwing::io {

/// Which columns of a table of neighbours are which.
struct EdgeColumns {
  std::size_t from = 0;
  std::vector<std::size_t> to;
  std::optional<std::size_t> weight;
};

/// Which of a file's first records has names that the columns of an edge list commonly have.
std::optional<std::size_t> find_edge_header(const std::vector<Fields>& records);

/// Notes the columns that it ignores. Throws InputError if the table does not show which hold the ids.
EdgeColumns choose_edge_columns(RawTable& table);

}  // namespace lapwing::io
