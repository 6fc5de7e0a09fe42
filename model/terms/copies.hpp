#pragma once

#include "model/terms/building.hpp"

// Any term can be repeated over the levels of a further index. Its builder runs as it would alone, and then each of its
// blocks, loadings and effects becomes the Kronecker product of itself and of what lies across the copies.

namespace lapwing::model {

/// How the copies of one element of a term vary together.
struct Across {
  /// An effect over the term's own levels, as Effect has it, but with one row over the elements of `block`.
  struct Part {
    std::string name;
    SparseMatrix map;
    std::function<double(Theta)> weight;
    SparseMatrix weighted_map;
  };

  Block block;         ///< Without constraints. It is at unit scale, unless `sd` is set.
  SparseMatrix basis;  ///< From its elements to the copies.
  Index sd = -1;       ///< One of its sds, which stands in for the term's own.
  bool independent = false;
  std::function<Block(View steps)> in_time;  ///< As in Term::Extension.
  /// Of the sum of the copies, if they are to share one sum to zero.
  std::function<double(Theta)> variance_of_sum;
  std::vector<Part> parts;
};

struct Copies {
  enum class Over { groups, times, outcomes };

  std::string column;
  Over over = Over::groups;
  Index fewest = 1;
  /// Whether it is made once for each sd that the term asks for, in its place. If not, it is made after the term.
  bool takes_sds = false;
  /// Whether the copies vary about one mean, so that only their overall mean competes with an intercept.
  bool shares_mean = false;
  /// Its hyperparameters are named "prefix.STEM…". The stem is empty, or is like "spatial." for "prefix.spatial.sd".
  std::function<Across(TermContext&, const Layout&, const std::string& stem)> make;
};

Copies independent_copies(std::string column, Copies::Over over = Copies::Over::groups);
Copies walking_copies(std::string column, Index order);
/// Several outcomes, with any covariance.
Copies unstructured_copies(std::string column);
/// Those that `group=` and `replicate=` ask for, in the order in which to add them.
std::vector<Copies> requested_copies(TermContext& context);

/// Makes the copies of one term.
class Composer {
 public:
  explicit Composer(TermContext& context) : context_(context) {}

  /// Copies that are added later lie nearer to the term: their levels vary more slowly.
  void add(Copies copies);
  /// The sd that stands in for the one of this name, if copies take it over.
  std::optional<Index> take_sd(const std::string& name);
  /// As TermContext::centre_together().
  bool centre_together(std::function<double(Theta)> variance);
  /// Once the term is built. `loads` are its own, and `start` is its first element of x.
  void apply(Index start, std::vector<Entry>& loads);
  /// As TermContext::in_copies().
  std::function<std::pair<Block, SparseMatrix>(Block)> in_copies() const;
  /// The outcomes that it has copies for, if any.
  const Layout* outcomes() const;
  const std::string& outcome_column() const;

 private:
  struct Factor {
    Copies copies;
    std::optional<Layout> layout;
    Term::Axis axis;
    std::vector<Across> made;
  };

  const Layout& layout_of(Factor& factor);
  const Across& make(Factor& factor, const std::string& stem);
  /// The one of those made that goes with this block.
  const Across& partner(const Factor& factor, const Block& block) const;
  void check(const Factor& factor, const std::vector<Entry>& loads) const;
  void extend(const Factor& factor, Index start);
  void multiply_blocks(const Factor& factor, Index start);
  void multiply_effects(const Factor& factor, Index start);

  TermContext& context_;
  std::vector<Factor> factors_;
  std::shared_ptr<std::vector<Across>> applied_ = std::make_shared<std::vector<Across>>();
  std::function<double(Theta)> variance_of_mean_;
  bool is_making_ = false;
};

}  // namespace lapwing::model
