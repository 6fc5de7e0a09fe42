#pragma once

#include "core/inference.hpp"
#include "core/problem.hpp"

namespace lapwing::posterior {

/// θ at its posterior mean, for plug-in deviances and residuals.
core::Vector plug_in_theta(const core::Problem& problem, const core::Inference& inference);

/// One observed site's share of WAIC: −2 (log E exp l − Var l).
double pointwise_waic(const core::Pointwise& pointwise, core::Index site);
/// The same for DIC.
double pointwise_dic(const core::Likelihood& likelihood, const core::Inference& inference, core::Index site,
                     core::Theta theta);

/// `dic`, `p_dic`, `waic`, `p_waic`, `lmpl`, `log_marginal_likelihood` and `deviance_explained`; null where the method
/// does not give one.
Value model_criteria(const core::Problem& problem, const core::Inference& inference, core::Theta theta);

}  // namespace lapwing::posterior
