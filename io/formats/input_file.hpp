#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "lapwing/error.hpp"

namespace lapwing::io {

enum class Format { text, workbook, map, package, r_data, json_table };

/// A file whose format is known from its content, and which has been unpacked if it was compressed.
struct InputFile {
  std::filesystem::path path;
  Format format = Format::text;
  /// The one that its content should have, in lower case, such as ".dta". For text, the one that it has.
  std::string extension;
  /// The content, where the file on disk is not it or is misnamed.
  std::optional<std::string> content;
  std::string member;  ///< Which file of a zip archive it is.

  std::string name() const { return path.string(); }
  std::string bytes() const;
};

/// Throws InputError, with the cause, if the file cannot be read. `member` chooses among the tables of a zip archive.
/// A pipe is taken for text, since looking into it would use it up.
InputFile identify(const std::filesystem::path& path, const std::string& member = {});

/// In lower case, with its point.
std::string extension_of(const std::filesystem::path& file);

/// Throws InputError for the system's error `code`.
[[noreturn]] void fail_to_read(const std::string& name, int code);

/// Runs a reader that reports damage as std::runtime_error, and names the file in its error.
template <class Reader>
auto reading(const InputFile& file, const Reader& reader) {
  try {
    return reader();
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& failure) {
    throw InputError("cannot read " + file.name() + ": " + failure.what());
  }
}

}  // namespace lapwing::io
