#include "model/terms/copies.hpp"

namespace lapwing::model {

/// The four space-time interactions of Knorr-Held (2000), constrained on the null space of their structure.
void build_interaction(TermContext& context) {
  const std::vector<std::string> columns = arguments_like(context, {"id", "year"});
  const Index type = whole_option(context, "type", 1, 4);
  context.copy(type % 2 == 0 ? walking_copies(columns[1], whole_option(context, "order", 1, 2, 1))
                             : independent_copies(columns[1], Copies::Over::times));
  if (type > 2)
    return context.build_as({.function = "icar", .arguments = {columns[0]}, .options = {{"scale", "true"}}});

  const Layout areas{"area", context.groups(columns[0])};
  const Index sd = add_sd(context);
  context.declare(Term::Extension{sd});
  add_field(context, with_sd(independent_block(areas.size()), sd), areas);
}

}  // namespace lapwing::model
