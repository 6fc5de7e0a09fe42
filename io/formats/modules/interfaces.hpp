#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

/// What Lapwing asks of two libraries that few runs need. Each lives in a module that is loaded on demand, and throws
/// its failures as std::runtime_error. The number in a symbol changes whenever its types do.
namespace lapwing::io {

inline constexpr const char* too_large_unpacked = "unpacked, it is larger than the limit of 4 GiB";

struct ArchiveModule {
  static constexpr const char* file = "lapwing_archive.so";
  static constexpr const char* symbol = "lapwing_archive_module_1";

  /// Of bzip2, xz or Zstandard.
  std::string (*decompress)(std::string_view bytes, std::size_t limit);
};

/// A variable of Stata, SPSS or SAS.
struct PackageVariable {
  std::string name;
  std::string format;  ///< How the package shows it, which is all that marks a date.
  bool is_text = false;
  std::vector<std::string> texts;  ///< Empty where missing.
  std::vector<double> numbers;     ///< NaN where missing.
  std::map<double, std::string> labels;
  std::size_t declared_missing = 0;  ///< How many values are codes that the file declares to be missing.
};

struct ReadStatModule {
  static constexpr const char* file = "lapwing_readstat.so";
  static constexpr const char* symbol = "lapwing_readstat_module_1";

  /// `extension` names the format. `encoding` overrides the file's own, unless it is empty.
  std::vector<PackageVariable> (*read)(std::string_view bytes, const std::string& extension,
                                       const std::string& encoding, std::size_t most_cells);
};

}  // namespace lapwing::io
