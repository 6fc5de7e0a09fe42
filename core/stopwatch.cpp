#include "core/stopwatch.hpp"

#include <chrono>
#include <utility>

namespace lapwing::core {
namespace {

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

}  // namespace

Stopwatch::Stopwatch() : start_(now()) {}

double Stopwatch::seconds() const { return now() - start_; }

double Stopwatch::lap() {
  const double before = std::exchange(start_, now());
  return start_ - before;
}

}  // namespace lapwing::core
