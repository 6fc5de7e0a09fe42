#include "validate/learn/alternatives.hpp"

#include "model/priors/prior_book.hpp"

namespace lapwing::validate {
namespace {

/// Makes it the distribution of `factor` times its variable. Returns false if that is not of the same family.
bool rescale(model::PriorCall& call, double factor) {
  const std::string& family = call.function;
  Vector& arguments = call.arguments;
  if (family == "gamma" || family == "exponential") {
    arguments.back() /= factor;
  } else if (family == "inverse_gamma") {
    arguments[1] *= factor;
  } else if (family == "lognormal") {
    arguments[0] += std::log(factor);
  } else if (family == "pc") {
    arguments[0] *= factor;
  } else if (family == "half_normal" || family == "half_cauchy" || family == "normal" || family == "uniform") {
    for (double& argument : arguments) argument *= factor;
  } else {
    return false;
  }
  return true;
}

double to_four_digits(double value) { return parse_number(fmt::format("{:.3e}", value)).value_or(value); }

}  // namespace

Model with_alternative(const Model& model, const Alternative& alternative) {
  ModelOptions options = model.options();
  model::replace_settings(options, alternative.priors, alternative.fixed);
  return {model.formula(), model.data(), model.graph(), std::move(options)};
}

void add_rescaled(Alternative& alternative, const std::string& target, const Hyperparameter& source, double factor) {
  if (source.fixed) {
    alternative.fixed.emplace_back(target, to_four_digits(*source.fixed * factor));
    return;
  }
  const std::string text = source.prior->text();
  const std::size_t tilde = text.rfind(" ~ ");
  const std::string given_on = text.substr(0, tilde);
  model::PriorCall call = model::parse_prior(text.substr(tilde + 3));
  const int power = given_on.ends_with(".variance") ? 2 : given_on.ends_with(".precision") ? -2 : 1;
  if (!rescale(call, std::pow(factor, call.function == "pc" ? 1 : power))) return;
  for (double& argument : call.arguments) argument = to_four_digits(argument);
  const std::string name =
      power == 1 ? target : target.substr(0, target.rfind('.')) + given_on.substr(given_on.rfind('.'));
  alternative.priors.push_back(fmt::format("{} ~ {}", name, call.text()));
}

std::string settings_text(const Alternative& alternative) {
  std::string text;
  for (const std::string& prior : alternative.priors) text += "; " + prior;
  for (const auto& [name, value] : alternative.fixed) text += fmt::format("; {} = {}", name, value);
  return text.empty() ? text : text.substr(2);
}

}  // namespace lapwing::validate
