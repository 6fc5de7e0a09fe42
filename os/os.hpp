#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

/// All that Lapwing asks of the operating system beyond the standard library, written once in posix/ and once in
/// windows/. Text is UTF-8 everywhere. A function that returns a `Failure` gives an errno value, or 0.
namespace lapwing::os {

using Failure = int;
using Path = std::filesystem::path;

// The machine.

/// The cores that this process may run on.
int core_count();
/// The machine's memory in bytes, or less if a resource limit says so.
double memory_limit();
/// Memory aligned to a cache line and, if there is much of it, in huge pages. Null if there is none.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory);
/// Safe on several threads at once, as std::lgamma is not.
double log_gamma(double x);
/// Makes a call into a C library that seeds rand() and takes over SIGTERM and SIGABRT, as METIS does, and leaves those
/// as the host had them. Calls take turns.
int run_sheltered(const std::function<int()>& call);

// Files.

/// Why the file cannot be read, or no file can be made in the folder.
Failure reading_failure(const Path& file);
Failure writing_failure(const Path& folder);

/// A stream of bytes, or null with errno set.
std::unique_ptr<std::FILE, int (*)(std::FILE*)> open_to_read(const Path& file);

/// A file that is written without a buffer.
class Writer {
 public:
  enum class Mode { create, append, device };

  Writer() = default;
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() { close(); }

  Failure open(const Path& file, Mode mode);
  bool is_open() const { return descriptor_ >= 0; }
  Failure write(std::string_view bytes) const;
  Failure close();

 private:
  int descriptor_ = -1;
};

/// Makes a folder if there is none, and waits for any other holder of its lock, who may remove it before letting go.
class FolderLock {
 public:
  FolderLock() = default;
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  Failure take(const Path& folder);

 private:
  std::ptrdiff_t handle_ = -1;
};

/// Whether exchange_folders() may be tried on a folder that exists: not so for a mount point, or another user's.
bool can_be_exchanged(const Path& folder);
/// Swaps two folders in one atomic step. Returns false, with nothing changed, where that cannot be done.
bool exchange_folders(const Path& one, const Path& other);

// Text.

/// Converts bytes to UTF-8.
class Converter {
 public:
  Converter() = default;
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  virtual ~Converter() = default;

  /// Moves the whole characters at the front of `bytes` to the end of `text`. Returns false at bytes that the encoding
  /// does not allow.
  virtual bool convert(std::string& bytes, std::string& text) = 0;
};

/// For an encoding as iconv names it. Null if it is unknown.
std::unique_ptr<Converter> converter_from(const std::string& encoding);

// The process.

long process_id();
/// The program, library or extension that this code was linked into. Empty if it cannot be told.
Path own_file();
/// Loads a shared library for good, and finds a symbol in it. If that is null, `failure` says why.
const void* load_symbol(const Path& library, const char* symbol, std::string& failure);

/// For a program's main(), since the library leaves such choices to its host: prepares the heap, the signals and the
/// standard streams, and returns the arguments after the program's name.
std::vector<std::string> start_program(int count, char** words);
/// Whether standard error is a terminal that obeys ANSI's escape codes.
bool errors_go_to_terminal();

}  // namespace lapwing::os
