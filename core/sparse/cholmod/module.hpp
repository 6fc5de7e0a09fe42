#pragma once

namespace lapwing::core {

/// CHOLMOD's supernodal LLᵀ (Chen, Davis, Hager and Rajamanickam 2008). It is a module, since loading a BLAS takes
/// longer than a small fit.
struct CholmodModule {
  static constexpr const char* file = "lapwing_supernodal.so";
  static constexpr const char* symbol = "lapwing_cholmod_module_1";

  struct State;
  /// For a lower triangle by columns, to be eliminated in order. Its arrays must outlive the result, which is null if
  /// memory ran out.
  State* (*analyse)(int size, const int* starts, const int* rows);
  enum class Outcome { done, not_positive, no_memory };
  /// Replaces the values by those of L. The pattern must hold its own fill.
  Outcome (*factor)(State* state, double* values);
  void (*release)(State* state);
};

}  // namespace lapwing::core
