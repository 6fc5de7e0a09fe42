#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

void add_slope(SparseMatrix& constraints, View times) {
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / count(times);
  for (Index k = 0; k < count(times); ++k) constraints.add(k, (times[k] - mean) / (times.back() - times.front()));
  constraints.end_row();
}

void build_random_walk(TermContext& context, Index order) {
  const Layout times = by_time(context, arguments_like(context, {"year"})[0], order + 1);
  const Index sd = add_sd(context);
  const RandomWalk walk = random_walk(context, times, order);
  SparseMatrix constraints = context.flag("constrain", true) ? overall_sum(times.size()) : SparseMatrix{};
  if (order == 2 && times.closing_step == 0 && !context.flag("trend", true))
    add_slope(constraints, times.levels.positions);
  if (times.is_open()) context.declare({sd, walk.over_other_times()});
  add_field(context, with_sd(structured_block(walk.structure(), constraints), sd), times);
}

}  // namespace

void build_rw1(TermContext& context) { build_random_walk(context, 1); }

/// Its linear trend has a flat prior.
void build_rw2(TermContext& context) { build_random_walk(context, 2); }

}  // namespace lapwing::model
