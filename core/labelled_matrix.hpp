#pragma once

#include <string>
#include <vector>

#include "core/sparse/matrix.hpp"

namespace lapwing::core {

/// A matrix of the user's. Rows or columns without labels of their own are called 1, 2, …
struct LabelledMatrix {
  std::vector<std::string> rows;
  std::vector<std::string> columns;
  std::vector<Entry> entries;  ///< Those that are not zero, each once.
};

}  // namespace lapwing::core
