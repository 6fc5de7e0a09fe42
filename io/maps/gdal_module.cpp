#include "io/maps/gdal_module.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "lapwing/error.hpp"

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

struct LoadedModule {
  const GdalModule* module = nullptr;
  std::string failure;
};

LoadedModule load_gdal_module() {
  const fs::path home = own_folder();
  for (const fs::path& folder : {home, home / "lapwing", home / "../lib/lapwing", fs::path(LAPWING_MODULE_FOLDER)}) {
    const fs::path file = folder / "lapwing_gdal.so";
    if (std::error_code error; !file.is_absolute() || !fs::exists(file, error)) continue;
    void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);  // never closed: GDAL does not survive that
    const void* module = library == nullptr ? nullptr : dlsym(library, gdal_module_symbol);
    if (module == nullptr) return {nullptr, fmt::format("which did not load ({})", dlerror())};  // NOLINT(*-mt-unsafe)
    return {static_cast<const GdalModule*>(module), {}};
  }
  return {nullptr, fmt::format("which is not in {}", home.string())};
}

}  // namespace

const GdalModule& gdal_module(const std::string& purpose) {
  static const LoadedModule loaded = load_gdal_module();
  if (loaded.module == nullptr) {
    throw InputError(
        fmt::format("{} needs the module lapwing_gdal.so, {}; install GDAL (libgdal-dev) and build Lapwing "
                    "again, or use CSV and GAL files",
                    purpose, loaded.failure));
  }
  return *loaded.module;
}

}  // namespace lapwing::io
