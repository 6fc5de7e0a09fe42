#pragma once

#include <memory>

#include "core/prior.hpp"
#include "lapwing/graph.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// The penalised-complexity prior on the spatial share φ of BYM2, with P(φ < u) = alpha before it is cut off at
/// logit φ = 12 (Riebler, Sørbye, Simpson and Rue 2016). `name` is the hyperparameter's.
std::shared_ptr<const Prior> mixing_prior(const Graph& graph, bool scaled, const std::string& name, double u,
                                          double alpha);

}  // namespace lapwing::model
