#include "lapwing/posterior.hpp"

#include <fmt/core.h>

#include "core/inference.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing {

Posterior::Posterior(std::shared_ptr<const core::Fitted> fitted) : fitted_(std::move(fitted)) {}

const Result& Posterior::result() const { return fitted_->result; }

const Marginal& Posterior::parameter(std::string_view name) const {
  const Column& column = result().table("parameters")["name"];
  std::vector<std::string> names;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (names.emplace_back(column.text(row)) == name) return fitted_->parameters[row];
  }
  throw InputError(fmt::format("this fit has no parameter `{}`; it has {}", name, core::listed(names, 20)));
}

const Marginal& Posterior::fitted(std::size_t row) const {
  if (row < fitted_->fitted.size()) return fitted_->fitted[row];
  throw InputError(fmt::format("there is no row {}; the data have {}, counted from 0", row, fitted_->fitted.size()));
}

const Marginal& Posterior::effect(std::string_view term, std::string_view level) const {
  const Table& effects = result().table("effects");
  const Column& terms = effects["term"];
  const Column& levels = effects["level"];
  for (std::size_t row = 0; row < levels.size(); ++row) {
    if (levels.text(row) == level && terms.text(row) == term) return fitted_->effects[row];
  }
  std::vector<std::string> names;
  for (const Value& effect : result().record["model"]["effects"].items()) {
    if (names.emplace_back(effect["name"].text()) == term) {
      throw InputError(fmt::format("`{}` has no level `{}`; levels are text, as in the table `effects`", term, level));
    }
  }
  throw InputError(
      fmt::format("this fit has no term `{}`; it has {}", term, names.empty() ? "none" : core::listed(names)));
}

}  // namespace lapwing
