#pragma once

#include <utility>

#include "core/random.hpp"

namespace lapwing::core {

/// Fisher and Yates' shuffle. Unlike std::shuffle, it gives the same order on every platform.
template <class Item>
void shuffle(std::vector<Item>& items, Random& random) {
  for (Index k = count(items); k > 1; --k) std::swap(items[k - 1], items[random.below(k)]);
}

}  // namespace lapwing::core
