#include "core/problem.hpp"

namespace lapwing::core {

std::vector<Index> Problem::free_hyperparameters() const {
  std::vector<Index> free;
  for (Index k = 0; k < count(hyperparameters); ++k) {
    if (!hyperparameters[k].fixed) free.push_back(k);
  }
  return free;
}

Vector Problem::starting_theta() const {
  Vector theta;
  for (const Hyperparameter& each : hyperparameters) theta.push_back(each.fixed.value_or(each.start));
  return theta;
}

double Problem::log_prior(Theta theta) const {
  double sum = joint_log_prior ? joint_log_prior(theta) : 0;
  for (Index k = 0; k < count(hyperparameters); ++k) {
    if (!hyperparameters[k].fixed) sum += hyperparameters[k].prior->log_density(theta[k]);
  }
  return sum;
}

}  // namespace lapwing::core
