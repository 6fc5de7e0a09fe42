#include "posterior/origin.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/fingerprint.hpp"
#include "core/problem.hpp"
#include "formula/expression.hpp"
#include "lapwing/error.hpp"
#include "lapwing/store.hpp"
#include "model/complete_rows.hpp"
#include "options/table.hpp"

namespace lapwing::posterior {
namespace {

/// Fits stored by release 1.0 have no fingerprint, but their tables hold the responses to ten digits.
bool has_responses_of(const core::Problem& problem, const Table& fitted) {
  const core::View observed = fitted["observed"].numbers();
  for (std::size_t row = 0; row < observed.size(); ++row) {
    const core::Index site = problem.site_of_row[row];
    if (site < 0 || site >= problem.likelihood.exact) continue;
    const double y = problem.likelihood.y[site];
    if (!(std::abs(observed[row] - y) <= 1e-9 * std::abs(y))) return false;
  }
  return true;
}

}  // namespace

Value fingerprint_of(const Model& model) {
  std::vector<std::string> names = formula::names_in(formula::parse_expression(model.formula()));
  if (!model.options().zero.empty()) core::append(names, model::option_columns(model.options()));
  core::Fingerprint data;
  ModelOptions given = model.options();
  for (const options::Option& option : options::table(given).options) {
    if (option.value == "COLUMN") names.push_back(option.text());
    if (const auto* table = std::get_if<Table*>(&option.field); table != nullptr && *table != &given.lookup) {
      for (const Column& column : (*table)->columns()) data.add(column);
    }
  }
  for (const std::string& name : names) {
    if (const Column* column = model.data().find(name); column != nullptr && !name.empty()) data.add(*column);
  }
  Value fingerprint = Value().set("data", data.text());
  if (model.problem().area_column.empty()) return fingerprint;
  return fingerprint.set("graph", core::Fingerprint().add(model.graph()).text());
}

void require_fit_of(const Model& model, const Posterior& posterior) {
  const core::Problem& problem = model.problem();
  const Value& record = posterior.result().record;
  const auto require = [](bool same, std::string_view part) {
    if (same) return;
    throw InputError(fmt::format("the model and the fit differ in `{}`; give a fit with its own model", part));
  };
  for (const char* part : {"formula", "family", "rows", "observed_rows", "constraints", "with"}) {
    require(to_json(problem.description[part]) == to_json(record["model"][part]), part);
  }
  for (const char* part : {"link", "families", "zero", "sd", "weights"}) {  // Older fits record no link.
    require(record["model"]["link"].is_null() || to_json(problem.description[part]) == to_json(record["model"][part]),
            part);
  }
  require(problem.prior_only == record["model"]["prior_only"].flag(), "prior_only");
  const Value& stored = record["model"]["fingerprint"];
  if (stored.is_null()) {
    require(has_responses_of(problem, posterior.result().table("fitted")), "data");
  } else {
    const Value own = fingerprint_of(model);
    for (const std::string& part : own.keys()) require(own[part].text() == stored[part].text(), part);
  }
  require(to_json(problem.priors) == to_json(record["priors"]), "priors");
}

}  // namespace lapwing::posterior
