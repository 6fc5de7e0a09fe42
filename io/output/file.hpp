#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "os/os.hpp"

namespace lapwing::io {

/// A file being written under a hidden name. It takes its own name at finish(), and is removed if that never comes.
/// Devices and pipes are written directly.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path file);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void append(std::string_view bytes);
  void finish();

 private:
  std::filesystem::path file_;
  std::filesystem::path partial_;
  os::Writer writer_;
};

/// Writes a file whole or not at all.
void replace_file(const std::filesystem::path& file, std::string_view bytes);

/// The contents of a file that Lapwing wrote. Throws InputError.
std::string file_bytes(const std::filesystem::path& file);

/// Throws for the system's error `code`: InputError if the path is at fault, and Error for a full disk and the like.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int code);
[[noreturn]] void fail_to_write(const std::filesystem::path& path, const std::error_code& error);

}  // namespace lapwing::io
