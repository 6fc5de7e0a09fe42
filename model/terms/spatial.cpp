#include "model/terms/spatial.hpp"

#include "core/graph_data.hpp"
#include "model/terms/neighbourhood.hpp"
#include "model/terms/pencil.hpp"
#include "model/terms/pinned.hpp"

namespace lapwing::model {
namespace {

/// A family of proper autoregressions on a graph.
struct Autoregression {
  const char* key;  // in the graph's memo
  Blend (*blend)(double parameter);
  Pencil (*pencil)(const Neighbourhood&);
  SpectralAxis (*axis)(const Neighbourhood&, const Pencil&);
};

Pencil leroux_pencil(const Neighbourhood& graph) {
  Pencil pencil{graph.analysis, graph.laplacian.value, Vector(graph.laplacian.entries()),
                graph.pieces.rows() + count(graph.islands)};
  for (Index area = 0; area < graph.size(); ++area) pencil.b[graph.diagonal(area)] = 1;
  return pencil;
}

SpectralAxis leroux_axis(const Neighbourhood& graph, const Pencil& pencil) {
  PinnedFactor factor(graph.analysis, graph.intrinsic_matrix(), graph.pieces);
  const double gershgorin = 2 * *std::max_element(pencil.a.begin(), pencil.a.end());
  return SpectralAxis::around(factor.least_eigenvalue(SparseMatrix::identity(graph.size())), gershgorin);
}

/// D − γW = ½(1 + γ)(D − W) + ½(1 − γ)(D + W).
Pencil car_pencil(const Neighbourhood& graph) {
  const Vector difference = graph.intrinsic_matrix().value;
  Pencil pencil{graph.analysis, difference, difference, graph.pieces.rows(), alternating_signs(graph).rows()};
  for (double& entry : pencil.b) entry = std::abs(entry);
  return pencil;
}

SpectralAxis car_axis(const Neighbourhood& graph, const Pencil& pencil) {
  const SparseMatrix difference = graph.intrinsic_matrix();
  SparseMatrix sum = difference;
  sum.value = pencil.b;
  const double least = PinnedFactor(graph.analysis, difference, graph.pieces).least_eigenvalue(sum);
  const double greatest = 1 / PinnedFactor(graph.analysis, sum, alternating_signs(graph)).least_eigenvalue(difference);
  return SpectralAxis::around(least, greatest);
}

constexpr Blend leroux_blend(double rho) { return {rho, 1 - rho}; }
constexpr Blend car_blend(double gamma) { return {(1 + gamma) / 2, (1 - gamma) / 2}; }
constexpr Autoregression leroux_family{"terms.leroux", leroux_blend, leroux_pencil, leroux_axis};
constexpr Autoregression car_family{"terms.car", car_blend, car_pencil, car_axis};

/// `sums_to_zero` requires the constant vector to have eigenvalue q, as it has in the Leroux family.
Block autoregression_block(TermContext& context, const Autoregression& family, Index parameter, bool sums_to_zero) {
  const auto graph = neighbourhood_of(context.graph());
  const auto pencil = std::make_shared<const Pencil>(family.pencil(*graph));
  std::function<double(Blend)> regular_part;
  if (const std::optional<double> fixed = fixed_value(context, parameter)) {
    regular_part = [value = pencil->regular_part(family.blend(*fixed))](Blend) { return value; };
  } else {
    const auto curve = context.graph().data().memo->get<DeterminantCurve>(
        family.key, [&] { return DeterminantCurve(*pencil, family.axis(*graph, *pencil)); });
    regular_part = [curve](Blend blend) { return (*curve)(blend); };
  }

  Block block{.pattern = graph->laplacian, .constraints = {.columns = graph->size()}, .depends_on = {parameter}};
  if (sums_to_zero) block.constraints = overall_sum(block.size());
  block.rank = block.size() - block.constraints.rows();
  block.precision = [pencil, parameter, blend_at = family.blend](Theta theta, Span values) {
    pencil->fill(blend_at(theta[parameter]), values);
  };
  block.log_normaliser = [regular_part, parameter, blend_at = family.blend, rank = block.rank,
                          p_power = pencil->b_nullity,
                          q_power = pencil->a_nullity - block.constraints.rows()](Theta theta) {
    const Blend blend = blend_at(theta[parameter]);
    double log_determinant = regular_part(blend);
    if (p_power > 0) log_determinant += p_power * std::log(blend.p);
    if (q_power > 0) log_determinant += q_power * std::log(blend.q);
    return gaussian_normaliser(log_determinant, rank);
  };
  return block;
}

Block intrinsic_limit(TermContext& context, Index parameter) {
  context.note(fmt::format("`{}` is fixed at 1, so the field is an intrinsic one, as in `icar`",
                           context.problem().hyperparameters[parameter].name));
  return icar_block(context, false);
}

}  // namespace

Block icar_block(TermContext& context, bool scaled) {
  require_neighbours(context);
  const SparseMatrix& pieces = neighbourhood_of(context.graph())->pieces;
  const bool constrained = context.flag("constrain", true);
  note_islands(context, "an independent normal effect in place of the spatial one");
  if (pieces.rows() > 1) {
    context.note(fmt::format("the graph has {} separate pieces of two or more areas; `{}` {}{} on each", pieces.rows(),
                             context.prefix(), scaled ? "is scaled and " : "",
                             constrained ? "sums to zero" : "has a free mean"));
  }
  return structured_block(intrinsic_field(context.graph(), scaled)->structure, constrained ? pieces : SparseMatrix{});
}

Block leroux_block(TermContext& context, Index rho, bool sums_to_zero) {
  if (fixed_value(context, rho) == 1.0) return intrinsic_limit(context, rho);
  require_neighbours(context);
  note_islands(context, "a normal effect with variance sd^2 / (1 - rho)");
  return autoregression_block(context, leroux_family, rho, sums_to_zero);
}

Block car_block(TermContext& context, Index gamma) {
  if (fixed_value(context, gamma) == 1.0) return intrinsic_limit(context, gamma);
  if (fixed_value(context, gamma) == -1.0) {
    refuse(context, fmt::format("`{}.gamma` cannot be fixed at -1; choose a value above it", context.prefix()));
  }
  require_neighbours(context);
  note_islands(context, "an independent normal effect with variance sd^2");
  return autoregression_block(context, car_family, gamma, false);
}

std::optional<SparseMatrix> add_piece_levels(TermContext& context, const Layout& areas) {
  if (!context.flag("pieces", false)) return {};
  const SparseMatrix& pieces = neighbourhood_of(context.graph())->pieces;
  if (pieces.rows() < 2) {
    refuse(context,
           "`pieces=true` has no effect, as the graph has only one piece of two or more areas, and an island has an "
           "effect of its own already; leave it out");
  }
  if (!context.flag("constrain", true))
    refuse(context, "`constrain=false` already frees each piece; keep it or `pieces=true`, not both");
  Block levels = independent_block(pieces.rows(), true);
  for (Index piece = 0; piece < pieces.rows(); ++piece)
    levels.constraints.value[piece] = pieces.start[piece + 1] - pieces.start[piece];
  const Index sd = add_sd(context, "pieces.sd");
  context.note(fmt::format("`{}` then adds to each piece an effect of its own", context.prefix()));
  return add_loaded(context, context.prefix() + ".pieces", with_sd(std::move(levels), sd), areas, pieces.transposed());
}

void require_neighbours(const TermContext& context) {
  if (context.graph().edges() == 0) {
    refuse(context, "no two areas of the graph are neighbours; check the graph, or use `iid`");
  }
}

void note_islands(TermContext& context, const std::string& treatment) {
  const GraphData& graph = context.graph().data();
  std::vector<std::string> ids;
  for (const Index island : neighbourhood_of(context.graph())->islands) ids.push_back(graph.ids[graph.by_id[island]]);
  if (ids.empty()) return;
  const bool one = ids.size() == 1;
  context.note(fmt::format("{} {}, with no neighbours; `{}` gives {} {}", listed(ids),
                           one ? "is an island" : "are islands", context.prefix(), one ? "it" : "each", treatment));
}

}  // namespace lapwing::model
