#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lapwing/attachment.hpp"
#include "lapwing/graph.hpp"
#include "lapwing/table.hpp"

namespace lapwing {

namespace core {
struct Problem;
}

/// The distribution of a response given its linear predictor.
enum class Family {
  poisson,
  binomial,
  gaussian,
  negbin,
  zip,
  betabinomial,
  zinb,
  hurdle,
  hurdle_negbin,
  student,
  gamma,
  beta,
  multinomial,
  weibull,
  cox
};

/// The function of the mean that the linear predictor is. `usual` is the family's own.
enum class LinkFunction { usual, identity, log, logit, probit, cloglog };

/// The family of that name. Throws InputError, listing the names, if there is none.
Family family_named(std::string_view name);
std::string_view name_of(Family family);

/// Everything about a model that its formula does not say.
struct ModelOptions {
  Family family = Family::poisson;
  /// The column with the numbers of trials of a binomial response; without it the response is 0 or 1.
  std::string trials;
  /// Each is "NAME ~ DISTRIBUTION", such as "bym2.sd ~ pc(1, 0.01)". `coefficients` names all but the intercept.
  std::vector<std::string> priors;
  /// Hyperparameters held at a value, such as {"leroux.rho", 0.9}.
  std::vector<std::pair<std::string, double>> fixed;
  /// Linear constraints on the levels of a latent term, such as "iid[a] + iid[b] = 0".
  std::vector<std::string> constraints;
  /// Values on borders, for dissimilarity(): the ids of two neighbours in the first two columns, then the values.
  Table borders;
  /// Ignores the responses. Every prior must then be proper or fixed.
  bool prior_only = false;
  /// Leaves out rows with a missing covariate, with a note, instead of throwing.
  bool drop_incomplete = false;
  /// Further columns for the data, such as each area's region. It is joined by `id`, or else by its first column.
  Table lookup;
  /// Graphs, matrices and tables by name, as in `icar(region, graph=regions)` or `standardised(age, mine)`.
  std::vector<std::pair<std::string, Attachment>> with;
  LinkFunction link = LinkFunction::usual;
  /// The column with the known sd of each Gaussian response, in place of `noise.sd`.
  std::string sd;
  /// The column that multiplies each row's log likelihood, or the precision of a Gaussian response.
  std::string weights;
  /// The terms of the log odds that a hurdle's response is zero, such as "~ x + icar(id)".
  std::string zero;
  /// The column with each row's outcome or category, if no term names it. Each has its own coefficients.
  std::string outcome;
  /// Each is "OUTCOME=FAMILY" or "OUTCOME=FAMILY(LINK)". Other outcomes have `family` and `link`.
  std::vector<std::string> families;
  /// The column whose levels are the sets of rows that share a multinomial total.
  std::string within;
  /// The column with each patient's hazard from other causes at the end of follow-up, for relative survival.
  std::string expected_hazard;
};

/// A formula bound to data and checked. It is immutable and cheap to copy.
class Model {
 public:
  /// Throws InputError if the formula, data, graph or priors are wrong, or the posterior would be improper.
  Model(std::string formula, Table data, Graph graph, ModelOptions options);
  Model(std::string formula, Table data, Graph graph = {}, Family family = Family::poisson);

  const std::string& formula() const;
  const Table& data() const;
  const Graph& graph() const;
  const ModelOptions& options() const;

  /// Internal; not part of the promised interface.
  const core::Problem& problem() const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

}  // namespace lapwing
