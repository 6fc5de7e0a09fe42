#include "model/terms/spatial.hpp"

namespace lapwing::model {

/// Leroux, Lei and Breslow (2000).
void build_leroux(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index sd = add_sd(context);
  const Index rho = add_uniform(context, "rho", 0, 1, 0.7);
  // The constant is an eigenvector of its precision.
  const auto along_constant = [=](Theta theta) { return square(theta[sd]) / (1 - theta[rho]); };
  const bool centred = competes_with_intercept(context) && !context.centre_together(along_constant);
  add_field(context, with_sd(leroux_block(context, rho, centred), sd), areas);
}

}  // namespace lapwing::model
