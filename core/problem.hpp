#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/likelihood.hpp"
#include "core/prior.hpp"
#include "core/sparse/matrix.hpp"
#include "lapwing/table.hpp"
#include "lapwing/value.hpp"

namespace lapwing::model {
struct PointField;
}

namespace lapwing::core {

class Compound;
class Memo;
class Survival;

struct Hyperparameter {
  std::string name;  ///< Such as "bym2.sd".
  /// An sd, named "X.sd", which is also reported as "X.variance" and "X.precision".
  bool is_sd = false;
  std::shared_ptr<const Prior> prior;  ///< Null if it is fixed.
  std::optional<double> fixed;
  double start = 0;  ///< A plausible value inside the prior's support.
  /// If not empty, the model depends on it only through which of these increasing cuts it lies between.
  Vector steps;
  /// The posterior density's powers at 0 and ∞, as in Prior::Tails.
  Prior::Tails tails;
  /// The model jumps as it changes, at places that depend on other hyperparameters, so that `steps` cannot list them.
  bool jumps = false;

  bool is_smooth() const { return steps.empty() && !jumps; }
  /// The name of its `power`: 1, or for an sd 2 (its variance) or -2 (its precision).
  std::string name_of(int power) const;
};

/// A function of the hyperparameters that is reported beside them, such as a correlation.
struct Derived {
  std::string name;
  std::function<double(Theta)> value;
  double low = -infinity;
  double high = infinity;
};

/// A run of the latent vector x that is Gaussian given θ, and independent of the other blocks. Its density on
/// {constraints · x = 0}, in orthonormal coordinates, is exp(log_normaliser(θ) − ½ (x − m)ᵀ Q(θ) (x − m)).
/// Indices inside it count from its own start. Its functions may be called from several threads at once.
struct Block {
  std::string name;
  Index start = 0;       ///< In x.
  SparseMatrix pattern;  ///< Of Q: the lower triangle, with the whole diagonal. Its values are not used.
  /// Fills the values of Q, entry by entry of the pattern.
  std::function<void(Theta, Span)> precision;
  /// Smooth in θ, apart from a hyperparameter's steps.
  std::function<double(Theta)> log_normaliser;
  SparseMatrix constraints;  ///< Linearly independent rows.
  /// One element for each dimension of Q's null space, such that holding them all makes Q positive definite.
  std::vector<Index> pins;
  Index rank = 0;                 ///< Of Q on the subspace.
  std::vector<Index> depends_on;  ///< The hyperparameters that Q depends on.
  Index scale = -1;               ///< The sd such that Q ∝ 1/sd², if there is one.
  bool proper = true;             ///< Whether its density on the subspace has a finite integral.
  /// Q is a Kronecker product whose inner factor has this size, so element (i, j) is at i · inner_size + j.
  Index inner_size = 1;

  Index size() const { return pattern.rows(); }
};

/// Linear functions of x that are reported: the levels of a latent term, or of one of its parts.
struct Effect {
  std::string name;  ///< Such as "bym2", "bym2.spatial" or "bym2.iid".
  std::string kind;  ///< What its levels are: "area", "group", "time", "area:time" or "area:outcome".
  std::vector<std::string> levels;
  SparseMatrix map;  ///< Levels by elements of x.
  /// If set, the effect is (map + weight(θ) · weighted_map) x.
  std::function<double(Theta)> weight;
  SparseMatrix weighted_map;
};

/// A latent term of the formula.
struct Term {
  /// What methods that suit only some terms need to know.
  enum class Structure {
    other,
    independent,    ///< One block, with an element for each level.
    intrinsic_car,  ///< Likewise.
    proper_car,     ///< Likewise, with the hyperparameters σ and γ.
    convolution,    ///< An intrinsic_car block and an independent one. Its effects are their sum, and then each.
  };

  /// A column that it is indexed by. The levels of its first effect cross those of its axes, the last fastest.
  struct Axis {
    enum class Kind { area, group, time };
    Kind kind = Kind::group;
    std::string column;  ///< Or an expression of columns. It is empty if Term::weights stand for it.
    std::vector<std::string> labels;
    Vector edges;  ///< Of its bins, if its levels are bins.
    /// If set, its levels are this field's locations, and it has no one column. The engines never look inside.
    std::shared_ptr<const model::PointField> field;
  };

  /// How it goes on to levels that the fit has not seen.
  struct Extension {
    Index sd = 0;  ///< Or -1, if `in_space` has its scale already.
    /// Its process at unit scale over any times, given the steps between them in units of the fit's shortest. If this
    /// is empty, a new level is independent of all others, or with `in_space` is an independent copy of that.
    std::function<Block(View steps)> in_time;
    std::optional<Block> in_space;  ///< What lies over its other axes, if it has any.
    SparseMatrix to_levels;         ///< From the elements of `in_space` to the levels of those axes.
    Index axis = 0;                 ///< The one that goes on.
  };

  std::string name;  ///< What its hyperparameters and effects are named after.
  std::string text;  ///< As the formula wrote it.
  Structure structure = Structure::other;
  Index first_block = 0;  ///< Its blocks run from this up to `end_block`.
  Index end_block = 0;
  Index first_effect = 0;  ///< The one that it adds to the predictor; its parts follow.
  std::vector<Axis> axes;
  std::string by;  ///< What it is multiplied by, if anything.
  std::optional<Extension> extension;
  /// If there are any, a row takes every level of the first axis, each times the value of its expression here.
  std::vector<std::string> weights;
};

/// A normal prior, or a flat one if `sd` is infinite, or Student's t with the scale `sd` if `df` is finite. In that
/// case the coefficient is flat in its block, and a site holds its prior.
struct CoefficientPrior {
  double mean = 0;
  double sd = infinity;
  double df = infinity;

  /// Of a proper prior.
  double log_density(double value) const;
  double to_probit(double value) const;
};

/// The borders whose weights a dissimilarity() term estimates.
struct Borders {
  std::vector<std::string> from;  ///< Ids.
  std::vector<std::string> to;
  /// Fills each border's weight. One below ½ is a boundary.
  std::function<void(Theta, Span)> weights;
};

/// The discrete part of localised(): each site's predictor also holds the level of its area's group. These ordered
/// levels stand in for the intercept, and are not part of x.
struct Clusters {
  std::string name;  ///< The prefix of "localised.level[k]".
  Index groups = 0;
  Index delta = 0;  ///< The hyperparameter that penalises the outer groups.
  double level_sd = 10;
  std::vector<std::string> areas;
  std::vector<Index> area_of_site;
};

/// A smooth function of one covariate, such as ns(crime, 3), at points spread over its range and centred on the data.
struct Curve {
  std::string name;
  std::string covariate;
  Vector at;
  SparseMatrix map;  ///< Points by elements of x.
};

/// A latent Gaussian model, as the engines see it: the response at site i depends on x only through its predictor
/// (design · x)_i. Each row of the data has a site, and the elements of x are the levels of terms, both in an order
/// that does not depend on the order of the files. Further sites may hold more of a row's likelihood, or of the prior.
struct Problem {
  std::vector<Hyperparameter> hyperparameters;
  /// Added to the sum of the hyperparameters' log priors, for a prior that is not a product. May be empty.
  std::function<double(Theta)> joint_log_prior;
  std::vector<Derived> derived;

  /// They tile x in order. The last holds the coefficients, centred and scaled; it may have size 0.
  std::vector<Block> blocks;
  Vector prior_mean;    ///< m, for all of x. It is zero outside the last block.
  SparseMatrix design;  ///< A: sites by elements of x.
  Likelihood likelihood;
  std::optional<Clusters> clusters;
  std::shared_ptr<const Compound> compound;  ///< Null unless a response spans several sites.
  std::shared_ptr<const Survival> survival;  ///< Null unless the responses are times to an event.

  std::vector<std::string> coefficient_names;
  SparseMatrix coefficients;  ///< The reported coefficients, by elements of x.
  /// For each coefficient, the order from which its posterior moments are infinite; ∞ if all exist.
  Vector coefficient_moments;
  std::vector<Effect> effects;
  std::vector<Curve> curves;
  std::optional<Borders> borders;

  std::vector<Index> site_of_row;  ///< For each row of the data; -1 if it was dropped.
  Table index_columns;             ///< The columns that terms index by, in the data's order.
  std::vector<Term> terms;
  std::vector<CoefficientPrior> coefficient_priors;
  std::string area_column;  ///< The first index column of each kind; empty if there is none.
  std::string time_column;
  std::string outcome_column;
  /// For the record only: `formula`, `family`, `response`, `terms` and the like.
  Value description;
  /// Every prior in use, as an object from each name to its distribution.
  Value priors;
  std::vector<std::string> notes;     ///< What was done that the user should know.
  std::vector<std::string> warnings;  ///< Why the answer may be wrong.
  bool prior_only = false;
  /// What the meshes of its fields add to the error of any quantile, in probit units; NaN if that is not known.
  double mesh_error = 0;
  double seconds = 0;          ///< Spent on building it.
  std::shared_ptr<Memo> memo;  ///< The graph's; may be null.

  Index latent_size() const { return design.columns; }
  Index sites() const { return design.rows(); }
  /// The hyperparameters that are not fixed.
  std::vector<Index> free_hyperparameters() const;
  /// θ with each hyperparameter at its fixed or starting value.
  Vector starting_theta() const;
  /// The log prior density of the free hyperparameters, on their natural scales.
  double log_prior(Theta theta) const;
  /// Whether the criteria use an observed site's own leave-one-out figures.
  bool scores_alone(Index site) const;
  /// Why only a sampler can fit it, or nothing.
  std::string_view reason_to_sample() const;
};

/// One spelling for each parameter: without blanks or backticks, and with `X.sd` for `X.variance` and `X.precision`.
std::string parameter_key(std::string_view name);

}  // namespace lapwing::core
