#include "io/output/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "core/lists.hpp"
#include "io/output/file.hpp"
#include "io/output/json.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view workspace_suffix = ".lapwing-partial";
constexpr std::uintmax_t largest_record = 64 << 20;

// What a folder holds: the files of a result, its record first, and everything else.
struct FolderContents {
  std::vector<std::string> result;
  std::vector<std::string> others;

  explicit FolderContents(const fs::path& folder) {
    const Value record = stored_record(folder);
    const std::vector<std::string> listed = core::mapped(record["files"].items(), &Value::text);
    std::error_code missing;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
      const std::string name = entry.path().filename();
      if (name == record["kind"].text() + ".json" && !record.is_null()) {
        result.insert(result.begin(), name);
      } else if (name != workspace_suffix) {
        (core::contains(listed, name) && !entry.is_directory(missing) ? result : others).push_back(name);
      }
    }
  }
};

fs::path resolved_folder(const fs::path& folder) {
  if (folder.empty()) throw InputError("the name of the folder for the result is empty");
  std::error_code error;
  const fs::path path = fs::weakly_canonical(fs::absolute(folder), error);
  if (error) fail_to_write(folder, error.value());
  return path.has_filename() ? path : path.parent_path();
}

// Not so for the working directory, whose shell would be stranded, nor for a mount point.
bool can_be_renamed(const fs::path& folder) {
  struct stat self {};
  struct stat parent {};
  if (stat(folder.c_str(), &self) != 0) return true;
  std::error_code unknown;
  return stat(folder.parent_path().c_str(), &parent) == 0 && self.st_dev == parent.st_dev && self.st_uid == geteuid() &&
         access(folder.parent_path().c_str(), W_OK) == 0 && !fs::equivalent(folder, ".", unknown);
}

}  // namespace

Value stored_record(const fs::path& folder) {
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const fs::path& file = entry.path();
    if (file.extension() != ".json" || entry.file_size(error) > largest_record) continue;
    try {
      Value record = parse_json(file_bytes(file), file.string());
      if (record["program"].text().starts_with("lapwing") && record["kind"].text() == file.stem()) return record;
    } catch (const InputError&) {
      continue;  // Somebody else's file.
    }
  }
  return {};
}

void check_folder(const fs::path& folder, std::span<const std::string> names) {
  std::error_code error;
  fs::path nearest = resolved_folder(folder);
  while (!fs::exists(nearest, error) && nearest.has_relative_path()) nearest = nearest.parent_path();
  if (!fs::is_directory(nearest, error)) {
    throw InputError(fmt::format("{} is a file, and a result needs a folder; choose another name", nearest.string()));
  }
  if (access(nearest.c_str(), W_OK | X_OK) != 0) fail_to_write(folder, errno);
  for (const std::string& name : FolderContents(folder).others) {
    if (core::contains(names, name)) {
      throw InputError(
          fmt::format("{} is not part of an earlier result and would be overwritten; move it, or choose "
                      "another folder",
                      (folder / name).string()));
    }
  }
}

StagedFolder::StagedFolder(const fs::path& destination) : destination_(resolved_folder(destination)) {
  const bool beside = can_be_renamed(destination_) && FolderContents(destination_).others.empty();
  workspace_ =
      beside ? destination_.parent_path() / fmt::format(".{}{}", destination_.filename().string(), workspace_suffix)
             : destination_ / workspace_suffix;
  staged_ = workspace_ / "result";
  lock_workspace();
  std::error_code error;
  fs::remove_all(staged_, error);
  if (!fs::create_directory(staged_, error)) {
    close(lock_);
    fail_to_write(destination_, error.value());
  }
}

StagedFolder::~StagedFolder() {
  std::error_code ignored;
  fs::remove_all(workspace_, ignored);
  close(lock_);
}

void StagedFolder::lock_workspace() {
  while (true) {
    std::error_code error;
    fs::create_directories(workspace_, error);
    if (error) fail_to_write(destination_, error.value());
    lock_ = open(workspace_.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (lock_ < 0 && errno == ENOENT) continue;
    if (lock_ < 0) fail_to_write(destination_, errno);
    flock(lock_, LOCK_EX);  // A file system without locks is still safe for one writer.
    struct stat held {};
    if (fstat(lock_, &held) != 0 || held.st_nlink > 0) return;
    close(lock_);  // The writer before us has removed it.
  }
}

fs::path StagedFolder::add(std::string name) {
  if (name.find('/') != std::string::npos || core::contains(names_, name)) {
    throw InputError(fmt::format("a result cannot hold a file named `{}`; rename that table", name));
  }
  return staged_ / names_.emplace_back(std::move(name));
}

bool StagedFolder::swap_with_destination() const {
  if (workspace_.parent_path() == destination_) return false;
  struct stat earlier {};
  if (stat(destination_.c_str(), &earlier) != 0) {
    if (std::rename(staged_.c_str(), destination_.c_str()) != 0) fail_to_write(destination_, errno);
    return true;
  }
  if (!FolderContents(destination_).others.empty()) return false;
  chmod(staged_.c_str(), earlier.st_mode);
  return renameat2(AT_FDCWD, staged_.c_str(), AT_FDCWD, destination_.c_str(), RENAME_EXCHANGE) == 0;
}

void StagedFolder::move_files_in() const {
  check_folder(destination_, names_);
  for (const std::string& name : FolderContents(destination_).result) {
    if (unlink((destination_ / name).c_str()) != 0) fail_to_write(destination_ / name, errno);
  }
  for (const std::string& name : names_) {
    const fs::path file = destination_ / name;
    if (std::rename((staged_ / name).c_str(), file.c_str()) != 0) fail_to_write(file, errno);
  }
}

void StagedFolder::commit() {
  if (!swap_with_destination()) move_files_in();
}

}  // namespace lapwing::io
