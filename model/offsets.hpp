#pragma once

#include <optional>

#include "formula/formula.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// Under a log link, a warning if an offset seems to be on another scale: without its log, logged twice, or logged to
/// another base. `values` are that offset's, `total` the sum of all offsets, and `counts` NaN where not known exactly.
/// Throws InputError if a large offset plainly lacks its log.
std::optional<std::string> offset_doubt(const Expression& offset, View values, View total, View counts);

}  // namespace lapwing::model
