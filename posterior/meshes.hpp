#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"
#include "model/points/mesh_choice.hpp"

namespace lapwing::posterior {

/// The problem that `build` gives on the coarsest meshes that no longer matter, or else on the finest that are allowed,
/// with Problem::mesh_error. One without a mesh is built once.
core::Problem on_settled_meshes(const std::function<core::Problem(model::MeshChoice)>& build);

/// Adds that error to what an engine states, and warns if it is beyond the `accuracy`.
void add_mesh_error(const core::Problem& problem, double accuracy, core::Inference& inference);

}  // namespace lapwing::posterior
