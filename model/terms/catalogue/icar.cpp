#include "model/terms/spatial.hpp"

namespace lapwing::model {

/// The intrinsic autoregression of Besag (1974).
void build_icar(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index sd = add_sd(context);
  context.declare(Term::Structure::intrinsic_car);
  add_field(context, with_sd(icar_block(context, context.flag("scale", false)), sd), areas);
}

}  // namespace lapwing::model
