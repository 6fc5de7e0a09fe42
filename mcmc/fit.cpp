#include "mcmc/fit.hpp"

#include "lapwing/error.hpp"

namespace lapwing::mcmc {

core::Inference fit_mcmc(const core::Problem& /*problem*/, const FitOptions& /*options*/) {
  throw ComputationError("this build has no sampler");
}

}  // namespace lapwing::mcmc
