#include "io/formula/build.hpp"

namespace lapwing::io {

void examine_posterior(core::Problem& problem) {
  for (core::Hyperparameter& parameter : problem.hyperparameters) {
    if (parameter.prior) parameter.tails = parameter.prior->tails();
  }
}

}  // namespace lapwing::io
