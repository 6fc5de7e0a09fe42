#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "os/os.hpp"

#ifdef __linux__
#include <sys/syscall.h>
#endif

namespace lapwing::os {

Failure reading_failure(const Path& file) { return access(file.c_str(), R_OK) == 0 ? 0 : errno; }

Failure writing_failure(const Path& folder) { return access(folder.c_str(), W_OK | X_OK) == 0 ? 0 : errno; }

std::unique_ptr<std::FILE, int (*)(std::FILE*)> open_to_read(const Path& file) {
  return {std::fopen(file.c_str(), "rbe"), std::fclose};
}

Failure Writer::open(const Path& file, Mode mode) {
  const int flags = mode == Mode::create   ? O_CREAT | O_TRUNC | O_NOFOLLOW
                    : mode == Mode::append ? O_CREAT | O_APPEND
                                           : 0;
  descriptor_ = ::open(file.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666);
  return is_open() ? 0 : errno;
}

Failure Writer::write(std::string_view bytes) const {
  constexpr std::size_t most_at_once = 1U << 30U;  // macOS refuses 2 GiB
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.substr(0, most_at_once).size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(written);
  }
  return 0;
}

Failure Writer::close() { return !is_open() || ::close(std::exchange(descriptor_, -1)) == 0 ? 0 : errno; }

FolderLock::~FolderLock() {
  if (handle_ >= 0) close(static_cast<int>(handle_));
}

Failure FolderLock::take(const Path& folder) {
  while (true) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) return error.value();
    const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0 && errno == ENOENT) continue;
    if (descriptor < 0) return errno;
    flock(descriptor, LOCK_EX);  // A file system without locks is still safe for one writer.
    struct stat held {};
    struct stat named {};
    if (fstat(descriptor, &held) != 0 || (stat(folder.c_str(), &named) == 0 && named.st_ino == held.st_ino)) {
      handle_ = descriptor;
      return 0;
    }
    close(descriptor);  // The holder before us has removed it.
  }
}

bool can_be_exchanged(const Path& folder) {
  struct stat self {};
  struct stat parent {};
  return stat(folder.c_str(), &self) == 0 && stat(folder.parent_path().c_str(), &parent) == 0 &&
         self.st_dev == parent.st_dev && self.st_uid == geteuid() && access(folder.parent_path().c_str(), W_OK) == 0;
}

bool exchange_folders([[maybe_unused]] const Path& one, [[maybe_unused]] const Path& other) {
#if defined(SYS_renameat2)
  constexpr unsigned exchange = 2;  // RENAME_EXCHANGE, which glibc has only from 2.28 on
  return syscall(SYS_renameat2, AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), exchange) == 0;
#elif defined(RENAME_SWAP)
  return renamex_np(one.c_str(), other.c_str(), RENAME_SWAP) == 0;
#else
  return false;
#endif
}

}  // namespace lapwing::os
