#include "model/observations.hpp"

#include <array>

#include "core/strings.hpp"
#include "formula/evaluate.hpp"
#include "formula/levels.hpp"

namespace lapwing::model {
namespace {

struct NamedLink {
  std::string_view name;
  Response response;
};
// In the order of LinkFunction, after `usual`.
constexpr std::array<NamedLink, 5> named_links = {{{"identity", Response::identity},
                                                   {"log", Response::exp},
                                                   {"logit", Response::logistic},
                                                   {"probit", Response::normal_cdf},
                                                   {"cloglog", Response::gompertz}}};

/// Whether its rows are of a kind that no other family's can be mixed with.
bool stands_alone(Family family) { return family_entry(family).plan != nullptr; }

RowFamily parse_row_family(const std::string& text) {
  const std::size_t equals = text.rfind('=');
  if (equals == std::string::npos || trimmed(text.substr(0, equals)).empty()) {
    throw InputError(
        fmt::format("the option `families {}` is not of the form OUTCOME=FAMILY, as in `weight=gaussian` or "
                    "`obese=binomial(probit)`",
                    text));
  }
  const std::string choice(trimmed(std::string_view(text).substr(equals + 1)));
  const std::size_t bracket = choice.ends_with(')') ? choice.find('(') : std::string::npos;
  RowFamily row{std::string(trimmed(text.substr(0, equals))), family_named(choice.substr(0, bracket))};
  if (bracket == std::string::npos) return row;
  const std::string link = choice.substr(bracket + 1, choice.size() - bracket - 2);
  const Index place = position_of(named_links, link, &NamedLink::name);
  if (place == count(named_links)) {
    throw InputError(
        fmt::format("there is no link `{}`; the choices are `identity`, `log`, `logit`, `probit` and `cloglog`", link));
  }
  row.link = static_cast<LinkFunction>(place + 1);
  return row;
}

/// The families are needed before any term is built, so this reads the call alone.
std::optional<std::string> outcome_column(const TermCall& call) {
  if (is_one_of(call.function, {"mleroux", "shared"}) && call.arguments.size() > 1) return call.arguments[1];
  const Index group = position_of(call.options, "group", &std::pair<std::string, std::string>::first);
  const bool are_outcomes = contains(call.options, std::pair<std::string, std::string>("across", "unstructured"));
  if (are_outcomes && group < count(call.options)) return call.options[group].second;
  return {};
}

std::string outcome_column_in(const Formula& formula, const ModelOptions& options) {
  std::string found = options.outcome;
  for (const Expression& term : formula.latent) {
    const auto column = outcome_column(term_call(term));
    if (!column || *column == options.outcome) continue;
    if (!options.outcome.empty()) {
      throw InputError(
          fmt::format("`{}` takes the outcomes from `{}`, and the option `outcome` from `{}`; use one column",
                      source_of(term), *column, options.outcome));
    }
    found = *column;
  }
  return found;
}

/// Sets the families, and returns each row's.
std::vector<Index> assign_families(const Table& data, const ModelOptions& options, Observations& found) {
  std::vector<RowFamily>& families = found.families;
  if (options.families.empty()) {
    families.push_back({"", options.family, options.link});
    return {};
  }
  if (found.outcome_column.empty())
    throw InputError("the option `families` needs each row's outcome; name its column with the option `outcome`");
  const Levels outcomes = factor_of({Expression::Kind::name, found.outcome_column}, data);
  for (const std::string& text : options.families) {
    RowFamily own = parse_row_family(text);
    if (!contains(outcomes.labels, own.outcome)) {
      throw InputError(fmt::format("the option `families {}` names no outcome; `{}` has {}", text, found.outcome_column,
                                   listed(outcomes.labels)));
    }
    if (contains(families, own.outcome, &RowFamily::outcome))
      throw InputError(fmt::format("the outcome `{}` is given two families; drop one", own.outcome));
    families.push_back(std::move(own));
  }
  std::ranges::sort(families, {}, &RowFamily::outcome);
  const std::vector<Index> of_outcome = mapped(
      outcomes.labels, [&](const std::string& label) { return position_of(families, label, &RowFamily::outcome); });
  if (families.size() < outcomes.labels.size()) families.push_back({"", options.family, options.link});
  for (const RowFamily& each : families) {
    if (stands_alone(each.family))
      throw InputError(
          fmt::format("the {} family cannot be one of several; drop the option `families`", name_of(each.family)));
  }
  return mapped(outcomes.of_row, [&](Index outcome) { return of_outcome[outcome]; });
}

void refuse_idle_options(const ModelOptions& options, const std::vector<RowFamily>& families) {
  const auto require = [&](std::string_view option, const std::string& value, std::string_view cure, auto suits) {
    if (value.empty() || std::ranges::any_of(families, suits, &RowFamily::family)) return;
    throw InputError(fmt::format("the option `{}` has no effect on the {} family; drop it, or use {}", option,
                                 name_of(families[0].family), cure));
  };
  const auto has = [](Support support) {
    return [support](Family family) { return family_entry(family).distribution->support() == support; };
  };
  require("trials", options.trials, "the family `binomial`", has(Support::successes));
  require("sd", options.sd, "the family `gaussian`", has(Support::real));
  require("expected-hazard", options.expected_hazard, "the family `weibull` or `cox`", has(Support::events));
  require("within", options.within, "the family `multinomial`",
          [](Family each) { return each == Family::multinomial; });
  require("weights", options.weights, "another family", [](Family each) { return each != Family::multinomial; });
  require("zero", options.zero, "the family `hurdle` or `hurdle-negbin`",
          [](Family each) { return each == Family::hurdle || each == Family::hurdle_negbin; });
  if (!options.zero.empty() && !options.families.empty())
    throw InputError("the option `zero` needs one family for all the rows; drop it, or the option `families`");
}

Response response_of(const RowFamily& row, const Distribution& usual) {
  if (row.link == LinkFunction::usual) return usual.response();
  const auto suits = [&](const NamedLink& link) {
    return stands_alone(row.family) ? link.response == usual.response() : can_link(usual.response(), link.response);
  };
  const NamedLink& chosen = named_links.at(static_cast<std::size_t>(row.link) - 1);
  if (suits(chosen)) return chosen.response;
  std::vector<std::string> choices;
  for (const NamedLink& link : named_links) {
    if (suits(link)) choices.emplace_back(link.name);
  }
  throw InputError(fmt::format("the {} family cannot have the link `{}`; it takes {}", name_of(row.family), chosen.name,
                               listed(choices)));
}

double scale_of_spread(const Spread& spread, std::vector<std::string>& notes) {
  if (spread.sd > 1e-100 && spread.sd < 1e100 && spread.sd > 1e-14 * std::abs(spread.mean)) return spread.sd;
  if (spread.count > 1 && !(spread.sd <= 1e-14 * std::abs(spread.mean))) {
    throw InputError("the response is too large or too small to compute with; rescale it");
  }
  notes.emplace_back("the responses have no spread to scale the default priors by, so these take it to be 1");
  return 1;
}

/// Reads the rows of one family, and makes it to suit them.
Responses read_family(const Formula& formula, const Table& data, const ModelOptions& options, RowFamily& row) {
  const SharedDistribution usual = family_entry(row.family).distribution;
  const Support support = usual->support();
  const Response response = response_of(row, *usual);
  Responses responses = read_responses(formula, data, options, {row.family, support, response});

  Vector values = responses.exact();
  for (Index k = 0; support == Support::successes && k < count(values); ++k) values[k] /= responses.known[0][k];
  FamilyContext context{.responses = spread_of(values),
                        .has_known_sd = !options.sd.empty(),
                        .has_zero_formula = !options.zero.empty(),
                        .has_expected_hazard = !options.expected_hazard.empty()};
  if (support == Support::real || response == Response::identity)
    context.scale = scale_of_spread(context.responses, responses.notes);
  if (support == Support::real && (context.has_known_sd || !options.weights.empty())) {
    const Spread logged = spread_of(mapped(responses.known[0], [](double precision) { return std::log(precision); }));
    if (logged.count > 0) context.precision = std::exp(logged.mean);
  }
  row.scale = response == Response::identity ? context.scale : 1;
  row.entry = family_entry(row.family, context);
  SharedDistribution& distribution = row.entry.distribution;
  distribution = linked(distribution, response, context.responses.mean);
  if (!options.weights.empty() && row.family != Family::gaussian)
    distribution = weighted(distribution, count(responses.known) - 1);
  for (HyperparameterRequest& parameter : row.entry.parameters) {
    if (!row.outcome.empty()) parameter.name = row.outcome + '.' + parameter.name;
  }
  return responses;
}

/// Puts the responses of some rows in their places among all.
void scatter(const Responses& part, const std::vector<std::size_t>& rows, Responses& all) {
  all.known.resize(part.known.size(), Vector(all.run.size()));
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const std::size_t row = rows[k];
    all.run[row] = part.run[k];
    for (const auto values : {&Responses::low, &Responses::high, &Responses::offset})
      (all.*values)[row] = (part.*values)[k];
    for (std::size_t kind = 0; kind < part.known.size(); ++kind) all.known[kind][row] = part.known[kind][k];
  }
  append(all.notes, part.notes);
  append(all.warnings, part.warnings);
}

}  // namespace

Value RowFamily::description() const {
  constexpr std::array supports = {"real", "positive", "proportion", "counts", "successes", "events"};
  const Distribution& distribution = *entry.distribution;
  const NamedLink& named = named_links[position_of(named_links, distribution.response(), &NamedLink::response)];
  return Value()
      .set("family", std::string(name_of(family)))
      .set("link", std::string(named.name))
      .set("support", supports.at(static_cast<std::size_t>(distribution.support())));
}

double Observations::scale() const {
  const auto is_identity = [](const RowFamily& each) {
    return each.entry.distribution->response() == Response::identity;
  };
  return std::ranges::all_of(families, is_identity) ? std::ranges::max(mapped(families, &RowFamily::scale)) : 1;
}

double Observations::scale_of(const std::string& outcome) const {
  return families[std::min(position_of(families, outcome, &RowFamily::outcome), count(families) - 1)].scale;
}

Observations read_observations(const Formula& formula, const Table& data, const ModelOptions& options) {
  Observations found{.outcome_column = outcome_column_in(formula, options)};
  const std::vector<Index> family_of_row = assign_families(data, options, found);
  refuse_idle_options(options, found.families);
  if (found.families.size() == 1) {
    found.responses = read_family(formula, data, options, found.families[0]);
    return found;
  }
  const Vector blank(data.rows());
  found.responses = {std::vector<Run>(data.rows()), blank, blank, blank, {}, family_of_row};
  for (Index k = 0; k < count(found.families); ++k) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < data.rows(); ++row) {
      if (family_of_row[row] == k) rows.push_back(row);
    }
    scatter(read_family(formula, data.select(rows), options, found.families[k]), rows, found.responses);
  }
  return found;
}

}  // namespace lapwing::model
