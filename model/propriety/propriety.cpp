

#include "model/propriety/propriety.hpp"
#include "model/build.hpp"
#include "model/propriety/directions.hpp"

namespace lapwing::model {
namespace {

void require_proper_priors(const Problem& problem) {
  std::vector<Index> pins = problem.blocks.back().pins;
  std::erase_if(pins, [&](Index j) { return std::isfinite(problem.coefficient_priors[j].df); });
  std::vector<std::string> flat = names_of(problem, pins);
  for (const Hyperparameter& parameter : problem.hyperparameters) {
    if (parameter.prior && !parameter.prior->proper()) flat.push_back(parameter.name);
  }
  if (!flat.empty()) {
    throw InputError(
        fmt::format("without the responses every prior must be proper or fixed, but {} {} flat; add a prior such as "
                    "`{} ~ normal(0, 1)`",
                    listed(flat), flat.size() == 1 ? "is" : "are", flat[0]));
  }
  for (const Block& block : problem.blocks) {
    if (block.proper || &block == &problem.blocks.back()) continue;
    throw InputError(
        fmt::format("without the responses every prior must be proper, but `{}` has a flat mean or trend; constrain "
                    "it, or use another term",
                    block.name));
  }
}

std::string cause_of(const Problem& problem, const Recession& recession, const std::vector<Restraint>& restraints) {
  const std::vector<std::string>& terms = recession.moved.terms;
  const std::vector<std::string> coefficients = names_of(problem, recession.moved.coefficients);
  std::string culprits = listed(coefficients);
  if (!terms.empty())
    culprits = "the flat mean or trend of " + listed(terms) + (coefficients.empty() ? "" : " and " + culprits);
  const bool one = coefficients.size() + terms.size() == 1;
  if (recession.unseen) return (one ? "no observed row bears on " : "the observed rows cannot tell apart ") + culprits;
  const bool exact = problem.likelihood.exact == problem.likelihood.observed;
  if (std::ranges::none_of(restraints, &Restraint::floor)) {
    return fmt::format("{}, so the data set no lower limit on {}",
                       problem.survival ? "there is no event"
                       : exact          ? "all counts are zero"
                                        : "every response is zero or only bounded above",
                       culprits);
  }
  if (std::ranges::none_of(restraints, &Restraint::ceiling)) {
    return fmt::format("{}, so the data set no upper limit on {}",
                       exact ? "every trial is a success" : "no response is bounded above", culprits);
  }
  std::string_view parted = exact ? "zero counts from the rest" : "zeros or open intervals from the rest";
  if (problem.likelihood.family().support() == Support::successes) parted = "successes from failures";
  if (problem.survival) parted = "censored times from events";
  return fmt::format("{} {} {}, and with such separation the data set no limit on {}", culprits,
                     one ? "separates" : "together separate", parted, one ? "it" : "them");
}

std::string cure_for(const Problem& problem, const Recession& recession) {
  const auto& [coefficients, terms] = recession.moved;
  if (coefficients.empty() && terms.size() > 1)
    return "constrain one of them (`trend=false` takes the trend out of `rw2`), or use one with a proper prior";
  if (coefficients.empty()) return "constrain the term, or use one with a proper prior";
  const std::string& last = problem.coefficient_names[coefficients.back()];
  std::string prior =
      fmt::format("add a prior such as `{} ~ normal(0, 10)`", coefficients.size() > 2 ? "coefficients" : last);
  if (!recession.unseen) return prior;
  return fmt::format("drop `{}`, {}or {}", last, terms.empty() ? "" : "constrain the term, ", prior);
}

/// Those that have a Student t prior, which their block does not show.
std::vector<Index> heavy_tailed(const Problem& problem) {
  std::vector<Index> found = problem.blocks.back().pins;
  std::erase_if(found, [&](Index j) { return std::isinf(problem.coefficient_priors[j].df); });
  return found;
}

/// A coefficient that only its prior holds has that prior's moments.
void keep_prior_tails(Problem& problem, const std::vector<Index>& coefficients) {
  for (const Index j : coefficients)
    problem.coefficient_moments[j] = std::min(problem.coefficient_moments[j], problem.coefficient_priors[j].df);
}

}  // namespace

void examine_posterior(Problem& problem) {
  for (Hyperparameter& parameter : problem.hyperparameters) {
    if (parameter.prior) parameter.tails = parameter.prior->tails();
  }
  if (problem.prior_only) {
    keep_prior_tails(problem, heavy_tailed(problem));
    return require_proper_priors(problem);
  }
  const Likelihood& likelihood = problem.likelihood;
  if (likelihood.observed == count(heavy_tailed(problem))) {
    throw InputError("no row has a response to learn from; to see the prior alone, use the option `prior-only`");
  }
  const Vector theta = problem.starting_theta();
  std::vector<Restraint> restraints(likelihood.observed);
  for (Index site = 0; site < likelihood.observed; ++site) restraints[site] = likelihood.restraint(site, theta);
  const SparseMatrix null = null_directions(problem);
  const Block& coefficients = problem.blocks.back();
  const Directions flat(problem, with_coefficients(null, problem, coefficients.pins));
  // The data must hold every direction in which the prior is flat.
  if (const auto recession = find_recession(flat, restraints)) {
    throw InputError(fmt::format("with flat priors the posterior is improper: {}; {}",
                                 cause_of(problem, *recession, restraints), cure_for(problem, *recession)));
  }
  set_tails(problem, flat, restraints);

  if (coefficients.rank > 0 || !heavy_tailed(problem).empty()) {
    for (Index site = 0; site < likelihood.observed; ++site) {
      if (likelihood.support(site) == Support::none) restraints[site] = {false, false};
    }
    std::vector<Index> every(coefficients.size());
    std::iota(every.begin(), every.end(), 0);
    // The same faults leave a proper posterior if a coefficient has a proper prior, but that prior then does the work.
    if (const auto recession = find_recession({problem, with_coefficients(null, problem, every)}, restraints)) {
      problem.warnings.push_back(cause_of(problem, *recession, restraints) +
                                 "; the estimate rests on the prior, so choose that with care");
      keep_prior_tails(problem, recession->moved.coefficients);
    }
  } else if (flat.size() == 0 && std::ranges::none_of(restraints, &Restraint::floor)) {
    problem.warnings.emplace_back("all counts are zero, or only bounded above; the estimates rest on the priors");
  }
}

}  // namespace lapwing::model
