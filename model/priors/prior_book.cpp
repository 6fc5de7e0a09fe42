#include "model/priors/prior_book.hpp"

#include "core/strings.hpp"
#include "formula/sums.hpp"
#include "model/priors/density.hpp"

namespace lapwing::model {
namespace {

/// Names match without regard to blanks and backticks, and R's name for the intercept is understood.
std::string name_key(std::string name) {
  std::erase_if(name, [](char c) { return c == ' ' || c == '`'; });
  return name == "(Intercept)" ? "intercept" : name;
}

/// The names that a hyperparameter goes by, each with the power of it that it stands for.
std::vector<std::pair<std::string, int>> aliases(const std::string& name) {
  if (!name.ends_with(".sd")) return {{name, 1}};
  const std::string stem = name.substr(0, name.size() - 2);
  return {{name, 1}, {stem + "variance", 2}, {stem + "precision", -2}};
}

double root(double value, int power) {
  return power == 1 ? value : power == 2 ? std::sqrt(value) : 1 / std::sqrt(value);
}

/// Runs `work`, and puts the prior before the message of any InputError.
template <class Work>
auto about_prior(const std::string& name, const std::string& distribution, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(fmt::format("the prior `{} ~ {}`: {}", name, distribution, error.what()));
  }
}

PriorCall coefficient_prior(const std::string& name, const std::string& distribution) {
  return about_prior(name, distribution, [&] {
    PriorCall call = parse_prior(distribution);
    if (call.function != "flat" && call.function != "normal" && call.function != "student_t")
      throw InputError("a coefficient takes `flat`, `normal(mean, sd)` or `student_t(df, mean, scale)`");
    density_of(call);
    return call;
  });
}

/// What a prior means on a parameter whose range or role decides that.
PriorCall for_parameter(PriorCall call, const HyperparameterRequest& request) {
  const Vector given = call.arguments;
  if (given.size() != 2) return call;
  if (call.function == "logit_normal" && std::isfinite(request.high) && (request.low != 0 || request.high != 1))
    append(call.arguments, {request.low, request.high});
  if (call.function != "pc" || request.pc_prior) return call;
  if (request.name.ends_with("student.df")) return {"pc_dof", given};
  if (request.name.ends_with("negbin.size") && given[0] > 0 && given[1] > 0)
    return {"pc_size", {pc_size_rate(given[0], given[1])}};
  if (request.low >= 0 || request.high != 1) return call;
  return {given[1] > least_alpha_towards_one(given[0]) ? "pc_cor1" : "pc_cor0", given};
}

}  // namespace

bool unset(ModelOptions& options, std::string_view name) {
  const auto sets = [key = parameter_key(name)](std::string_view subject) { return parameter_key(subject) == key; };
  return std::erase_if(options.priors,
                       [&](std::string_view prior) { return sets(prior.substr(0, prior.rfind('~'))); }) +
             std::erase_if(options.fixed, [&](const auto& each) { return sets(each.first); }) >
         0;
}

void replace_settings(ModelOptions& options, const std::vector<std::string>& priors,
                      const std::vector<std::pair<std::string, double>>& fixed) {
  for (const std::string& prior : priors) unset(options, prior.substr(0, prior.rfind('~')));
  for (const auto& [name, value] : fixed) unset(options, name);
  append(options.priors, priors);
  append(options.fixed, fixed);
}

std::string PriorBook::Setting::text() const {
  return distribution.empty() ? fmt::format("the option `fix {}={}`", name, value)
                              : fmt::format("the prior `{} ~ {}`", name, distribution);
}

PriorBook::PriorBook(const ModelOptions& options, double scale, View counts) : scale_(scale), counts_(counts) {
  const auto add = [&](Setting setting) {
    if (const Setting* earlier = find(setting.name)) {
      throw InputError(
          fmt::format("`{}` is set twice, by {} and {}; drop one", setting.name, earlier->text(), setting.text()));
    }
    settings_.push_back(std::move(setting));
  };
  for (const std::string_view text : options.priors) {
    const std::size_t tilde = text.rfind('~');
    Setting setting;
    if (tilde != std::string::npos)
      setting = {std::string(trimmed(text.substr(0, tilde))), std::string(trimmed(text.substr(tilde + 1)))};
    if (setting.name.empty() || setting.distribution.empty()) {
      throw InputError(
          fmt::format("the prior `{}` is not of the form NAME ~ DISTRIBUTION, as in `bym2.sd ~ pc(1, 0.01)`", text));
    }
    add(std::move(setting));
  }
  for (const auto& [name, value] : options.fixed) add({.name = std::string(trimmed(name)), .value = value});
}

PriorBook::Setting* PriorBook::find(const std::string& name) {
  if (settings_.empty()) return nullptr;
  const std::string key = name_key(name);
  const auto found = std::ranges::find_if(settings_, [&](const Setting& each) { return name_key(each.name) == key; });
  return found == settings_.end() ? nullptr : &*found;
}

std::optional<double> PriorBook::fixed(const std::string& name) const {
  for (const auto& [alias, power] : aliases(name)) {
    for (const Setting& setting : settings_) {
      if (setting.distribution.empty() && name_key(setting.name) == name_key(alias)) return root(setting.value, power);
    }
  }
  return std::nullopt;
}

std::optional<std::string> PriorBook::claim(const std::string& name) {
  Setting* setting = find(name);
  if (setting == nullptr || setting->distribution.empty()) return std::nullopt;
  setting->used = true;
  hyperparameter_record_.set(name, setting->distribution);
  return setting->distribution;
}

Hyperparameter PriorBook::hyperparameter(const HyperparameterRequest& request) {
  Hyperparameter parameter{.name = request.name, .is_sd = request.is_sd, .start = request.start};
  hyperparameter_names_.push_back(request.name);
  const Setting* chosen = nullptr;
  for (const auto& [alias, power] : aliases(request.name)) {
    Setting* setting = find(alias);
    if (setting == nullptr) continue;
    if (chosen != nullptr) {
      throw InputError(
          fmt::format("`{}` is set twice, by {} and {}; drop one", request.name, chosen->text(), setting->text()));
    }
    chosen = setting;
    setting->used = true;
    if (setting->distribution.empty()) {
      hold(parameter, request, *setting, power);
    } else {
      const std::string& name = alias;
      about_prior(name, setting->distribution,
                  [&] { set_prior(parameter, request, name, parse_prior(setting->distribution)); });
    }
  }
  if (chosen != nullptr) return parameter;
  const std::string& name = request.default_prior_on.empty() ? request.name : request.default_prior_on;
  const PriorCall call =
      request.default_prior.empty() ? PriorCall{"pc", {scale_, 0.01}} : parse_prior(request.default_prior);
  about_prior(name, call.text(), [&] { set_prior(parameter, request, name, call); });
  return parameter;
}

void PriorBook::hold(Hyperparameter& parameter, const HyperparameterRequest& request, const Setting& setting,
                     int power) {
  const double value = root(setting.value, power);
  if (request.is_sd && !(value > 1e-100 && value < 1e100)) {
    throw InputError(fmt::format("{}: the value must be positive and finite; to have no such effect, drop the term",
                                 setting.text()));
  }
  if (!std::isfinite(value) || value < request.low || value > request.high) {
    throw InputError(fmt::format("{} is outside the range of `{}`, which is {:g} to {:g}", setting.text(), request.name,
                                 request.low, request.high));
  }
  parameter.fixed = parameter.start = value;
  hyperparameter_record_.set(setting.name, "fixed at " + number_text(setting.value));
}

void PriorBook::set_prior(Hyperparameter& parameter, const HyperparameterRequest& request, const std::string& name,
                          PriorCall call) {
  PriorTarget target{.name = name, .is_sd = request.is_sd, .low = request.low, .high = request.high};
  for (const auto& [alias, power] : aliases(request.name)) target.power = alias == name ? power : target.power;
  if (call.function == "shrinkage" && call.arguments.empty() && request.is_sd) {
    call.arguments = {shrinkage_weight(request.row_precisions)};
  }
  const std::string written = call.text();
  call = for_parameter(std::move(call), request);
  if (call.function.starts_with("pc_cor") && written != call.text()) {
    notes_.push_back(fmt::format("the prior `{} ~ {}` is `{}`, which shrinks towards {}", name, written, call.text(),
                                 call.function.back()));
  }
  hyperparameter_record_.set(name, call.text());
  const Density density = density_of(call);
  if (call.function == "pc" && request.pc_prior) {
    parameter.prior = request.pc_prior(call.arguments[0], call.arguments[1]);
    return;
  }
  parameter.prior = make_prior(call, target);
  if (call.function != "flat" && written != request.default_prior &&
      (density.low < request.low || density.high > request.high)) {
    notes_.push_back(fmt::format("the prior `{} ~ {}` is truncated to the range {:g} to {:g}, and renormalised", name,
                                 call.text(), request.low, request.high));
  }
}

/// ω: the mean over observed rows of (y + ½)/D, the precision of a log count relative to that of its effect.
double PriorBook::shrinkage_weight(View row_precisions) const {
  Vector ratios(counts_.begin(), counts_.end());
  for (Index row = 0; row < count(ratios); ++row)
    ratios[row] = (ratios[row] + 0.5) / (row_precisions.empty() ? 1 : row_precisions[row]);
  const Spread spread = spread_of(ratios);
  if (spread.count > 0) return spread.mean;
  throw InputError(
      "it takes its scale from observed counts, and there are none; give `shrinkage(omega)` or another prior");
}

CoefficientPrior PriorBook::coefficient(const Coefficient& coefficient, double spread) {
  coefficient_names_.push_back(coefficient.name);
  std::vector<std::string> names = {coefficient.name, coefficient.stem, coefficient.term};
  if (!coefficient.is_intercept) names.emplace_back("coefficients");
  const Setting* chosen = nullptr;  // the most specific
  for (const std::string& name : names) {
    Setting* setting = find(name);
    if (setting == nullptr) continue;
    if (setting->distribution.empty()) {
      throw InputError(fmt::format(
          "{}: only hyperparameters can be fixed; hold a coefficient with an offset, as in `offset(0.5 * x)`",
          setting->text()));
    }
    setting->used = true;
    if (chosen == nullptr) chosen = setting;
  }
  PriorCall call =
      coefficient.is_intercept ? PriorCall{"flat"} : PriorCall{"normal", {0, 10 * coefficient.scale / spread}};
  if (chosen != nullptr) call = coefficient_prior(chosen->name, chosen->distribution);
  coefficient_record_.set(coefficient.name, call.text());
  if (call.function == "student_t") return {call.arguments[1], call.arguments[2], call.arguments[0]};
  return call.arguments.empty() ? CoefficientPrior{} : CoefficientPrior{call.arguments[0], call.arguments[1]};
}

Value PriorBook::close() {
  for (const Setting& setting : settings_) {
    if (setting.used) continue;
    // It names a set, which may be empty: one list of priors then serves a model with and without its covariates.
    if (setting.name == "coefficients" && !setting.distribution.empty()) {
      coefficient_prior(setting.name, setting.distribution);
      notes_.push_back(setting.text() + " covers nothing, as the model has no covariate");
      continue;
    }
    std::vector<std::string> names = hyperparameter_names_;
    if (!setting.distribution.empty()) append(names, coefficient_names_);
    throw InputError(fmt::format("{} names nothing in this model, which has {}", setting.text(),
                                 names.empty() ? "no hyperparameter" : listed(names, 20)));
  }
  Value record = coefficient_record_;
  for (const std::string& name : hyperparameter_record_.keys()) record.set(name, hyperparameter_record_[name]);
  return record;
}

}  // namespace lapwing::model
