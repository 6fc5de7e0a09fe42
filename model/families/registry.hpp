#pragma once

#include <memory>
#include <string>

#include "core/family.hpp"
#include "lapwing/model.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// A family and its hyperparameter, if it has one.
struct FamilyEntry {
  std::shared_ptr<const Distribution> distribution;
  std::string dispersion;  ///< Its name, such as "noise.sd"; empty if there is none.
  bool is_sd = false;
  double low = 0;
  double high = infinity;
  /// As a user would write it. An sd has none here, since its default is pc(3 s, 0.01) for a response whose sd is s.
  std::string default_prior;
  double start = 0;  ///< For an sd, in units of s.
};

FamilyEntry family_entry(Family family);

}  // namespace lapwing::model
