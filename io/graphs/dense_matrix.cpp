#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "io/graphs/raw_graph.hpp"
#include "io/tables/numbers.hpp"

namespace lapwing::io {
namespace {

/// A matrix whose first row and column may be ids or weights: with ids that are numbers, only its final shape tells.
struct FramedMatrix {
  Fields top;
  Fields left;             ///< Below the top row.
  std::size_t width = 0;   ///< Of the rows below the top one.
  std::vector<Link> rest;  ///< The other cells that are not zero, by their row and column in the file.
};

FramedMatrix read_framed(TextFile& file, char delimiter) {
  FramedMatrix matrix;
  next_record(file, delimiter, matrix.top);
  for (Fields fields; next_record(file, delimiter, fields);) {
    if (matrix.left.empty()) matrix.width = fields.size();
    if (fields.size() != matrix.width) {
      file.fail(fmt::format("this row of the matrix has {}, but the one above has {}; write 0 where there is no link",
                            core::counted(fields.size(), "cell"), matrix.width));
    }
    matrix.left.push_back(fields[0]);
    if (matrix.left.size() > matrix.width) {
      file.fail(fmt::format("the file has {} columns, too many for an edge list, and too many rows for a square matrix",
                            matrix.width));
    }
    for (int column = 1; column < std::ssize(fields); ++column) {
      const double weight = fields[column] == "0" ? 0 : link_weight(file, fields[column]);
      if (weight > 0) matrix.rest.push_back({static_cast<int>(matrix.left.size()), column, weight});
    }
  }
  return matrix;
}

/// Renumbers the columns to follow the rows.
void align_columns(const TextFile& file, RawGraph& raw, const Fields& names) {
  if (std::ranges::equal(names, raw.ids, is_mangled)) return;
  IdRegister rows;
  for (const std::string& id : raw.ids) rows.position(id);
  const auto stranger = std::ranges::find_if(names, [&](const std::string& name) { return !rows.has(name); });
  if (stranger == names.end()) {
    for (Link& link : raw.links) link.to = rows.position(names[link.to]);
  } else if (!are_default_names(names)) {
    file.fail_at(
        0, fmt::format("the matrix has a column {} but no such row; give both the same ids", core::excerpt(*stranger)));
  }
}

}  // namespace

bool are_default_names(const Fields& names) {
  const auto counts = [&](std::string_view prefix, std::size_t first) {
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (names[k] != fmt::format("{}{}", prefix, first + k)) return false;
    }
    return true;
  };
  return counts("V", 1) || counts("X", 1) || counts("X", 0) || counts("", 0);
}

bool is_mangled(std::string_view name, const std::string& id) {
  if (name.size() == id.size() + 1 && name.starts_with('X')) name.remove_prefix(1);
  return std::ranges::equal(name, id, [](char a, char b) { return a == b || a == '.'; });
}

RawGraph read_dense_matrix(TextFile& file, char delimiter) {
  FramedMatrix matrix = read_framed(file, delimiter);
  Fields& top = matrix.top;
  if (top.size() + 1 == matrix.width) top.insert(top.begin(), "");  // R's write.table leaves out the corner
  const std::size_t height = matrix.left.size() + 1;
  const bool corner_is_weight = looks_numeric(top[0]) || core::is_one_of(core::lower_case(top[0]), {"true", "false"});
  const bool both = height == matrix.width && !corner_is_weight;
  const bool header = both || height == matrix.width + 1;
  const bool labels = both || height + 1 == matrix.width;
  if (top.size() != matrix.width || (height != matrix.width && !header && !labels)) {
    file.fail_at(0, fmt::format("a matrix of neighbours must be square, but this one has {} and {}",
                                core::counted(height, "row"), core::counted(top.size(), "column")));
  }

  RawGraph raw{.links = std::move(matrix.rest)};
  const auto add = [&](int row, int column, const std::string& cell) {
    raw.links.push_back({row, column, link_weight(file, cell)});
  };
  for (int column = labels ? 1 : 0; !header && column < std::ssize(top); ++column) add(0, column, top[column]);
  for (int row = 0; !labels && row < std::ssize(matrix.left); ++row) add(row + 1, 0, matrix.left[row]);
  for (Link& link : raw.links) link = {link.from - (header ? 1 : 0), link.to - (labels ? 1 : 0), link.weight};

  if (labels) {
    raw.ids = std::move(matrix.left);
    if (!header) raw.ids.insert(raw.ids.begin(), top[0]);
    if (header) align_columns(file, raw, Fields(top.begin() + 1, top.end()));
  } else if (header && !are_default_names(top)) {
    raw.ids = std::move(top);
  } else {
    raw.number_areas(matrix.width, 1);
  }
  return raw;
}

}  // namespace lapwing::io
