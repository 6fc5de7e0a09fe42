#include "model/terms/spatial.hpp"
#include "model/terms/temporal.hpp"

namespace lapwing::model {

/// The four space-time interactions of Knorr-Held (2000), constrained on the null space of their structure.
///
/// A walk in time would need a constraint for every area, and each constraint is a dense row of the system. So each
/// area's walk is written in a sparse basis that satisfies them, and only the spatial constraints remain.
void build_interaction(TermContext& context) {
  const std::vector<std::string>& columns = arguments_like(context, {"id", "year"});
  const Index type = whole_option(context, "type", 1, 4);
  const bool walks = type == 2 || type == 4;
  const bool spatial = type == 3 || type == 4;
  const Index order = walks ? whole_option(context, "order", 1, 2, 1) : 1;
  const bool scaled = type != 1 && context.flag("scale", true);
  const Layout areas{"area", spatial ? context.areas(columns[0]) : context.groups(columns[0])};
  const Layout times = by_time(context, columns[1], order + 1);
  const Index sd = add_sd(context);

  const Block in_space = spatial ? icar_block(context, scaled) : independent_block(areas.size());
  Block in_time = independent_block(times.size());
  SparseMatrix time_basis = SparseMatrix::identity(times.size());
  if (type == 1) context.declare(Term::Extension{sd});
  if (type == 3) context.declare({sd, [](View steps) { return independent_block(count(steps) + 1); }, in_space});
  if (walks) {
    const RandomWalk walk(times.levels.positions, order, scaled);
    context.declare({sd, walk.over_other_times(), in_space});
    const bool constrained = context.flag("constrain", true);
    in_time = structured_block(constrained ? walk.basis_structure() : walk.structure());
    if (constrained) time_basis = walk.basis();
  }

  const Layout cells = crossed(areas, times);
  const SparseMatrix map = add_loaded(context, context.prefix(), with_sd(kronecker(in_space, in_time), sd), cells,
                                      kronecker(SparseMatrix::identity(areas.size()), time_basis));
  const auto trends = spatial ? add_piece_levels(context, cells, in_time, time_basis) : std::nullopt;
  add_effect(context, context.prefix(), cells, trends ? sum_of(map, *trends) : map);
}

}  // namespace lapwing::model
