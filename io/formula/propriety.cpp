#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "io/formula/build.hpp"
#include "io/formula/collinearity.hpp"
#include "io/formula/separation.hpp"
#include "io/formula/tails.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

using core::count;
using core::Index;
using core::listed;
using core::Problem;

void require_proper_priors(const Problem& problem) {
  std::vector<std::string> flat = names_of(problem, problem.blocks.back().pins);
  for (const core::Hyperparameter& parameter : problem.hyperparameters) {
    if (parameter.prior && !parameter.prior->proper()) flat.push_back(parameter.name);
  }
  if (!flat.empty()) {
    throw InputError(
        fmt::format("without the responses every prior must be proper or fixed, but {} {} flat; add a prior such as "
                    "`{} ~ normal(0, 1)`",
                    listed(flat), flat.size() == 1 ? "is" : "are", flat[0]));
  }
  for (const core::Block& block : problem.blocks) {
    if (block.proper) continue;
    throw InputError(
        fmt::format("without the responses every prior must be proper, but `{}` has a flat mean or trend; constrain "
                    "it, or use another term",
                    block.name));
  }
}

/// What a direction moves, in words.
struct Culprits {
  std::vector<std::string> coefficients;
  std::vector<std::string> terms;

  Culprits(const Problem& problem, const Directions::Moved& moved)
      : coefficients(names_of(problem, moved.coefficients)), terms(moved.terms) {}

  std::size_t size() const { return coefficients.size() + terms.size(); }
  std::string text() const {
    if (terms.empty()) return listed(coefficients);
    return (coefficients.empty() ? "" : listed(coefficients) + " and ") + "the flat mean or trend of " + listed(terms);
  }
  std::string cure() const {
    if (coefficients.empty()) return "constrain the term, or use one with a proper prior";
    return fmt::format("add a prior such as `{} ~ normal(0, 10)`", coefficients.back());
  }
};

std::string unseen_cause(const Culprits& culprits) {
  return culprits.size() == 1 ? "no observed row bears on " + culprits.text()
                              : "the observed rows cannot tell apart " + culprits.text();
}

std::string separation_cause(const Problem& problem, const Culprits& culprits,
                             const std::vector<Restraint>& restraints) {
  const bool exact = problem.likelihood.exact == problem.likelihood.observed;
  if (std::ranges::none_of(restraints, &Restraint::floor)) {
    return fmt::format("{}, so the data set no lower limit on {}",
                       exact ? "all counts are zero" : "every response is zero or only bounded above", culprits.text());
  }
  if (std::ranges::none_of(restraints, &Restraint::ceiling)) {
    return fmt::format("{}, so the data set no upper limit on {}",
                       exact ? "every trial is a success" : "no response is bounded above", culprits.text());
  }
  const bool binomial = problem.likelihood.family->response() == core::Response::logistic;
  return fmt::format("the data set no limit on {}, which {} {} (separation)", culprits.text(),
                     culprits.size() == 1 ? "separates" : "together separate",
                     binomial ? "successes from failures"
                     : exact  ? "zero counts from the rest"
                              : "zeros or open intervals from the rest");
}

/// The data must hold every direction in which the prior is flat.
void require_held(const Problem& problem, const Directions& flat, const std::vector<Restraint>& restraints) {
  const std::optional<core::Vector> separating = separating_direction(flat, restraints);
  const std::vector<core::Vector> unseen = flat.unseen();
  if (!unseen.empty()) {
    const Culprits culprits(problem, flat.moved_by(unseen[0]));
    const std::string_view drop = culprits.size() == 1            ? ""
                                  : culprits.terms.empty()        ? "drop one, or "
                                  : culprits.coefficients.empty() ? ""
                                                                  : "drop the coefficient, constrain the term, or ";
    throw InputError(fmt::format("the posterior is improper: {}, and the prior is flat; {}{}", unseen_cause(culprits),
                                 drop, culprits.cure()));
  }
  if (separating) {
    const Culprits culprits(problem, flat.moved_by(*separating));
    throw InputError(fmt::format("the posterior is improper: {}, and the prior is flat; {}",
                                 separation_cause(problem, culprits, restraints), culprits.cure()));
  }
}

/// The same faults leave a proper posterior if a coefficient has a proper prior, but that prior then does the work.
void warn_if_unheld(Problem& problem, const Directions& all, const std::vector<Restraint>& restraints) {
  const std::optional<core::Vector> separating = separating_direction(all, restraints);
  const std::vector<core::Vector> unseen = all.unseen();
  if (unseen.empty() && !separating) return;
  const Culprits culprits(problem, all.moved_by(unseen.empty() ? *separating : unseen[0]));
  const std::string cause = unseen.empty() ? separation_cause(problem, culprits, restraints) : unseen_cause(culprits);
  problem.warnings.push_back(cause + "; the estimate rests on the prior, so choose that with care");
}

}  // namespace

void examine_posterior(Problem& problem) {
  for (core::Hyperparameter& parameter : problem.hyperparameters) {
    if (parameter.prior) parameter.tails = parameter.prior->tails();
  }
  if (problem.prior_only) return require_proper_priors(problem);
  if (problem.likelihood.observed == 0) {
    throw InputError("no row has a response to learn from; to see the prior alone, use `--prior-only`");
  }
  const std::vector<Restraint> restraints = restraints_of(problem.likelihood, problem.starting_theta());
  const core::SparseMatrix null = null_directions(problem);
  const core::Block& coefficients = problem.blocks.back();
  const Directions flat(problem, with_coefficients(null, problem, coefficients.pins));
  require_held(problem, flat, restraints);
  set_tails(problem, flat, restraints);

  if (coefficients.rank > 0) {
    std::vector<Index> every(coefficients.size());
    std::iota(every.begin(), every.end(), 0);
    warn_if_unheld(problem, Directions(problem, with_coefficients(null, problem, every)), restraints);
  } else if (flat.size() == 0 && std::ranges::none_of(restraints, &Restraint::floor)) {
    problem.warnings.emplace_back("all counts are zero, or only bounded above; the estimates rest on the priors");
  }
}

}  // namespace lapwing::io
