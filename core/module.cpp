#include "core/module.hpp"

#include <filesystem>

#include "os/os.hpp"

namespace lapwing::core {

LoadedModule load_module(const char* file_name, const char* symbol) {
  const os::Path home = os::own_file().parent_path();
  for (const os::Path& folder : {home, home / "lapwing", home / "../lib/lapwing", os::Path(LAPWING_MODULE_FOLDER)}) {
    const os::Path file = folder / file_name;
    if (std::error_code error; !file.is_absolute() || !std::filesystem::exists(file, error)) continue;
    std::string cause;
    const void* found = os::load_symbol(file, symbol, cause);
    return {found, found == nullptr ? "which did not load (" + cause + ")" : ""};
  }
  return {nullptr, "which is not in " + home.string()};
}

}  // namespace lapwing::core
