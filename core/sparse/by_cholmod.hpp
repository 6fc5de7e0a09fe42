#pragma once

#include <memory>

#include "core/sparse/cholmod/module.hpp"
#include "core/sparse/schedule.hpp"

namespace lapwing::core {

/// Eliminates a factor's supernodes by CHOLMOD, up to the first that has a negative pivot, which LLᵀ cannot take.
class CholmodElimination {
 public:
  /// Throws InputError if the module is not installed.
  explicit CholmodElimination(const Analysis::Schedule& schedule);

  Index supernodes() const { return supernodes_; }
  /// Leaves those as LD, and the rest as their Schur complement. False if a pivot was not positive.
  bool run(double* values, double* reciprocals);

 private:
  const CholmodModule& module_;
  Index supernodes_ = 0;
  Index columns_ = 0;
  std::vector<Index> starts_, rows_;
  Vector diagonal_;  // of the rest
  std::unique_ptr<CholmodModule::State, void (*)(CholmodModule::State*)> state_;
};

}  // namespace lapwing::core
