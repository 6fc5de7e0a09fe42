#pragma once

#include <optional>
#include <string>
#include <utility>

#include "core/problem.hpp"
#include "formula/levels.hpp"
#include "lapwing/attachment.hpp"
#include "lapwing/graph.hpp"
#include "model/names.hpp"
#include "model/points/mesh_choice.hpp"

namespace lapwing::model {

/// A hyperparameter that a term asks for.
struct HyperparameterRequest {
  std::string name;  ///< In full: "bym2.phi".
  bool is_sd = false;
  double low = 0;  ///< The range in which the term is defined. A user's prior must lie inside it.
  double high = infinity;
  /// As a user would write it, such as "uniform(0, 1)". If empty, an sd gets the usual default.
  std::string default_prior;
  std::string default_prior_on;  ///< The name that the default is on, if not `name`: "car.variance".
  double start = not_a_number;   ///< NaN leaves it to the builder.
  /// Makes `pc(u, alpha)` for a hyperparameter that is not an sd; called only if that prior is used.
  std::function<std::shared_ptr<const Prior>(double u, double alpha)> pc_prior;
  /// For the sd of a field whose precision at a row's level is D/sd²: each row's D, which shrinkage() needs.
  Vector row_precisions;
};

struct Copies;

/// What a term may ask of the model that is being built, and what it may add. Rows here are the data's rows that are
/// kept, in the data's order. Methods throw InputError, naming the term and the row.
class TermContext {
 public:
  virtual ~TermContext() = default;

  virtual const TermCall& call() const = 0;
  /// Tells methods that suit only some terms what this one is.
  virtual void declare(Term::Structure structure) = 0;
  /// Lets it predict levels that the fit has not seen.
  virtual void declare(Term::Extension extension) = 0;
  /// The `name=` option, or else the function: what its hyperparameters and effects are named after.
  virtual std::string prefix() const = 0;
  /// Reads an option. One that no one reads is an error.
  virtual std::optional<std::string> option(std::string_view name) = 0;
  virtual bool flag(std::string_view name, bool otherwise) = 0;
  virtual void note(std::string text) = 0;

  /// Repeats the term, once it is built, over a further index. Call it before asking for an sd.
  virtual void copy(Copies copies) = 0;
  /// Once the term is built, this does to any block what the copies did to the term's own. It also gives the map to the
  /// copies from the elements that one element has become.
  virtual std::function<std::pair<Block, SparseMatrix>(Block)> in_copies() const = 0;
  /// Builds another term in its place. That one's options are joined by this one's, which take precedence.
  virtual void build_as(const TermCall& call) = 0;
  /// Offers to leave a sum to zero to the term's copies, which then have one between them. `variance` is that of the
  /// term's projection on the constant, which must be independent of the rest. Returns whether they take it on.
  virtual bool centre_together(std::function<double(Theta)> variance) = 0;

  virtual const Distribution& family() const = 0;
  /// The s of the default priors.
  virtual double response_scale() const = 0;
  virtual bool has_intercept() const = 0;
  virtual const Table& data() const = 0;
  virtual bool has_response(Index row) const = 0;
  virtual MeshChoice mesh_choice() const = 0;
  virtual const Table& border_values() const = 0;
  /// What the option `with` gives this name to.
  virtual const Attachment& attachment(const std::string& name) const = 0;
  /// The one that `graph=` names, or else the model's. Throws if there is none.
  virtual const Graph& graph() const = 0;
  /// Joins a column to the graph by id. The levels are all the graph's areas, in the order of GraphData::by_id.
  virtual Levels areas(const std::string& column) = 0;
  /// Here and in times(), the column may be an expression or a crossing.
  virtual Levels groups(const std::string& column) = 0;
  /// Levels in numeric order, even if they are held as text; or, unless `bins` is 0, so many of equal width.
  virtual Levels times(const std::string& column, Index bins) = 0;
  /// Shows a column beside the fitted values, as those that levels are taken from are.
  virtual void index_rows_by(const std::string& column) = 0;
  /// Evaluates an expression of the columns, such as "log(income)", for each row.
  virtual Vector numbers(const std::string& expression) = 0;

  /// The value that the user fixed a hyperparameter at, if any, before it is added.
  virtual std::optional<double> fixed(const std::string& name) const = 0;
  /// Claims the text of a prior that the user gave on a name that is no single hyperparameter: "mleroux.covariance".
  virtual std::optional<std::string> joint_prior(const std::string& name) = 0;
  /// Rows by the formula's covariates, and those that terms have added.
  virtual SparseMatrix covariates() const = 0;
  /// Adds one with a value for each row. The model can then predict no new rows. Unless `sd` is -1, that is held at
  /// the size which its coefficient has in a fit without latent terms.
  virtual void add_covariate(std::string name, Vector values, Index sd) = 0;
  /// Returns its place in θ.
  virtual Index add_hyperparameter(HyperparameterRequest request) = 0;
  /// Returns the block's start in x.
  virtual Index add_block(Block block) = 0;
  /// Adds weight · x[element] to a row's predictor.
  virtual void load(Index row, Index element, double weight) = 0;
  /// The problem so far, for effects, derived parameters, borders, clusters and joint priors. The builder sets the
  /// width of effects' maps, and reorders Clusters::area_of_site from rows to sites. Clusters remove the intercept.
  virtual Problem& problem() = 0;
};

using TermBuilder = void (*)(TermContext&);

/// The latent term of that name, or nullptr.
TermBuilder find_term(std::string_view function);
std::vector<std::string> term_names();

/// The column by which a term indexes the areas of the graph, if it does.
std::string area_column(const Expression& term);
bool is_term(const Expression& expression);
/// The arguments of a term that are read from the data: those without a name, and the columns of its copies.
std::vector<Expression> indices_of(const Expression& term);

/// Makes what a term adds to the predictors orthogonal to every covariate, once those have been added.
void hold_orthogonal(Problem& problem, const Term& term);

/// Applies the user's constraints, such as "iid[a] + iid[b] = 0", once every term has been added.
void add_constraints(Problem& problem, const std::vector<std::string>& constraints);

}  // namespace lapwing::model
