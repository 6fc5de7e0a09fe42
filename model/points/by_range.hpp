#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>

#include "model/points/tuning.hpp"

namespace lapwing::model {

/// A costly function of a field's range, with its latest values. A lattice of hyperparameters returns to the same few
/// ranges, and a sampler asks about each range more than once. Safe across threads.
template <class T>
class ByRange {
 public:
  /// One value takes up about `bytes`.
  ByRange(std::function<T(double)> function, double bytes)
      : function_(std::move(function)),
        capacity_(static_cast<std::size_t>(std::clamp(point_tuning::most_cached_bytes / bytes, 8.0, 256.0))) {}

  std::shared_ptr<const T> at(double range) {
    {
      const std::lock_guard lock(mutex_);
      const auto found = std::ranges::find(latest_, range, &Known::first);
      if (found != latest_.end()) {
        std::rotate(latest_.begin(), found, found + 1);
        return latest_.front().second;
      }
    }
    auto value = std::make_shared<const T>(function_(range));
    const std::lock_guard lock(mutex_);
    latest_.emplace_front(range, value);
    if (latest_.size() > capacity_) latest_.pop_back();
    return value;
  }

 private:
  using Known = std::pair<double, std::shared_ptr<const T>>;

  std::function<T(double)> function_;
  std::size_t capacity_;
  std::mutex mutex_;
  std::deque<Known> latest_;
};

}  // namespace lapwing::model
