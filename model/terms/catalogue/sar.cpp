#include "model/terms/neighbourhood.hpp"
#include "model/terms/spatial.hpp"

namespace lapwing::model {
namespace {

/// D⁻¹W, in full.
SparseMatrix row_standardised(const Neighbourhood& graph) {
  const SparseMatrix& lower = graph.laplacian;
  std::vector<Entry> entries;
  for (Index i = 0; i < graph.size(); ++i) {
    for (Index e = lower.start[i]; e < graph.diagonal(i); ++e) {
      const Index j = lower.column[e];
      entries.push_back({i, j, -lower.value[e] / lower.value[graph.diagonal(i)]});
      entries.push_back({j, i, -lower.value[e] / lower.value[graph.diagonal(j)]});
    }
  }
  return SparseMatrix::from_entries(graph.size(), graph.size(), entries);
}

/// The terms of (I − ρV)ᵀ(I − ρV) in 1, ρ and ρ², each on the pattern of their sum.
std::vector<SparseMatrix> powers_of_rho(const SparseMatrix& weights) {
  const Index size = weights.rows();
  std::vector<std::vector<Entry>> entries(3);
  const auto add = [&](Index power, Index i, Index j, double value) {
    for (Index k = 0; k < 3; ++k) entries[k].push_back({std::max(i, j), std::min(i, j), k == power ? value : 0});
  };
  for (Index i = 0; i < size; ++i) {
    add(0, i, i, 1);
    for (Index e = weights.start[i]; e < weights.start[i + 1]; ++e) {
      add(1, i, weights.column[e], -weights.value[e]);
      for (Index f = weights.start[i]; f <= e; ++f)
        add(2, weights.column[e], weights.column[f], weights.value[e] * weights.value[f]);
    }
  }
  return mapped(entries, [&](const std::vector<Entry>& each) { return SparseMatrix::from_entries(size, size, each); });
}

}  // namespace

/// The simultaneous autoregression of Whittle (1954), u = ρD⁻¹Wu + ε.
void build_sar(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index sd = add_sd(context);
  const Index rho = add_uniform(context, "rho", -1, 1, 0.5);
  if (std::abs(fixed_value(context, rho).value_or(0)) == 1)
    refuse(context, "with `rho` fixed at 1 or -1 it has no distribution; choose a value between them, or use `icar`");
  const auto graph = neighbourhood_of(context.graph());
  const auto powers = std::make_shared<const std::vector<SparseMatrix>>(powers_of_rho(row_standardised(*graph)));

  Block block{
      .pattern = powers->front(), .constraints = {.columns = areas.size()}, .rank = areas.size(), .depends_on = {rho}};
  block.precision = [powers, rho](Theta theta, Span values) {
    const std::vector<SparseMatrix>& in = *powers;
    for (Index e = 0; e < count(values); ++e)
      values[e] = in[0].value[e] + theta[rho] * (in[1].value[e] + theta[rho] * in[2].value[e]);
  };
  // det(I − ρD⁻¹W) = det(D − ρW) / det D, and the first of those is the conditional autoregression's.
  const SparseMatrix with_degrees = graph->intrinsic_matrix();
  double log_degrees = 0;
  for (Index area = 0; area < areas.size(); ++area) log_degrees += std::log(with_degrees.value[graph->diagonal(area)]);
  block.log_normaliser = [conditional = car_block(context, rho).log_normaliser,
                          excess = gaussian_normaliser(2 * log_degrees, areas.size())](Theta theta) {
    return 2 * conditional(theta) - excess;
  };
  if (context.flag("constrain", false)) {
    block = conditioned(std::move(block), overall_sum(areas.size()), context.problem().starting_theta());
  }
  add_field(context, with_sd(std::move(block), sd), areas);
}

}  // namespace lapwing::model
