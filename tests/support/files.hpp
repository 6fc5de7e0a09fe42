#pragma once

#include <filesystem>
#include <string_view>

namespace lapwing::testing {

/// A path below the project's root.
std::filesystem::path source_path(std::string_view relative);

/// A path below the folder of real data and reference posteriors, which lies beside the project.
std::filesystem::path shared_path(std::string_view relative);

/// Whether that folder is there. If not, says that the running test is skipped; the test should then return.
bool has_shared();

/// A new empty folder, removed with its contents at the end of the scope.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::filesystem::path& path() const { return path_; }
  /// Writes a file in the folder and returns its path.
  std::filesystem::path write(std::string_view name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

}  // namespace lapwing::testing
