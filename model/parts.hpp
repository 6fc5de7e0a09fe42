#pragma once

#include "core/problem.hpp"
#include "lapwing/model.hpp"

namespace lapwing {

/// posterior/model.cpp makes them, since a mesh is chosen by trial fits.
struct Model::Parts {
  std::string formula;
  Table data;
  Graph graph;
  ModelOptions options;
  core::Problem problem;
};

}  // namespace lapwing
