#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>

#include <cerrno>
#include <utility>

#include "os/os.hpp"
#include "os/windows/api.hpp"

namespace lapwing::os {

Failure reading_failure(const Path& file) {
  constexpr int may_read = 4;
  return _waccess(file.c_str(), may_read) == 0 ? 0 : errno;
}

// _waccess() overlooks access lists, so the right to add a file is asked for.
Failure writing_failure(const Path& folder) {
  HANDLE handle = CreateFileW(folder.c_str(), FILE_ADD_FILE, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                              nullptr, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr);
  if (handle == INVALID_HANDLE_VALUE) return GetLastError() == ERROR_ACCESS_DENIED ? EACCES : 0;
  CloseHandle(handle);
  return 0;
}

std::unique_ptr<std::FILE, int (*)(std::FILE*)> open_to_read(const Path& file) {
  return {_wfopen(file.c_str(), L"rb"), std::fclose};
}

Failure Writer::open(const Path& file, Mode mode) {
  const int flags = mode == Mode::create ? _O_CREAT | _O_TRUNC : mode == Mode::append ? _O_CREAT | _O_APPEND : 0;
  descriptor_ = _wopen(file.c_str(), _O_WRONLY | _O_BINARY | _O_NOINHERIT | flags, _S_IREAD | _S_IWRITE);
  return is_open() ? 0 : errno;
}

Failure Writer::write(std::string_view bytes) const {
  constexpr std::size_t most_at_once = 1U << 30U;
  while (!bytes.empty()) {
    const int written = _write(descriptor_, bytes.data(), bytes.substr(0, most_at_once).size());
    if (written < 0) return errno;
    bytes.remove_prefix(written);
  }
  return 0;
}

Failure Writer::close() { return !is_open() || _close(std::exchange(descriptor_, -1)) == 0 ? 0 : errno; }

FolderLock::~FolderLock() {
  if (handle_ < 0) return;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the shared header keeps a handle as an integer.
  auto* const mutex = reinterpret_cast<HANDLE>(handle_);
  ReleaseMutex(mutex);
  CloseHandle(mutex);
}

// A folder that is open cannot be removed, so the lock is a mutex named after it. A killed holder lets go.
Failure FolderLock::take(const Path& folder) {
  std::wstring name = Path(folder).make_preferred().native();
  CharLowerBuffW(name.data(), name.size());
  name = L"lapwing-" + std::to_wstring(std::hash<std::wstring>()(name));
  if (HANDLE mutex = CreateMutexW(nullptr, FALSE, name.c_str())) {
    WaitForSingleObject(mutex, INFINITE);
    handle_ = reinterpret_cast<std::ptrdiff_t>(mutex);
  }
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  return error.default_error_condition().value();
}

bool can_be_exchanged(const Path& /*folder*/) { return false; }

bool exchange_folders(const Path& /*one*/, const Path& /*other*/) { return false; }

}  // namespace lapwing::os
