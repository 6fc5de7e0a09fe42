#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "model/build.hpp"
#include "model/propriety/collinearity.hpp"
#include "model/propriety/separation.hpp"
#include "model/propriety/tails.hpp"

namespace lapwing::model {
namespace {

void require_proper_priors(const Problem& problem) {
  std::vector<std::string> flat = names_of(problem, problem.blocks.back().pins);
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
    if (block.proper) continue;
    throw InputError(
        fmt::format("without the responses every prior must be proper, but `{}` has a flat mean or trend; constrain "
                    "it, or use another term",
                    block.name));
  }
}

/// Says in words what an escape moves, and why the data do not hold it.
class Diagnosis {
 public:
  Diagnosis(const Problem& problem, const Directions& directions, const Escape& escape)
      : likelihood_(problem.likelihood), unseen_(escape.unseen) {
    Directions::Moved moved = directions.moved_by(escape.weights);
    coefficients_ = names_of(problem, moved.coefficients);
    terms_ = std::move(moved.terms);
  }

  std::string cause(const std::vector<Restraint>& restraints) const {
    const bool one = coefficients_.size() + terms_.size() == 1;
    if (unseen_) return (one ? "no observed row bears on " : "the observed rows cannot tell apart ") + culprits();
    const bool exact = likelihood_.exact == likelihood_.observed;
    if (std::ranges::none_of(restraints, &Restraint::floor)) {
      return fmt::format("{}, so the data set no lower limit on {}",
                         exact ? "all counts are zero" : "every response is zero or only bounded above", culprits());
    }
    if (std::ranges::none_of(restraints, &Restraint::ceiling)) {
      return fmt::format("{}, so the data set no upper limit on {}",
                         exact ? "every trial is a success" : "no response is bounded above", culprits());
    }
    std::string_view parted = exact ? "zero counts from the rest" : "zeros or open intervals from the rest";
    if (likelihood_.response(0) == Response::logistic) parted = "successes from failures";
    return fmt::format("{} {} {}, and with such separation the data set no limit on {}", culprits(),
                       one ? "separates" : "together separate", parted, one ? "it" : "them");
  }

  std::string cure() const {
    if (coefficients_.empty()) return "constrain the term, or use one with a proper prior";
    const std::string& last = coefficients_.back();
    std::string prior =
        fmt::format("add a prior such as `{} ~ normal(0, 10)`", coefficients_.size() > 2 ? "coefficients" : last);
    if (!unseen_) return prior;
    return fmt::format("drop `{}`, {}or {}", last, terms_.empty() ? "" : "constrain the term, ", prior);
  }

 private:
  std::string culprits() const {
    if (terms_.empty()) return listed(coefficients_);
    return "the flat mean or trend of " + listed(terms_) +
           (coefficients_.empty() ? "" : " and " + listed(coefficients_));
  }

  const Likelihood& likelihood_;
  bool unseen_;
  std::vector<std::string> coefficients_;
  std::vector<std::string> terms_;
};

/// The data must hold every direction in which the prior is flat.
void require_held(const Problem& problem, const Directions& flat, const std::vector<Restraint>& restraints) {
  const std::optional<Escape> escape = find_escape(flat, restraints);
  if (!escape) return;
  const Diagnosis diagnosis(problem, flat, *escape);
  throw InputError(
      fmt::format("with flat priors the posterior is improper: {}; {}", diagnosis.cause(restraints), diagnosis.cure()));
}

/// The same faults leave a proper posterior if a coefficient has a proper prior, but that prior then does the work.
void warn_if_unheld(Problem& problem, const Directions& all, const std::vector<Restraint>& restraints) {
  const std::optional<Escape> escape = find_escape(all, restraints);
  if (!escape) return;
  problem.warnings.push_back(Diagnosis(problem, all, *escape).cause(restraints) +
                             "; the estimate rests on the prior, so choose that with care");
}

}  // namespace

void examine_posterior(Problem& problem) {
  for (Hyperparameter& parameter : problem.hyperparameters) {
    if (parameter.prior) parameter.tails = parameter.prior->tails();
  }
  if (problem.prior_only) return require_proper_priors(problem);
  if (problem.likelihood.observed == 0) {
    throw InputError("no row has a response to learn from; to see the prior alone, use the option `prior-only`");
  }
  const std::vector<Restraint> restraints = restraints_of(problem.likelihood, problem.starting_theta());
  const SparseMatrix null = null_directions(problem);
  const Block& coefficients = problem.blocks.back();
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

}  // namespace lapwing::model
