
#include "model/terms/blocks.hpp"
#include "model/terms/temporal.hpp"

namespace lapwing::model {

void build_ar1(TermContext& context) {
  const Layout times = by_time(context, arguments_like(context, {"year"})[0], 2);
  const Index sd = add_sd(context);
  const TimeAutoregression process(context, times, "rho", -1, TimeAutoregression::Unit::marginal);
  if (std::abs(fixed_value(context, process.coefficient()).value_or(0)) == 1) {
    refuse(context, "with `rho` fixed at 1 or -1 the first level decides all the others; for a random walk use `rw1`");
  }
  context.declare({sd, process.over_other_times()});
  Block block = process.block();
  if (context.flag("constrain", false)) {
    block = conditioned(std::move(block), overall_sum(times.size()), context.problem().starting_theta());
  }
  add_field(context, with_sd(std::move(block), sd), times);
}

}  // namespace lapwing::model
