#pragma once

#include "core/problem.hpp"
#include "lapwing/learn.hpp"
#include "model/priors/density.hpp"
#include "validate/names.hpp"

namespace lapwing::validate {

/// The model under other priors.
Model with_alternative(const Model& model, const Alternative& alternative);

/// Gives the sd named `target` the prior, or the value, of `factor` times the sd `source`. Does nothing if that prior
/// has no scale, as `flat` has not.
void add_rescaled(Alternative& alternative, const std::string& target, const Hyperparameter& source, double factor);

/// Its settings as one line; empty if it has none.
std::string settings_text(const Alternative& alternative);

}  // namespace lapwing::validate
