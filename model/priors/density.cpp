#include "model/priors/density.hpp"

#include "formula/evaluate.hpp"

namespace lapwing::model {

// One line for each prior, which `Density NAME_prior(View arguments)` defines. It gives the parameters, how many of the
// last may all be left out, and which may be 0 or less.
#define LAPWING_PRIORS(PRIOR)                                                    \
  PRIOR(flat, {})                                                                \
  PRIOR(normal, {"mean", "sd"}, 0, {"mean"})                                     \
  PRIOR(gamma, {"shape", "rate"})                                                \
  PRIOR(inverse_gamma, {"shape", "scale"})                                       \
  PRIOR(lognormal, {"meanlog", "sdlog"}, 0, {"meanlog"})                         \
  PRIOR(exponential, {"rate"})                                                   \
  PRIOR(half_normal, {"sd"})                                                     \
  PRIOR(half_cauchy, {"scale"})                                                  \
  PRIOR(uniform, {"low", "high"}, 0, {"low", "high"})                            \
  PRIOR(beta, {"a", "b", "low", "high"}, 2, {"low", "high"})                     \
  PRIOR(student_t, {"df", "mean", "scale"}, 0, {"mean"})                         \
  PRIOR(half_t, {"df", "scale"})                                                 \
  PRIOR(logit_normal, {"mean", "sd", "low", "high"}, 2, {"mean", "low", "high"}) \
  PRIOR(gamma_odds, {"shape", "rate"})                                           \
  PRIOR(pc, {"u", "alpha"})                                                      \
  PRIOR(pc_cor0, {"u", "alpha"})                                                 \
  PRIOR(pc_cor1, {"u", "alpha"}, 0, {"u"})                                       \
  PRIOR(pc_size, {"rate"})                                                       \
  PRIOR(pc_dof, {"u", "alpha"})                                                  \
  PRIOR(pc_weibull, {"rate"})                                                    \
  PRIOR(shrinkage, {"omega"})

#define LAPWING_DECLARE_PRIOR(name, ...) Density name##_prior(View arguments);
LAPWING_PRIORS(LAPWING_DECLARE_PRIOR)

namespace {

struct PriorEntry {
  std::string function;
  Density (*make)(View);
  std::vector<std::string> parameters;
  std::size_t optional = 0;
  std::vector<std::string> signed_parameters;
};

const PriorEntry& prior_entry(const std::string& function) {
#define LAPWING_REGISTER_PRIOR(name, ...) {#name, name##_prior, __VA_ARGS__},
  static const std::vector<PriorEntry> entries = {LAPWING_PRIORS(LAPWING_REGISTER_PRIOR)};
  const std::vector<std::string> names = mapped(entries, &PriorEntry::function);
  if (contains(names, function)) return entries[position_of(names, function)];
  throw InputError(fmt::format("there is no prior `{}`; the choices are {}", function, listed(names, names.size())));
}

}  // namespace

std::string PriorCall::text() const {
  if (function == "flat") return function;
  std::string inside;
  for (const double argument : arguments) inside += fmt::format("{}{:.8g}", inside.empty() ? "" : ", ", argument);
  return function + '(' + inside + ')';
}

PriorCall prior_call(const Expression& written) {
  PriorCall call{.function = written.word};
  const std::vector<std::string>& parameters = prior_entry(call.function).parameters;
  const std::size_t given = std::min(written.arguments.size(), parameters.size());
  for (const Expression* argument : match_arguments(written, parameters, given)) {
    if (argument != nullptr) call.arguments.push_back(constant_of(*argument));
  }
  return call;
}

PriorCall parse_prior(const std::string& text) {
  Expression written;
  try {
    written = parse_expression(text);
  } catch (const InputError&) {
    written.kind = Expression::Kind::text;
  }
  if (written.kind == Expression::Kind::name || written.kind == Expression::Kind::call) return prior_call(written);
  throw InputError("write one distribution with its arguments, such as `normal(0, 1)`");
}

Density density_of(const PriorCall& call) {
  const PriorEntry& entry = prior_entry(call.function);
  const auto required = std::span(entry.parameters).first(entry.parameters.size() - entry.optional);
  if (call.arguments.size() != entry.parameters.size() && call.arguments.size() != required.size()) {
    throw InputError(fmt::format("`{}` takes {}", call.function, required.empty() ? "no arguments" : listed(required)));
  }
  for (std::size_t k = 0; k < call.arguments.size(); ++k) {
    const std::string& name = entry.parameters[k];
    const bool is_place = contains(entry.signed_parameters, name);
    if (!std::isfinite(call.arguments[k])) throw InputError(fmt::format("`{}` must be finite", name));
    if (!is_place && call.arguments[k] <= 0) throw InputError(fmt::format("`{}` must be positive", name));
  }
  return entry.make(call.arguments);
}

}  // namespace lapwing::model
