
#include "model/terms/spatial.hpp"
#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

/// Conditions on one sum over all areas and times, by dividing by the density of that sum at zero. The constant is an
/// eigenvector of Leroux's precision, so the sum's variance is in closed form.
Block summing_to_zero(Block block, const TimeAutoregression& process, Index rho, Index times) {
  block.constraints = overall_sum(block.size());
  block.rank -= 1;
  block.log_normaliser = [free = std::move(block.log_normaliser), process, rho, times](Theta theta) {
    const double variance = process.variance_of_sum(theta) / (times * (1 - theta[rho]));
    return free(theta) - gaussian_normaliser(-std::log(variance), 1);
  };
  return block;
}

}  // namespace

/// Rushworth, Lee and Mitchell (2014): each time's map is α times the last, plus a Leroux field.
void build_leroux_ar1(TermContext& context) {
  const std::vector<std::string>& columns = arguments_like(context, {"id", "year"});
  const Layout areas = by_area(context, columns[0]);
  const Layout times = by_time(context, columns[1], 2);
  const Index sd = add_sd(context);
  const Index rho = add_uniform(context, "rho", 0, 1, 0.7);
  const TimeAutoregression process(context, times, "alpha", 0, TimeAutoregression::Unit::innovation);

  const Block in_space = leroux_block(context, rho, false);
  context.declare({sd, process.over_other_times(), in_space});
  Block block = kronecker(in_space, process.block());
  if (block.pins.empty() && competes_with_intercept(context)) {
    block = summing_to_zero(std::move(block), process, rho, times.size());
  }
  add_field(context, with_sd(std::move(block), sd), crossed(areas, times));
}

}  // namespace lapwing::model
