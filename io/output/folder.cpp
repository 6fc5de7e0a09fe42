#include "io/output/folder.hpp"

#include <fmt/core.h>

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
      const std::string name = entry.path().filename().string();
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
  if (error) fail_to_write(folder, error);
  return path.has_filename() ? path : path.parent_path();
}

// Not so for the working directory, whose shell would be stranded.
bool can_be_renamed(const fs::path& folder) {
  std::error_code unknown;
  return !fs::exists(folder, unknown) || (os::can_be_exchanged(folder) && !fs::equivalent(folder, ".", unknown));
}

void rename_or_fail(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error) fail_to_write(to, error);
}

}  // namespace

Value stored_record(const fs::path& folder) {
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const fs::path& file = entry.path();
    if (file.extension() != ".json" || entry.file_size(error) > largest_record) continue;
    try {
      Value record = parse_json(file_bytes(file), file.string());
      if (record["program"].text().starts_with("lapwing") && record["kind"].text() == file.stem().string())
        return record;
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
  if (const os::Failure failure = os::writing_failure(nearest)) fail_to_write(folder, failure);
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
  if (const os::Failure failure = lock_.take(workspace_)) fail_to_write(destination_, failure);
  std::error_code error;
  fs::remove_all(staged_, error);
  if (!fs::create_directory(staged_, error)) fail_to_write(destination_, error);
}

StagedFolder::~StagedFolder() {
  std::error_code ignored;
  fs::remove_all(workspace_, ignored);
}

fs::path StagedFolder::add(std::string name) {
  if (fs::path(name).filename() != name || core::contains(names_, name)) {
    throw InputError(fmt::format("a result cannot hold a file named `{}`; rename that table", name));
  }
  return staged_ / names_.emplace_back(std::move(name));
}

bool StagedFolder::swap_with_destination() const {
  if (workspace_.parent_path() == destination_) return false;
  std::error_code unknown;
  const fs::file_status earlier = fs::status(destination_, unknown);
  if (!fs::exists(earlier)) {
    rename_or_fail(staged_, destination_);
    return true;
  }
  if (!FolderContents(destination_).others.empty()) return false;
  fs::permissions(staged_, earlier.permissions(), unknown);
  return os::exchange_folders(staged_, destination_);
}

void StagedFolder::move_files_in() const {
  check_folder(destination_, names_);
  for (const std::string& name : FolderContents(destination_).result) {
    if (std::error_code error; !fs::remove(destination_ / name, error) && error)
      fail_to_write(destination_ / name, error);
  }
  for (const std::string& name : names_) rename_or_fail(staged_ / name, destination_ / name);
}

void StagedFolder::commit() {
  if (!swap_with_destination()) move_files_in();
}

}  // namespace lapwing::io
