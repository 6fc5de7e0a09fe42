#include "io/output/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <utility>

#include "lapwing/error.hpp"

namespace lapwing::io {

namespace fs = std::filesystem;

void fail_to_write(const fs::path& path, int code) {
  const std::string message = fmt::format("cannot write {}: {}", path.string(), std::generic_category().message(code));
  if (code == ENOSPC || code == EDQUOT || code == EFBIG || code == EIO) throw Error(message);
  throw InputError(message);
}

OutputFile::OutputFile(fs::path file) : file_(std::move(file)) {
  std::error_code unknown;
  if (fs::is_other(file_, unknown)) {
    descriptor_ = open(file_.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    if (fs::is_symlink(file_, unknown) && fs::exists(file_, unknown)) file_ = fs::canonical(file_);
    partial_ = file_.parent_path() / fmt::format(".{}.{}.partial", file_.filename().string(), gettid());
    descriptor_ = open(partial_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
  }
  if (descriptor_ < 0) fail_to_write(file_, errno);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!partial_.empty()) unlink(partial_.c_str());
}

void OutputFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write(file_, errno);
    if (written > 0) bytes.remove_prefix(written);
  }
}

void OutputFile::finish() {
  if (close(std::exchange(descriptor_, -1)) != 0) fail_to_write(file_, errno);
  if (!partial_.empty() && std::rename(partial_.c_str(), file_.c_str()) != 0) fail_to_write(file_, errno);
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
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rbe"), std::fclose);
  std::string bytes(size, '\0');
  if (!stream || std::fread(bytes.data(), 1, size, stream.get()) != size) {
    throw unreadable({errno, std::generic_category()});
  }
  return bytes;
}

}  // namespace lapwing::io
