#pragma once

#include <filesystem>

#include "core/labelled_matrix.hpp"
#include "lapwing/table.hpp"

namespace lapwing::io {

/// Reads MatrixMarket, a block of numbers without labels, or a table that matrix_in() takes.
core::LabelledMatrix read_matrix(const std::filesystem::path& path);

/// The table has a row for each entry (its row, column and value), or for each row (its label, then its values).
core::LabelledMatrix matrix_in(const Table& table);

}  // namespace lapwing::io
