#include "model/terms/spatial.hpp"

namespace lapwing::model {

/// Leroux, Lei and Breslow (2000).
void build_leroux(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index sd = add_sd(context);
  const Index rho = add_uniform(context, "rho", 0, 1, 0.7);
  add_field(context, with_sd(leroux_block(context, rho, competes_with_intercept(context)), sd), areas);
}

}  // namespace lapwing::model
