#include "io/output/file.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <thread>
#include <utility>

#include "lapwing/error.hpp"

namespace lapwing::io {

namespace fs = std::filesystem;

void fail_to_write(const fs::path& path, int code) {
  const std::string message = fmt::format("cannot write {}: {}", path.string(), std::generic_category().message(code));
#ifdef EDQUOT
  if (code == EDQUOT) throw Error(message);
#endif
  if (code == ENOSPC || code == EFBIG || code == EIO) throw Error(message);
  throw InputError(message);
}

void fail_to_write(const fs::path& path, const std::error_code& error) {
  fail_to_write(path, error.default_error_condition().value());
}

OutputFile::OutputFile(fs::path file) : file_(std::move(file)) {
  std::error_code unknown;
  if (!fs::is_other(file_, unknown)) {
    if (fs::is_symlink(file_, unknown) && fs::exists(file_, unknown)) file_ = fs::canonical(file_);
    const std::size_t thread = std::hash<std::thread::id>()(std::this_thread::get_id()) % 1'000'000'007;
    partial_ =
        file_.parent_path() / fmt::format(".{}.{}-{:x}.partial", file_.filename().string(), os::process_id(), thread);
  }
  const os::Failure failure = partial_.empty() ? writer_.open(file_, os::Writer::Mode::device)
                                               : writer_.open(partial_, os::Writer::Mode::create);
  if (failure != 0) fail_to_write(file_, failure);
}

OutputFile::~OutputFile() {
  writer_.close();
  if (std::error_code ignored; !partial_.empty()) fs::remove(partial_, ignored);
}

void OutputFile::append(std::string_view bytes) {
  if (const os::Failure failure = writer_.write(bytes)) fail_to_write(file_, failure);
}

void OutputFile::finish() {
  if (const os::Failure failure = writer_.close()) fail_to_write(file_, failure);
  std::error_code error;
  if (!partial_.empty()) fs::rename(partial_, file_, error);
  if (error) fail_to_write(file_, error);
  partial_.clear();
}

void replace_file(const fs::path& file, std::string_view bytes) {
  OutputFile output(file);
  output.append(bytes);
  output.finish();
}

std::string file_bytes(const fs::path& file) {
  const auto unreadable = [&](const std::error_code& cause) {
    return InputError(fmt::format("cannot read {}: {}", file.string(), cause.message()));
  };
  std::error_code error;
  const std::size_t size = fs::file_size(file, error);
  if (error) throw unreadable(error);
  std::string bytes(size, '\0');
  const auto stream = os::open_to_read(file);
  if (!stream || std::fread(bytes.data(), 1, size, stream.get()) != size) {
    throw unreadable({errno, std::generic_category()});
  }
  return bytes;
}

}  // namespace lapwing::io
