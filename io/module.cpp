#include "io/module.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

namespace lapwing::io {
namespace {

namespace fs = std::filesystem;

/// The folder of the program, library or extension that this code was linked into.
fs::path own_folder() {
  static const char anchor = 0;
  Dl_info own{};
  std::error_code error;
  // For a program dladdr gives argv[0], which need not lead to it; libraries are known by the path that loaded them.
  const bool known = dladdr(&anchor, &own) != 0 && own.dli_fname != nullptr;
  const bool library = known && std::string_view(own.dli_fname).find(".so") != std::string_view::npos;
  const fs::path program = library ? fs::path() : fs::read_symlink("/proc/self/exe", error);
  return (program.empty() && known ? fs::canonical(own.dli_fname, error) : program).parent_path();
}

}  // namespace

LoadedModule load_module(const char* file_name, const char* symbol) {
  const fs::path home = own_folder();
  for (const fs::path& folder : {home, home / "lapwing", home / "../lib/lapwing", fs::path(LAPWING_MODULE_FOLDER)}) {
    const fs::path file = folder / file_name;
    if (std::error_code error; !file.is_absolute() || !fs::exists(file, error)) continue;
    void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
    const void* found = library == nullptr ? nullptr : dlsym(library, symbol);
    if (found == nullptr) return {nullptr, fmt::format("which did not load ({})", dlerror())};  // NOLINT(*-mt-unsafe)
    return {found, {}};
  }
  return {nullptr, fmt::format("which is not in {}", home.string())};
}

}  // namespace lapwing::io
