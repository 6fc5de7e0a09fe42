#include "posterior/meshes.hpp"

#include "core/stopwatch.hpp"
#include "grid/discrepancy.hpp"
#include "model/points/field.hpp"

namespace lapwing::posterior {
namespace {

using FieldForm = model::PointField::Form;

constexpr int most_coarsening = 2;
constexpr double settled_mesh_error = 0.015;  // In squares, a quarter of the usual accuracy.

bool has_form(const core::Problem& problem, FieldForm form) {
  return core::contains(model::point_fields(problem), form, &model::PointField::form);
}

/// NaN if either cannot be approximated. The second starts from where the first peaks.
double discrepancy_from(const core::Problem& first, core::Problem& second) {
  if (!first.reason_to_sample().empty()) return core::not_a_number;
  try {
    core::Vector mode;
    const double found = grid::discrepancy(first, second, mode);
    for (const core::Index k : second.free_hyperparameters()) second.hyperparameters[k].start = mode[k];
    return found;
  } catch (const ComputationError&) {
    return core::not_a_number;
  }
}

core::Problem refined(core::Problem problem, const std::function<core::Problem(model::MeshChoice)>& build) {
  if (!has_form(problem, FieldForm::automatic_mesh)) return problem;
  problem.mesh_error = core::not_a_number;
  for (int coarsening = most_coarsening - 1; coarsening >= 0 && !(problem.mesh_error <= settled_mesh_error);
       --coarsening) {
    core::Problem finer = build({coarsening, false});
    if (finer.latent_size() == problem.latent_size()) continue;
    // The error goes as the square of the sides, so halving them removes three times what it leaves.
    finer.mesh_error = discrepancy_from(problem, finer) / 3;
    problem = std::move(finer);
  }
  return problem;
}

}  // namespace

core::Problem on_settled_meshes(const std::function<core::Problem(model::MeshChoice)>& build) {
  const core::Stopwatch watch;
  core::Problem problem = build({most_coarsening});
  if (has_form(problem, FieldForm::given_mesh)) {
    if (has_form(problem, FieldForm::automatic_mesh)) problem = build({});
    core::Problem reference = refined(build({most_coarsening, false}), build);
    problem.mesh_error = discrepancy_from(problem, reference) + reference.mesh_error;
  } else {
    problem = refined(std::move(problem), build);
  }
  problem.seconds = watch.seconds();
  return problem;
}

void add_mesh_error(const core::Problem& problem, double accuracy, core::Inference& inference) {
  const double error = problem.mesh_error;
  if (error == 0) return;
  if (std::isnan(error)) {
    inference.warnings.emplace_back(
        "the error of the mesh could not be found for this model; fit it again with other `nodes=`, and compare");
    return;
  }
  Value& diagnostics = inference.diagnostics.set("mesh_error", error);
  const double others = diagnostics["error"].is_null() ? 0 : diagnostics["error"].number();
  const double total = std::hypot(others, error);
  if (!diagnostics["error"].is_null()) diagnostics.set("error", total);
  if (error <= accuracy && (total <= accuracy || others > accuracy)) return;
  inference.warnings.push_back(fmt::format(
      "the mesh may move the far tails by {:.2g} standard deviations; {}", error,
      has_form(problem, FieldForm::given_mesh)
          ? "give one with shorter sides and a wider margin, or leave `mesh=` out"
          : "four times the `nodes=` in matern() would leave a quarter of that, and take eight times as long"));
}

}  // namespace lapwing::posterior
