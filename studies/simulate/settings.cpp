#include "studies/simulate/settings.hpp"

namespace lapwing::studies {

std::string_view subject_of(std::string_view prior) { return prior.substr(0, prior.rfind('~')); }

bool unset(ModelOptions& options, std::string_view name) {
  const std::string key = parameter_key(name);
  const auto priors =
      std::erase_if(options.priors, [&](const std::string& prior) { return parameter_key(subject_of(prior)) == key; });
  const auto values = std::erase_if(options.fixed, [&](const auto& each) { return parameter_key(each.first) == key; });
  return priors + values > 0;
}

}  // namespace lapwing::studies
