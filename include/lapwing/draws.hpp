#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lapwing/posterior.hpp"

namespace lapwing {

/// How many joint draws to take, and what to keep of each. Rows of the data are counted from 1 in column names.
struct DrawOptions {
  int draws = 4000;
  bool fitted = true;           ///< Keeps `fitted[k]`: the risk, probability or mean of row k, without its offset.
  bool effects = true;          ///< Keeps each level of each latent term, such as `bym2[01001]`.
  bool log_likelihood = false;  ///< Keeps `log_lik[k]` for each observed row, constants included.
  bool predictions = false;     ///< Keeps `predicted[k]`, a new response for row k.
  /// Each is "NAME = EXPRESSION" in parameters, fitted values and effects, kept or not: "gap = bym2[3] - bym2[7]".
  std::vector<std::string> combinations;
  int threads = 0;  ///< 0 uses every core. The draws do not depend on it.
  std::uint64_t seed = 1;
  Monitor monitor;
};

/// Draws from the joint posterior of a nested fit of `model`, one to a row, without MCMC. The columns are `chain`
/// (always 1), `draw`, the free parameters, `psi` if the model has a BYM term, the combinations, and what `options`
/// keeps. Table::notes() holds any warning. Throws InputError if `posterior` is not a nested fit of this model.
Table draw(const Model& model, const Posterior& posterior, const DrawOptions& options = {});

/// The fit with further tables: "draws", as draw() gives it; "combinations", the summaries of those and of `psi`;
/// "ranks", of the fitted values; and "predictions", of new responses.
Posterior with_draws(const Model& model, const Posterior& posterior, const DrawOptions& options = {});

}  // namespace lapwing
