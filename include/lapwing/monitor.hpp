#pragma once

#include <functional>
#include <string_view>

namespace lapwing {

/// How far a computation has come.
struct Progress {
  std::string_view stage;  ///< What is being done, such as "warm-up". Valid during the callback only.
  double done = 0;         ///< Steps finished in this stage.
  double total = 0;        ///< Steps expected in this stage; it may be revised, and is 0 if unknown.
};

/// Callbacks for long computations. Either may be empty. Both are called only on the thread that called Lapwing, and
/// may be called often.
struct Monitor {
  std::function<void(const Progress&)> progress;
  /// Return true to stop. A sampler that has kept draws returns them with a warning; all else throws Interrupted.
  std::function<bool()> interrupted;
};

}  // namespace lapwing
