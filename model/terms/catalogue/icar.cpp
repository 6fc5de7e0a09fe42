#include "model/terms/spatial.hpp"

namespace lapwing::model {

/// The intrinsic autoregression of Besag (1974).
void build_icar(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index sd = add_sd(context);
  const Block field = with_sd(icar_block(context, context.flag("scale", false)), sd);
  const SparseMatrix map = add_loaded(context, context.prefix(), field, areas, SparseMatrix::identity(areas.size()));
  const std::optional<SparseMatrix> levels = add_piece_levels(context, areas);
  if (!levels) context.declare(Term::Structure::intrinsic_car);
  add_effect(context, context.prefix(), areas, levels ? sum_of(map, *levels) : map);
}

}  // namespace lapwing::model
