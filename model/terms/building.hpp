#pragma once

#include "model/terms/blocks.hpp"
#include "model/terms/term.hpp"

// The steps that every term takes: read its arguments, ask for hyperparameters, add blocks and name effects.

namespace lapwing::model {

/// Throws an InputError that names the term.
[[noreturn]] void refuse(const TermContext& context, const std::string& cause);

/// The term's unnamed arguments, which must be as many as in `example`, such as {"id", "year"}.
const std::vector<std::string>& arguments_like(const TermContext& context, const std::vector<std::string>& example);
/// A whole-number option in [low, high]. It is required if there is no default.
Index whole_option(TermContext& context, std::string_view name, Index low, Index high,
                   std::optional<Index> otherwise = {});

/// The levels of an effect, and the data's rows on them.
struct Layout {
  std::string kind;  ///< As in Effect.
  Levels levels;
  double closing_step = 0;  ///< If they are times on a ring, the step from the last to the first.
  bool is_binned = false;

  /// Whether there are further times than these.
  bool is_open() const { return closing_step == 0 && !is_binned; }
  Index size() const { return count(levels.labels); }
};

Layout by_area(TermContext& context, const std::string& column);
/// The first such index of a term reads `bins=`, `cyclic=` and `period=`.
Layout by_time(TermContext& context, const std::string& column, Index fewest);
Layout by_outcome(TermContext& context, const std::string& column);
/// Every pair of levels, labelled "outer:inner", in the order of kronecker().
Layout crossed(const Layout& outer, const Layout& inner);

/// Adds the hyperparameter "prefix.name". The prior is the usual one for an sd.
Index add_sd(TermContext& context, const std::string& name = "sd", HyperparameterRequest request = {});
/// Adds "prefix.name", uniform on [low, high] unless the user says otherwise.
Index add_uniform(TermContext& context, const std::string& name, double low, double high, double start);
/// The value that a hyperparameter is fixed at, if it is.
std::optional<double> fixed_value(TermContext& context, Index hyperparameter);

/// Whether a proper field sums to zero: `constrain=`, or else whether its mean would compete with an intercept.
bool competes_with_intercept(TermContext& context);

/// Adds a block, and adds its level at each row to that row's predictor, times `by=` if that is given. `basis` takes
/// the block's elements to the levels. Returns the map from x to the levels.
SparseMatrix add_loaded(TermContext& context, std::string name, Block block, const Layout& layout, SparseMatrix basis);
void add_effect(TermContext& context, std::string name, const Layout& layout, SparseMatrix map);
/// The whole of a term with one block, whose elements are its levels.
void add_field(TermContext& context, Block block, const Layout& layout);

}  // namespace lapwing::model
