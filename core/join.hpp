#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lapwing/table.hpp"

namespace lapwing::core {

/// For each row, the place in `ids` of its cell in `column`. Ids are text, and must match exactly. `owner` is what
/// messages call the ids' source, such as "the graph lip.gal". Throws InputError, with the diagnosis below, if a cell
/// is missing or matches nothing.
std::vector<int> join_ids(const Table& data, const std::string& column, std::span<const std::string> ids,
                          const std::string& owner);

/// Why ids of `left` are not among those of `right`: how many, the first few of each side that have no partner, and
/// the likely cause, with its cure. Either list may repeat ids. The names are as in "the data" and "the graph".
std::string diagnose_join(std::span<const std::string> left, const std::string& left_name,
                          std::span<const std::string> right, const std::string& right_name);

/// The text in lower case and without blanks, for finding labels that were meant to be the same.
std::string folded(std::string_view text);

}  // namespace lapwing::core
