#pragma once

#include <numeric>

#include "core/types.hpp"

namespace lapwing::core {

/// The dot product, summed from the first element to the last.
inline double inner(View left, View right) { return std::inner_product(left.begin(), left.end(), right.begin(), 0.0); }

}  // namespace lapwing::core
