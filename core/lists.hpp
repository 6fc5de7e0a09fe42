#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "core/types.hpp"

namespace lapwing::core {

/// The place of the first item whose `key` is `wanted`, or the number of items if there is none.
template <class Items, class Wanted, class Key = std::identity>
Index position_of(const Items& items, const Wanted& wanted, Key key = {}) {
  return static_cast<Index>(std::ranges::find(items, wanted, key) - items.begin());
}

template <class Items, class Wanted, class Key = std::identity>
bool contains(const Items& items, const Wanted& wanted, Key key = {}) {
  return std::ranges::find(items, wanted, key) != items.end();
}

/// A function, or a member, of each item.
template <class Items, class Function>
auto mapped(const Items& items, Function function) {
  std::vector<std::decay_t<std::invoke_result_t<Function&, decltype(*items.begin())>>> values;
  values.reserve(items.size());
  for (const auto& item : items) values.push_back(std::invoke(function, item));
  return values;
}

template <class Item>
void append(std::vector<Item>& items, const std::vector<Item>& more) {
  items.insert(items.end(), more.begin(), more.end());
}

inline void add_once(std::vector<std::string>& texts, std::string text) {
  if (!contains(texts, text)) texts.push_back(std::move(text));
}

inline double largest_size(View values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace lapwing::core
