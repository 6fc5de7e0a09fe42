#pragma once

#include <string>

namespace lapwing::io {

struct LoadedModule {
  const void* symbol = nullptr;
  std::string failure;  ///< If the symbol is null, a clause such as "which is not in /usr/bin".
};

/// Finds a symbol in one of Lapwing's own modules, which lie beside the program or where they were installed. The
/// module is never closed: neither GDAL nor MPI survives that.
LoadedModule load_module(const char* file_name, const char* symbol);

}  // namespace lapwing::io
