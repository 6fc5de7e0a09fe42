#include <dlfcn.h>
#include <unistd.h>

#include <csignal>

#include "os/os.hpp"
#include "os/posix/heap.hpp"

namespace lapwing::os {

long process_id() { return getpid(); }

Path own_file() {
  static const char anchor = 0;
  Dl_info own{};
  std::error_code error;
  // For a program, Linux's dladdr gives argv[0], which need not lead to it.
  const bool known = dladdr(&anchor, &own) != 0 && own.dli_fname != nullptr;
  const bool library = known && std::string_view(own.dli_fname).find(".so") != std::string_view::npos;
  const Path program = library ? Path() : std::filesystem::read_symlink("/proc/self/exe", error);
  return program.empty() && known ? std::filesystem::canonical(own.dli_fname, error) : program;
}

const void* load_symbol(const Path& library, const char* symbol, std::string& failure) {
  void* handle = dlopen(library.c_str(), RTLD_LAZY | RTLD_LOCAL);
  const void* found = handle == nullptr ? nullptr : dlsym(handle, symbol);
  if (found == nullptr) failure = dlerror();  // NOLINT(*-mt-unsafe)
  return found;
}

std::vector<std::string> start_program(int count, char** words) {
  prepare_heap();
  std::signal(SIGXFSZ, SIG_IGN);  // A file that grows past its limit is then an error like a full disk.
  return {words + 1, words + count};
}

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

}  // namespace lapwing::os
