#pragma once

#include <memory>

#include "formula/sums.hpp"
#include "lapwing/model.hpp"
#include "model/families/bases.hpp"
#include "model/terms/term.hpp"

namespace lapwing::model {

class SitePlan;

/// What a family may know of its rows.
struct FamilyContext {
  Spread responses;      ///< Of those that are exact.
  double scale = 1;      ///< Their sd if they have one, and otherwise 1.
  double precision = 1;  ///< The geometric mean of the relative precisions that are known of real responses.
  bool has_known_sd = false;
  bool has_zero_formula = false;
  bool has_expected_hazard = false;
};

/// A family and its hyperparameters.
struct FamilyEntry {
  SharedDistribution distribution;
  std::vector<HyperparameterRequest> parameters;
  /// Set if the model needs more than a site for each row.
  std::shared_ptr<SitePlan> plan;
};

FamilyEntry family_entry(Family family, const FamilyContext& context = {});

/// `noise.sd`, unless each row's is known.
std::vector<HyperparameterRequest> noise_parameters(const FamilyContext& context);
/// Student's t with no hyperparameter, as a factor of the prior.
SharedDistribution student_prior(double df, double scale);

}  // namespace lapwing::model
