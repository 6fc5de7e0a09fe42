#include "core/problem.hpp"

#include <algorithm>

#include "core/compound.hpp"
#include "core/normal.hpp"
#include "core/special.hpp"

namespace lapwing::core {

std::string Hyperparameter::name_of(int power) const {
  return power == 1 ? name : name.substr(0, name.size() - 2) + (power > 0 ? "variance" : "precision");
}

double CoefficientPrior::log_density(double value) const {
  const double z = (value - mean) / sd;
  return (std::isinf(df) ? -0.5 * (z * z + log_two_pi) : student_log_density(z, df)) - std::log(sd);
}

double CoefficientPrior::to_probit(double value) const {
  const double z = (value - mean) / sd;
  return std::isinf(df) ? z : std::copysign(probit(student_cdf(-std::abs(z), df)), z);
}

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

bool Problem::scores_alone(Index site) const {
  return likelihood.support(site) != Support::none && (!compound || compound->is_additive);
}

std::string_view Problem::reason_to_sample() const {
  if (clusters) return "the labels of `localised` are discrete";
  if (compound && !compound->reason_to_sample.empty()) return compound->reason_to_sample;
  const bool jumps = std::ranges::any_of(hyperparameters, &Hyperparameter::jumps);
  return jumps ? "binary `dissimilarity` with several metrics has jumps" : "";
}

std::string parameter_key(std::string_view name) {
  std::string key(name);
  std::erase_if(key, [](char c) { return c == ' ' || c == '`'; });
  for (const std::string_view ending : {".variance", ".precision"}) {
    if (key.ends_with(ending)) return key.substr(0, key.size() - ending.size()) + ".sd";
  }
  return key == "(Intercept)" ? "intercept" : key;
}

}  // namespace lapwing::core
