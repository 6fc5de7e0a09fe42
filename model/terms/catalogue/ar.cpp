#include "model/terms/autoregression.hpp"
#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

void build_stationary(TermContext& context, Index order) {
  const Layout times = by_time(context, arguments_like(context, {"year"})[0], order + 1);
  const Index sd = add_sd(context);
  Across process = autoregression(context, times, {.order = order});
  if (process.in_time) context.declare({sd, process.in_time});
  if (context.flag("constrain", false)) {
    process.block = conditioned(process.block, overall_sum(times.size()), context.problem().starting_theta());
  }
  add_field(context, with_sd(std::move(process.block), sd), times);
}

}  // namespace

void build_ar1(TermContext& context) { build_stationary(context, 1); }

void build_ar2(TermContext& context) { build_stationary(context, 2); }

}  // namespace lapwing::model
