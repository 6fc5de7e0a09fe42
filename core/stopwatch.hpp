#pragma once

namespace lapwing::core {

class Stopwatch {
 public:
  Stopwatch();
  /// Since it was made, or since the last lap.
  double seconds() const;
  /// Returns seconds() and starts again.
  double lap();

 private:
  double start_;
};

}  // namespace lapwing::core
