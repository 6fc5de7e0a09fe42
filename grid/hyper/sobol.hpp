#pragma once

#include <memory>

#include "core/types.hpp"

namespace lapwing::grid {

/// Sobol's low-discrepancy points, strictly inside the unit cube.
class Sobol {
 public:
  explicit Sobol(core::Index dimension);
  ~Sobol();
  void next(core::Span point);

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace lapwing::grid
