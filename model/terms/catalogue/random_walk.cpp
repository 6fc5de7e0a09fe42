#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

void build_random_walk(TermContext& context, Index order) {
  const Layout times = by_time(context, arguments_like(context, {"year"})[0], order + 1);
  const Index sd = add_sd(context);
  const RandomWalk walk(times.levels.positions, order, context.flag("scale", true));
  const SparseMatrix constraints = context.flag("constrain", true) ? overall_sum(times.size()) : SparseMatrix{};
  context.declare({sd, walk.over_other_times()});
  add_field(context, with_sd(structured_block(walk.structure(), constraints), sd), times);
}

}  // namespace

void build_rw1(TermContext& context) { build_random_walk(context, 1); }

/// Its linear trend has a flat prior.
void build_rw2(TermContext& context) { build_random_walk(context, 2); }

}  // namespace lapwing::model
