#include "model/build.hpp"

#include <unordered_set>

#include "core/graph_data.hpp"
#include "core/stopwatch.hpp"
#include "formula/evaluate.hpp"
#include "formula/sums.hpp"
#include "model/coefficients.hpp"
#include "model/complete_rows.hpp"
#include "model/data_checks.hpp"
#include "model/families/registry.hpp"
#include "model/latent.hpp"
#include "model/propriety/directions.hpp"
#include "model/responses.hpp"
#include "model/starts.hpp"
#include "model/terms/term.hpp"

namespace lapwing::model {
namespace {

/// The s of the default priors: 1, or the sd of a Gaussian response.
double response_scale(View responses, const Distribution& family, Problem& problem) {
  if (family.response() != Response::identity) return 1;
  const Spread spread = spread_of(responses);
  if (spread.sd > 1e-100 && spread.sd < 1e100 && spread.sd > 1e-14 * std::abs(spread.mean)) return spread.sd;
  if (spread.count > 1 && !(spread.sd <= 1e-14 * std::abs(spread.mean))) {
    throw InputError("the response is too large or too small to compute with; rescale it");
  }
  problem.notes.emplace_back("the responses have no spread to scale the default priors by, so these take it to be 1");
  return 1;
}

void add_dispersion(const FamilyEntry& family, double scale, PriorBook& priors, Problem& problem,
                    std::vector<Index>& open_starts) {
  const Index place = count(problem.hyperparameters);
  problem.likelihood.add_family(family.distribution, place, family.dispersion.empty() ? 0 : 1);
  if (family.dispersion.empty()) return;
  Hyperparameter parameter = priors.hyperparameter(
      {.name = family.dispersion,
       .is_sd = family.is_sd,
       .low = family.low,
       .high = family.high,
       .default_prior = family.is_sd ? fmt::format("pc({}, 0.01)", 3 * scale) : family.default_prior});
  // A probability may be 0, which switches its part off. Any other end leaves no distribution.
  if (parameter.fixed == (std::isfinite(family.high) ? family.high : family.low)) {
    throw InputError(
        fmt::format("`{}` cannot be fixed at {}; choose a value inside its range", parameter.name, *parameter.fixed));
  }
  if (!parameter.fixed) {
    parameter.start = plausible_start(*parameter.prior, family.start * (family.is_sd ? scale : 1));
    if (family.is_sd) open_starts.push_back(place);
  }
  problem.hyperparameters.push_back(std::move(parameter));
}

void hide(Responses& responses) {
  std::ranges::fill(responses.run, Run::unobserved);
  std::ranges::fill(responses.low, not_a_number);
  std::ranges::fill(responses.high, not_a_number);
}

/// Puts everything that is held by row into the order of the sites, which it returns.
std::vector<Index> sort_into_sites(const Responses& responses, SparseMatrix& loadings, Design& design,
                                   Problem& problem) {
  std::vector<Index> order = site_order(responses, loadings, design.matrix);
  const auto reorder = [&](std::vector<Index>& of_row) {
    if (!of_row.empty()) of_row = mapped(order, [&](Index row) { return of_row[row]; });
  };
  set_sites(responses, order, problem.likelihood);
  loadings = rows_in_order(loadings, order);
  design.matrix = rows_in_order(design.matrix, order);
  reorder(design.outcome_of_row);
  if (problem.clusters) reorder(problem.clusters->area_of_site);
  return order;
}

void check_names(const Problem& problem) {
  if (problem.latent_size() == 0)
    throw InputError("the formula leaves nothing to estimate; add an intercept or a term");
  std::vector<std::string> names = problem.coefficient_names;
  for (const Hyperparameter& parameter : problem.hyperparameters) {
    names.push_back(parameter.name);
    if (!parameter.is_sd) continue;
    for (const int power : {2, -2}) names.push_back(parameter.name_of(power));
  }
  std::unordered_set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second)
      throw InputError(fmt::format("two parameters would be named `{}`; drop one, or rename its column", name));
  }
}

Value describe(const std::string& text, const Formula& formula, const Graph& graph, const ModelOptions& options,
               const Problem& problem) {
  Value description = Value::object();
  description.set("formula", text)
      .set("family", std::string(name_of(options.family)))
      .set("response", label_of(formula.response));
  if (!options.trials.empty()) description.set("trials", options.trials);
  description.set("rows", problem.site_of_row.size()).set("observed_rows", problem.likelihood.observed);
  if (problem.sites() < count(problem.site_of_row))
    description.set("dropped_rows", count(problem.site_of_row) - problem.sites());
  if (graph.size() > 0) {
    int islands = 0;
    for (int area = 0; area < count(graph); ++area) islands += graph.neighbours(area).empty() ? 1 : 0;
    description.set("areas", graph.size()).set("pieces", std::ranges::max(graph.pieces()) + 1).set("islands", islands);
  }
  description.set("terms", mapped(problem.terms, &Term::text));
  if (!problem.area_column.empty()) description.set("area_column", problem.area_column);
  if (!problem.time_column.empty()) description.set("time_column", problem.time_column);
  if (!problem.outcome_column.empty()) description.set("outcome_column", problem.outcome_column);
  if (!options.constraints.empty()) description.set("constraints", options.constraints);
  if (options.prior_only) description.set("prior_only", true);
  for (const std::string& key : problem.description.keys()) description.set(key, problem.description[key]);
  return description;
}

}  // namespace

Problem assemble_problem(const std::string& formula, const Table& table, const Graph& graph,
                         const ModelOptions& options, MeshChoice meshes) try {
  const Stopwatch stopwatch;
  const Formula parsed = parse_formula(formula, term_names());
  const Table data = with_names_as_in(formula, table, options);
  const FamilyEntry family = family_entry(options.family);
  Problem problem{.notes = data.notes(), .prior_only = options.prior_only};
  problem.warnings = data.warnings();
  append(problem.warnings, parsed.warnings);
  append(problem.notes, graph.notes());
  if (graph.size() > 0) problem.memo = graph.data().memo;

  const CompleteRows rows = complete_rows(parsed, data, options);
  if (rows.note) problem.notes.push_back(*rows.note);
  Responses responses = read_responses(parsed, rows.data, options, *family.distribution);
  append(problem.notes, responses.notes);
  append(problem.warnings, responses.warnings);
  const Vector exact = responses.exact();
  const double scale = response_scale(exact, *family.distribution, problem);
  const auto responds = mapped(responses.run, [](Run run) { return run != Run::unobserved; });
  if (options.prior_only) hide(responses);

  PriorBook priors(options, scale, family.distribution->response() == Response::exp ? View(exact) : View());
  LatentPart latent = add_latent_terms(
      parsed, {rows.data, graph, options, *family.distribution, scale, parsed.intercept, responds, meshes}, priors,
      problem);
  if (!options.prior_only) {
    const bool counts = family.distribution->response() != Response::identity;
    append(problem.warnings, data_warnings(parsed, rows.data, latent.index_columns, counts ? View(exact) : View()));
  }
  add_dispersion(family, scale, priors, problem, latent.open_starts);
  Design design = build_design(parsed, rows.data, latent.outcomes, problem.clusters.has_value());
  append_covariates(design, latent.covariates);
  append(problem.notes, design.notes);
  append(problem.warnings, design.warnings);

  const std::vector<Index> order = sort_into_sites(responses, latent.loadings, design, problem);
  problem.site_of_row.assign(data.rows(), -1);
  for (Index site = 0; site < count(order); ++site) problem.site_of_row[rows.kept[order[site]]] = site;
  for (const std::string& name : latent.index_columns) problem.index_columns.set(data[name]);

  add_coefficients(design, latent.loadings, priors, problem);
  for (Effect& effect : problem.effects) effect.map.columns = effect.weighted_map.columns = problem.latent_size();
  add_constraints(problem, options.constraints);
  for (const Index term : latent.orthogonal_terms) hold_orthogonal(problem, problem.terms[term]);
  problem.priors = priors.close();
  append(problem.notes, priors.notes());
  check_names(problem);
  check_collinearity(problem);
  set_starts(problem, latent.open_starts, scale);
  tie_sds(problem, latent.tied_sds, design.copies(), scale);
  problem.description = describe(formula, parsed, graph, options, problem);
  problem.seconds = stopwatch.seconds();
  return problem;
} catch (const UnknownFunction& unknown) {
  if (find_term(unknown.call.word) != nullptr) throw misplaced_term(unknown.call);
  const std::vector<std::string> terms = term_names();
  throw InputError(fmt::format("{}; the latent terms are {}", unknown.what(), listed(terms, terms.size())));
}

Problem build_problem(const std::string& formula, const Table& data, const Graph& graph, const ModelOptions& options,
                      MeshChoice meshes) {
  const Stopwatch stopwatch;
  Problem problem = assemble_problem(formula, data, graph, options, meshes);
  examine_posterior(problem);
  problem.seconds = stopwatch.seconds();
  return problem;
}

}  // namespace lapwing::model
