#pragma once

#include <string>
#include <vector>

namespace lapwing::studies {

/// All that Lapwing asks of MPI. It lives in a module of its own, so that the program starts without it.
struct MpiModule {
  /// Returns false if MPI was already running.
  bool (*start)();
  void (*finish)();
  int (*rank)();
  int (*size)();
  /// Every rank's message, on every rank.
  std::vector<std::string> (*exchange)(const std::string& message);
};

/// The module exports its MpiModule under this name. The number changes whenever the type does.
inline constexpr const char* mpi_module_symbol = "lapwing_mpi_module_1";

}  // namespace lapwing::studies
