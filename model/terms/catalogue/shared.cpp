
#include <array>

#include "model/terms/spatial.hpp"

// Each area holds (s, t₁, t₂): the common field, and the totals t₁ = δs + u₁ and t₂ = s/δ + u₂. With the totals in x
// in place of the specific fields u, δ is in the precision and the design is constant.

namespace lapwing::model {
namespace {

constexpr Index shared_parts = 3;

Block shared_component_block(Index common_sd, Index first_sd, Index second_sd, Index delta) {
  std::vector<Index> parameters = {common_sd, first_sd, second_sd, delta};
  parameters.erase(std::unique(parameters.begin(), parameters.end()), parameters.end());
  return {.pattern = full_lower_pattern(shared_parts),
          .precision =
              [=](Theta theta, Span values) {
                const double weight = theta[delta];
                const double first = 1 / square(theta[first_sd]);
                const double second = 1 / square(theta[second_sd]);
                const double common = 1 / square(theta[common_sd]) + first * square(weight) + second / square(weight);
                const std::array lower{common, -first * weight, first, -second / weight, 0.0, second};
                std::copy(lower.begin(), lower.end(), values.begin());
              },
          .log_normaliser =
              [=](Theta theta) {
                return gaussian_normaliser(-2 * std::log(theta[common_sd] * theta[first_sd] * theta[second_sd]),
                                           shared_parts);
              },
          .rank = shared_parts,
          .depends_on = parameters};
}

/// The data inform two variances and a covariance. With one sd for both specific fields there are as many parameters,
/// and they still reach every covariance with a positive correlation.
std::pair<Index, Index> add_specific_sds(TermContext& context, const std::vector<std::string>& outcomes) {
  if (!context.flag("separate", false)) {
    const Index sd = add_sd(context, "specific.sd");
    return {sd, sd};
  }
  if (!context.fixed(context.prefix() + ".delta")) {
    context.note(
        fmt::format("with `separate=true` the data only bound `{}.delta`; its prior decides the rest, and MCMC is the "
                    "quicker method",
                    context.prefix()));
  }
  const Index first = add_sd(context, outcomes[0] + ".sd");
  return {first, add_sd(context, outcomes[1] + ".sd")};
}

/// The map to some parts of every area, from a block that begins at `start`.
SparseMatrix part_map(Index areas, Index start, std::initializer_list<Index> parts) {
  SparseMatrix map{.columns = start + areas * shared_parts};
  for (Index area = 0; area < areas; ++area) {
    for (const Index part : parts) {
      map.add(start + area * shared_parts + part, 1);
      map.end_row();
    }
  }
  return map;
}

}  // namespace

/// The shared component model of Knorr-Held and Best (2001), with intrinsic fields (Held and others 2005).
void build_shared(TermContext& context) {
  const std::vector<std::string>& columns = arguments_like(context, {"id", "outcome"});
  const Layout areas = by_area(context, columns[0]);
  const Layout outcomes = by_outcome(context, columns[1]);
  const std::vector<std::string>& names = outcomes.levels.labels;
  if (names.size() > 2) {
    refuse(context, fmt::format("it takes two outcomes, and `{}` has {}; use `mleroux`", columns[1], names.size()));
  }
  if (names[0] == "common" || names[1] == "common")
    refuse(context, "`common` names the shared field; rename that outcome");

  const std::string prefix = context.prefix();
  const Index common_sd = add_sd(context);
  const auto [first_sd, second_sd] = add_specific_sds(context, names);
  // The ratio of the two weights, δ², is then between 1/5 and 5 with probability 0.95.
  const Index delta =
      context.add_hyperparameter({.name = prefix + ".delta", .default_prior = "lognormal(0, 0.41)", .start = 1});
  if (fixed_value(context, delta) == 0.0) refuse(context, "`delta` cannot be 0, since one weight is 1/delta");

  Block block = kronecker(icar_block(context, context.flag("scale", true)),
                          shared_component_block(common_sd, first_sd, second_sd, delta));
  const Layout cells = crossed(areas, outcomes);
  add_effect(context, prefix, cells,
             add_loaded(context, prefix, std::move(block), cells, part_map(areas.size(), 0, {1, 2})));

  const Index start = context.problem().blocks.back().start;
  const SparseMatrix common = part_map(areas.size(), start, {0});
  add_effect(context, prefix + ".common", areas, common);
  for (const Index outcome : {0, 1}) {
    add_effect(context, prefix + "." + names[outcome], areas, part_map(areas.size(), start, {outcome + 1}));
    Effect& specific = context.problem().effects.back();
    specific.weight = [=](Theta theta) { return outcome == 0 ? -theta[delta] : -1 / theta[delta]; };
    specific.weighted_map = common;
  }
}

}  // namespace lapwing::model
