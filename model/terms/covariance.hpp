#pragma once

#include "model/terms/building.hpp"

namespace lapwing::model {

/// One N(0, Σ) vector over the outcomes, with Σ unknown. It adds the hyperparameters "prefix.OUTCOME.sd" and the
/// correlations "prefix.cor[a,b]", and claims the prior on "prefix.covariance".
Block covariance_block(TermContext& context, const std::vector<std::string>& outcomes);

}  // namespace lapwing::model
