// The ways in which copies may be related.

#include "model/terms/autoregression.hpp"
#include "model/terms/copies.hpp"
#include "model/terms/covariance.hpp"
#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

void require_at_most(const TermContext& context, const Layout& copies, Index most, std::string_view cure) {
  if (copies.size() <= most) return;
  refuse(context, fmt::format("it has {} copies, and can take at most {} of this kind; {}", copies.size(), most, cure));
}

Across with_own_sds(TermContext& context, const Layout& copies, const std::string& stem) {
  require_at_most(context, copies, 30, "leave out `separate=true`, or merge levels");
  std::vector<Block> blocks;
  for (const std::string& label : copies.levels.labels) {
    blocks.push_back(with_sd(independent_block(1), add_sd(context, stem + label + ".sd")));
  }
  return {side_by_side(blocks), SparseMatrix::identity(copies.size()), blocks.front().scale, true};
}

/// The correlation matrix (1 − ρ)I + ρ11ᵀ has the eigenvalue 1 + (m − 1)ρ once, and otherwise 1 − ρ.
Across exchangeable(TermContext& context, const Layout& copies, const std::string& /*stem*/) {
  require_at_most(context, copies, 100, "add the term twice, once as it is and once with `replicate=`");
  const Index size = copies.size();
  const Index rho = add_uniform(context, "group.rho", -1.0 / (size - 1), 1, 0.5);
  const auto largest = [=](Theta theta) { return 1 + (size - 1) * theta[rho]; };
  if (const auto fixed = fixed_value(context, rho); fixed && (*fixed == 1 || 1 + (size - 1) * *fixed < 1e-12))
    refuse(context, "a correlation fixed at an end of its range makes the covariance singular; move it inside");
  Block block{.pattern = full_lower_pattern(size), .rank = size, .depends_on = {rho}};
  block.precision = [=](Theta theta, Span values) {
    std::ranges::fill(values, -theta[rho] / ((1 - theta[rho]) * largest(theta)));
    for (Index i = 0; i < size; ++i) values[i * (i + 3) / 2] += 1 / (1 - theta[rho]);
  };
  block.log_normaliser = [=](Theta theta) {
    return gaussian_normaliser(-std::log(largest(theta)) - (size - 1) * std::log1p(-theta[rho]), size);
  };
  return {.block = std::move(block), .basis = SparseMatrix::identity(size), .variance_of_sum = [=](Theta theta) {
            return size * largest(theta);
          }};
}

Copies autoregressive_copies(std::string column, Index order) {
  const auto make = [order](TermContext& context, const Layout& times, const std::string&) {
    return autoregression(context, times,
                          {.order = order, .stem = "group.", .stationary = context.flag("stationary", true)});
  };
  return {std::move(column), Copies::Over::times, order + 1, false, true, make};
}

Copies grouped_copies(TermContext& context, const std::string& column, const std::string& kind) {
  if (kind == "iid") return independent_copies(column);
  if (kind == "exchangeable") return {column, Copies::Over::groups, 2, false, true, exchangeable};
  if (kind == "ar1" || kind == "ar2") return autoregressive_copies(column, kind == "ar1" ? 1 : 2);
  if (kind == "rw1" || kind == "rw2") return walking_copies(column, kind == "rw1" ? 1 : 2);
  if (kind == "unstructured") return unstructured_copies(column);
  refuse(context,
         "say how the copies of `group=` are related, by giving `across=` one of `iid`, `exchangeable`, `ar1`, `ar2`, "
         "`rw1`, `rw2` and `unstructured`");
}

}  // namespace

Copies independent_copies(std::string column, Copies::Over over) {
  const auto make = [](TermContext&, const Layout& copies, const std::string&) {
    return Across{independent_block(copies.size()), SparseMatrix::identity(copies.size()), -1, true};
  };
  return {std::move(column), over, over == Copies::Over::times ? 2 : 1, false, false, make};
}

/// A walk would need a constraint for every level of the term, and each constraint is a dense row of the system. So it
/// is written in a sparse basis that satisfies them.
Copies walking_copies(std::string column, Index order) {
  const auto make = [order](TermContext& context, const Layout& times, const std::string&) {
    const RandomWalk walk = random_walk(context, times, order);
    const bool constrained = context.flag("constrain", true);
    return Across{.block = structured_block(constrained ? walk.basis_structure() : walk.structure()),
                  .basis = constrained ? walk.basis() : SparseMatrix::identity(times.size()),
                  .in_time = times.is_open() ? walk.over_other_times() : nullptr};
  };
  return {std::move(column), Copies::Over::times, order + 1, false, true, make};
}

Copies unstructured_copies(std::string column) {
  const auto make = [](TermContext& context, const Layout& outcomes, const std::string& stem) {
    require_at_most(context, outcomes, 10, "use `across=exchangeable`, or merge levels");
    Block block = covariance_block(context, outcomes.levels.labels, stem);
    const Index first_sd = block.depends_on.front();
    return Across{std::move(block), SparseMatrix::identity(outcomes.size()), first_sd};
  };
  return {std::move(column), Copies::Over::outcomes, 2, true, false, make};
}

std::vector<Copies> requested_copies(TermContext& context) {
  std::vector<Copies> all;
  const std::optional<std::string> kind = context.option("across");
  if (const auto column = context.option("group")) {
    all.push_back(grouped_copies(context, *column, kind.value_or("")));
  } else if (kind) {
    refuse(context, "`across=` relates the copies that `group=` makes; give that a column");
  }
  if (const auto column = context.option("replicate")) {
    // In shared(), `separate=` is about the outcomes.
    const bool separate = context.call().function != "shared" && context.flag("separate", false);
    all.push_back(separate ? Copies{*column, Copies::Over::groups, 2, true, false, with_own_sds}
                           : independent_copies(*column));
  }
  std::ranges::reverse(all);
  return all;
}

}  // namespace lapwing::model
