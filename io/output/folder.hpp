#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "lapwing/value.hpp"
#include "os/os.hpp"

namespace lapwing::io {

/// The record of the result that a folder holds, or null. A record is `<kind>.json`, and lists its result's `files`.
Value stored_record(const std::filesystem::path& folder);

/// Throws InputError if `folder` cannot be written, or if one of `names` is taken there by a file that is no part of a
/// result.
void check_folder(const std::filesystem::path& folder, std::span<const std::string> names);

/// A hidden folder in which a result is put together. Writers to one destination take turns, and each clears what a
/// killed one left.
class StagedFolder {
 public:
  explicit StagedFolder(const std::filesystem::path& destination);
  ~StagedFolder();
  StagedFolder(const StagedFolder&) = delete;
  StagedFolder& operator=(const StagedFolder&) = delete;

  /// The path at which to write a file of the result. The record must be added last.
  std::filesystem::path add(std::string name);
  const std::vector<std::string>& names() const { return names_; }

  /// Puts the result in the place of any earlier one, in one atomic step. A destination that also holds other files,
  /// or cannot be renamed, has the files moved in instead; it has no record until all are there.
  void commit();

 private:
  bool swap_with_destination() const;
  void move_files_in() const;

  std::filesystem::path destination_;
  std::filesystem::path workspace_;
  std::filesystem::path staged_;
  std::vector<std::string> names_;
  os::FolderLock lock_;
};

}  // namespace lapwing::io
