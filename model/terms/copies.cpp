#include "model/terms/copies.hpp"

#include <utility>

namespace lapwing::model {
namespace {

/// The term's block holds the sd that stands in for its own, so that is divided out of the other factor.
Block relative_block(const Across& across) {
  if (across.sd < 0) return across.block;
  return with_variance(across.block, across.sd, [](double sd) { return 1 / square(sd); });
}

Block product_with(const Block& block, const Across& across) {
  Block product = kronecker(block, relative_block(across));
  product.name = block.name;
  product.scale = across.sd < 0 ? block.scale : -1;
  return product;
}

/// Conditions on one sum over everything, by dividing by the density of that sum at zero.
Block summing_to_zero(Block block, std::function<double(Theta)> variance) {
  block.constraints = overall_sum(block.size());
  block.rank -= 1;
  block.log_normaliser = [free = std::move(block.log_normaliser), variance = std::move(variance)](Theta theta) {
    return free(theta) - gaussian_normaliser(-std::log(variance(theta)), 1);
  };
  return block;
}

/// The product of a map from x, where only the elements from `start` on are copied.
SparseMatrix product_from(Index start, const SparseMatrix& map, const SparseMatrix& basis) {
  return shifted(kronecker(shifted(map, -start), basis), start);
}

/// Whether the rows show any element in more than one copy.
bool is_crossed(const std::vector<Entry>& loads, const Levels& copies, Index elements) {
  std::vector<Index> copy_of(elements, -1);
  return std::ranges::any_of(loads, [&](const Entry& load) {
    const Index earlier = std::exchange(copy_of[load.column], copies.of_row[load.row]);
    return earlier >= 0 && earlier != copies.of_row[load.row];
  });
}

}  // namespace

void Composer::add(Copies copies) {
  const auto takes_sds = [](const Factor& factor) { return factor.copies.takes_sds; };
  if (copies.takes_sds && std::ranges::any_of(factors_, takes_sds)) {
    refuse(context_, fmt::format("its outcomes have sds of their own already, so the levels of `{}` cannot; give each "
                                 "pair a level in one column",
                                 factors_.back().copies.column));
  }
  factors_.insert(factors_.begin(), {std::move(copies)});
}

const Layout& Composer::layout_of(Factor& factor) {
  if (factor.layout) return *factor.layout;
  const std::string& column = factor.copies.column;
  const Copies::Over over = factor.copies.over;
  const Index fewest = factor.copies.fewest;
  factor.layout = over == Copies::Over::times      ? by_time(context_, column, fewest)
                  : over == Copies::Over::outcomes ? by_outcome(context_, column)
                                                   : Layout{"group", context_.groups(column)};
  if (factor.layout->size() < fewest) refuse(context_, fmt::format("`{}` has only one level; leave it out", column));
  // The term's own axes come first, and it may not have named them all yet.
  std::vector<Term::Axis>& axes = context_.problem().terms.back().axes;
  factor.axis = std::move(axes.back());
  axes.pop_back();
  return *factor.layout;
}

const Across& Composer::make(Factor& factor, const std::string& stem) {
  is_making_ = true;
  factor.made.push_back(factor.copies.make(context_, layout_of(factor), stem));
  is_making_ = false;
  return factor.made.back();
}

std::optional<Index> Composer::take_sd(const std::string& name) {
  const auto factor = std::ranges::find_if(factors_, [](const Factor& each) { return each.copies.takes_sds; });
  if (is_making_ || factor == factors_.end()) return {};
  const std::string own = name.substr(context_.prefix().size() + 1);
  return make(*factor, own.substr(0, own.size() - 2)).sd;
}

bool Composer::centre_together(std::function<double(Theta)> variance) {
  if (factors_.empty() || !factors_.front().copies.shares_mean) return false;
  variance_of_mean_ = std::move(variance);
  return true;
}

std::function<std::pair<Block, SparseMatrix>(Block)> Composer::in_copies() const {
  return [applied = applied_](Block block) {
    SparseMatrix basis = SparseMatrix::identity(1);
    for (const Across& across : *applied) {
      block = product_with(block, across);
      basis = kronecker(basis, across.basis);
    }
    return std::pair(std::move(block), std::move(basis));
  };
}

const Layout* Composer::outcomes() const {
  for (const Factor& factor : factors_) {
    if (factor.copies.over == Copies::Over::outcomes) return &*factor.layout;
  }
  return nullptr;
}

const std::string& Composer::outcome_column() const {
  return std::ranges::find(factors_, Copies::Over::outcomes, [](const Factor& each) { return each.copies.over; })
      ->axis.column;
}

const Across& Composer::partner(const Factor& factor, const Block& block) const {
  const auto scales = [&](const Across& across) { return across.sd < 0 || contains(block.depends_on, across.sd); };
  if (std::ranges::count_if(factor.made, scales) != 1) {
    refuse(context_, fmt::format("it has no single sd for the levels of `{}` to take over", factor.copies.column));
  }
  return *std::ranges::find_if(factor.made, scales);
}

void Composer::check(const Factor& factor, const std::vector<Entry>& loads) const {
  const Problem& problem = context_.problem();
  const Term& term = problem.terms.back();
  const std::string& column = factor.axis.column;
  if (problem.clusters && problem.clusters->name == term.name)
    refuse(context_, "its levels stand in for the intercept, so it cannot have copies");
  if (contains(term.axes, column, &Term::Axis::column))
    refuse(context_, fmt::format("it is indexed by `{}` twice; take the copies from another column", column));
  const Block& last = problem.blocks.back();
  const Across& across = partner(factor, last);
  if (2.0 * last.pattern.entries() * across.block.pattern.entries() > 1e9) {
    refuse(context_, fmt::format("{} copies, one for each level of `{}`, are too many to hold; merge levels",
                                 factor.layout->size(), column));
  }
  if (term.structure == Term::Structure::independent && !across.independent &&
      !is_crossed(loads, factor.layout->levels, last.start + last.size())) {
    refuse(context_, fmt::format("each of its levels occurs with only one `{0}`, so the data say nothing of how the "
                                 "copies are related; for an effect of `{0}`, add a term of its own",
                                 column));
  }
}

/// New levels can be had along one axis: by preference the copies' times, then the term's own, then new copies.
void Composer::extend(const Factor& factor, Index start) {
  Problem& problem = context_.problem();
  Term& term = problem.terms.back();
  const Across& across = factor.made.front();
  const bool are_alike = across.independent && across.sd < 0;
  std::optional<Term::Extension> own = std::exchange(term.extension, std::nullopt);
  if (!term.weights.empty()) return;
  const bool is_noise = own && !own->in_time && !own->in_space;
  if (is_noise && are_alike) {
    term.extension = std::move(own);
  } else if (across.in_time || (are_alike && !(own && own->in_time))) {
    const auto blocks = std::span(problem.blocks).subspan(term.first_block);
    if (!std::ranges::all_of(blocks, &Block::proper)) return;
    term.extension = {.sd = -1,
                      .in_time = across.in_time,
                      .in_space = side_by_side(blocks),
                      .to_levels = shifted(problem.effects[term.first_effect].map, -start),
                      .axis = count(term.axes)};
  } else if (own && factor.made.size() == 1 && across.block.proper && (!is_noise || term.axes.size() == 1)) {
    own->to_levels = own->in_space ? kronecker(own->to_levels, across.basis) : across.basis;
    own->in_space = product_with(own->in_space.value_or(independent_block(1)), across);
    term.extension = std::move(own);
  }
}

void Composer::multiply_blocks(const Factor& factor, Index start) {
  Problem& problem = context_.problem();
  for (Block& block : std::span(problem.blocks).subspan(problem.terms.back().first_block)) {
    const Across& across = partner(factor, block);
    block = product_with(block, across);
    if (variance_of_mean_ && across.variance_of_sum && block.pins.empty()) {
      block = summing_to_zero(std::move(block), [within = variance_of_mean_, between = across.variance_of_sum,
                                                 copies = factor.layout->size()](Theta theta) {
        return within(theta) * between(theta) / copies;
      });
    }
    block.start = start;
    start += block.size();
  }
  variance_of_mean_ = nullptr;
}

void Composer::multiply_effects(const Factor& factor, Index start) {
  Problem& problem = context_.problem();
  const Across& across = factor.made.front();
  const auto effects = std::span(problem.effects).subspan(problem.terms.back().first_effect);
  const Effect& whole = effects.front();
  const std::vector<Effect> parts = mapped(across.parts, [&](const Across::Part& part) {
    Effect effect{whole.name + "." + part.name, whole.kind, whole.levels, product_from(start, whole.map, part.map)};
    if (part.weight) effect.weighted_map = product_from(start, whole.map, part.weighted_map);
    effect.weight = part.weight;
    return effect;
  });
  for (Effect& effect : effects) {
    Layout cells = crossed({effect.kind, {std::move(effect.levels)}}, *factor.layout);
    effect.kind = std::move(cells.kind);
    effect.levels = std::move(cells.levels.labels);
    effect.map = product_from(start, effect.map, across.basis);
    if (effect.weight) effect.weighted_map = product_from(start, effect.weighted_map, across.basis);
  }
  append(problem.effects, parts);
}

void Composer::apply(Index start, std::vector<Entry>& loads) {
  for (Factor& factor : factors_) {
    const Layout& layout = layout_of(factor);
    if (!factor.copies.takes_sds) make(factor, "");
    check(factor, loads);
    extend(factor, start);
    multiply_blocks(factor, start);
    applied_->push_back(factor.made.front());
    multiply_effects(factor, start);
    context_.declare(Term::Structure::other);
    context_.problem().terms.back().axes.push_back(factor.axis);

    const SparseMatrix& basis = factor.made.front().basis;
    std::vector<Entry> products;
    products.reserve(loads.size());
    for (const auto& [row, element, weight] : loads) {
      const Index copy = layout.levels.of_row[row];
      for (Index e = basis.start[copy]; e < basis.start[copy + 1]; ++e) {
        products.push_back({row, start + (element - start) * basis.columns + basis.column[e], weight * basis.value[e]});
      }
    }
    loads = std::move(products);
  }
}

}  // namespace lapwing::model
