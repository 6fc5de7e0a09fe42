#include "model/terms/blocks.hpp"
#include "model/terms/neighbourhood.hpp"
#include "model/terms/spatial.hpp"

namespace lapwing::model {
namespace {

HyperparameterRequest car_sd_request(TermContext& context, const Layout& areas) {
  HyperparameterRequest request;
  const auto graph = neighbourhood_of(context.graph());
  for (const Index area : areas.levels.of_row) {
    const double degree = graph->laplacian.value[graph->diagonal(area)];
    request.row_precisions.push_back(degree > 0 ? degree : 1);
  }
  if (context.family().is_poisson()) {
    request.default_prior = "shrinkage()";
    request.default_prior_on = context.prefix() + ".variance";
  }
  return request;
}

}  // namespace

/// The proper conditional autoregression.
void build_car(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index sd = add_sd(context, "sd", car_sd_request(context, areas));
  const Index gamma = add_uniform(context, "gamma", -1, 1, 0.8);
  Block block = car_block(context, gamma);
  if (block.pins.empty() && context.flag("constrain", false)) {
    block = conditioned(std::move(block), overall_sum(areas.size()), context.problem().starting_theta());
  }
  context.declare(Term::Structure::proper_car);
  add_field(context, with_sd(std::move(block), sd), areas);
}

}  // namespace lapwing::model
