#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace lapwing::io {

template <auto release>
struct Release {
  void operator()(void* handle) const { release(handle); }
};

/// Owns one of GDAL's handles.
template <auto release>
using Owned = std::unique_ptr<void, Release<release>>;

/// While it lives, GDAL prints nothing and fetches nothing on this thread. The host, which may use GDAL too, gets its
/// own settings back afterwards.
class QuietGdal {
 public:
  QuietGdal();
  ~QuietGdal();
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;

  /// Throws if GDAL has reported a failure.
  void check() const;
  /// Throws GDAL's first failure or, if it reported none, the fallback.
  [[noreturn]] void fail(const std::string& fallback) const;

 private:
  void set(const char* option, const char* value);

  std::string failure_;
  std::vector<std::pair<const char*, std::optional<std::string>>> saved_;
};

}  // namespace lapwing::io
