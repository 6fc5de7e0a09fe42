#include "model/terms/spatial.hpp"

namespace lapwing::model {

/// Lee and Sarran (2015): a smooth field, on top of an intercept that each area picks from a few ordered levels.
void build_localised(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  if (context.family().is_gaussian()) {
    refuse(context,
           "with a Gaussian response the groups cannot be told from the noise; use `dissimilarity` or `leroux`");
  }
  if (context.option("by")) refuse(context, "its levels stand in for the intercept, so it cannot take `by=`");
  if (context.problem().clusters) refuse(context, "a model can have only one such term");
  require_neighbours(context);
  const Index groups = whole_option(context, "groups", 2, areas.size());
  const Index sd = add_sd(context);
  const Index delta =
      context.add_hyperparameter({.name = context.prefix() + ".delta", .default_prior = "uniform(1, 10)", .start = 2});
  context.problem().clusters = {.name = context.prefix(),
                                .groups = groups,
                                .delta = delta,
                                .areas = areas.levels.labels,
                                .area_of_site = areas.levels.of_row};
  add_field(context, with_sd(icar_block(context, context.flag("scale", false)), sd), areas);
}

}  // namespace lapwing::model
