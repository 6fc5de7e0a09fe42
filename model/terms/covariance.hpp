#pragma once

#include "model/terms/building.hpp"

namespace lapwing::model {

/// One N(0, Σ) vector over the outcomes, with Σ unknown. It adds the hyperparameters "prefix.STEMoutcome.sd", which
/// come first, and the correlations "prefix.STEMcor[a,b]", and claims the prior on "prefix.STEMcovariance".
Block covariance_block(TermContext& context, const std::vector<std::string>& outcomes, const std::string& stem);

}  // namespace lapwing::model
