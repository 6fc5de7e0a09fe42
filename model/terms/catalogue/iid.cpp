#include "model/terms/building.hpp"

namespace lapwing::model {

void build_iid(TermContext& context) {
  const Layout groups{"group", context.groups(arguments_like(context, {"group"})[0])};
  const Index sd = add_sd(context);
  context.declare(Term::Structure::independent);
  context.declare(Term::Extension{sd});
  add_field(context, with_sd(independent_block(groups.size(), context.flag("constrain", false)), sd), groups);
}

}  // namespace lapwing::model
