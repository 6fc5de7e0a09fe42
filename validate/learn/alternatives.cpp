#include "validate/learn/alternatives.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "formula/evaluate.hpp"

namespace lapwing::validate {
namespace {

/// The parameter that a setting names, with a variance or precision taken for its sd.
std::string parameter_set_by(std::string_view setting) {
  return core::parameter_key(setting.substr(0, setting.rfind('~')));
}

/// Makes it the distribution of `factor` times its variable. Returns false if that is not of the same family.
bool rescale(model::PriorCall& call, double factor) {
  const std::string& family = call.function;
  core::Vector& arguments = call.arguments;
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

double to_four_digits(double value) { return core::parse_number(fmt::format("{:.3e}", value)).value_or(value); }

}  // namespace

model::PriorCall recorded_call(std::string_view text) {
  const formula::Expression written = formula::parse_expression(text);
  model::PriorCall call{.function = written.word};
  for (const formula::Expression& argument : written.arguments)
    call.arguments.push_back(formula::constant_of(argument));
  return call;
}

Model with_alternative(const Model& model, const Alternative& alternative) {
  std::vector<std::string> named;
  for (const std::string& prior : alternative.priors) named.push_back(parameter_set_by(prior));
  for (const auto& setting : alternative.fixed) named.push_back(parameter_set_by(setting.first));
  const auto is_replaced = [&](std::string_view setting) {
    return std::find(named.begin(), named.end(), parameter_set_by(setting)) != named.end();
  };
  ModelOptions options = model.options();
  std::erase_if(options.priors, is_replaced);
  std::erase_if(options.fixed, [&](const auto& setting) { return is_replaced(setting.first); });
  options.priors.insert(options.priors.end(), alternative.priors.begin(), alternative.priors.end());
  options.fixed.insert(options.fixed.end(), alternative.fixed.begin(), alternative.fixed.end());
  return {model.formula(), model.data(), model.graph(), std::move(options)};
}

void add_rescaled(Alternative& alternative, const std::string& target, const core::Hyperparameter& source,
                  double factor) {
  if (source.fixed) {
    alternative.fixed.emplace_back(target, to_four_digits(*source.fixed * factor));
    return;
  }
  const std::string text = source.prior->text();
  const std::size_t tilde = text.rfind(" ~ ");
  const std::string given_on = text.substr(0, tilde);
  model::PriorCall call = recorded_call(text.substr(tilde + 3));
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
