#include "model/terms/spatial.hpp"

namespace lapwing::model {
namespace {

/// Adds the parts that exist, and reports their total before them.
void add_convolution(TermContext& context, const Layout& areas, std::optional<Block> spatial,
                     std::optional<Block> independent) {
  std::vector<std::pair<std::string, SparseMatrix>> parts;
  const auto add_part = [&](const std::string& name, Block block) {
    parts.emplace_back(name, add_loaded(context, name, std::move(block), areas, SparseMatrix::identity(areas.size())));
  };
  if (spatial) add_part(context.prefix() + ".spatial", std::move(*spatial));
  if (independent) add_part(context.prefix() + ".iid", std::move(*independent));
  const auto levels = spatial ? add_piece_levels(context, areas) : std::nullopt;
  if (levels) parts.emplace_back(context.prefix() + ".pieces", *levels);
  if (spatial && independent && !levels) context.declare(Term::Structure::convolution);

  SparseMatrix total = parts[0].second;
  for (const auto& part : std::span(parts).subspan(1)) total = sum_of(total, part.second);
  add_effect(context, context.prefix(), areas, std::move(total));
  for (auto& [name, map] : parts) add_effect(context, name, areas, std::move(map));
}

}  // namespace

/// Besag, York and Mollié (1991).
void build_bym(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const Index spatial_sd = add_sd(context, "spatial.sd");
  const Index iid_sd = add_sd(context, "iid.sd");
  add_convolution(context, areas, with_sd(icar_block(context, context.flag("scale", false)), spatial_sd),
                  with_sd(independent_block(areas.size()), iid_sd));
}

/// Riebler, Sørbye, Simpson and Rue (2016): the parts have variances φσ² and (1 − φ)σ².
void build_bym2(TermContext& context) {
  const Layout areas = by_area(context, arguments_like(context, {"id"})[0]);
  const bool scaled = context.flag("scale", true);
  const Index sd = add_sd(context);
  require_neighbours(context);
  const std::string name = context.prefix() + ".phi";
  const Index phi =
      context.add_hyperparameter({.name = name,
                                  .high = 1,
                                  .default_prior = "pc(0.5, 0.5)",
                                  .start = 0.5,
                                  .pc_prior = [graph = context.graph(), scaled, name](double u, double alpha) {
                                    return mixing_prior(graph, scaled, name, u, alpha);
                                  }});

  std::optional<Block> spatial;
  std::optional<Block> independent;
  if (fixed_value(context, phi) != 0.0) {
    spatial = with_sd(with_variance(icar_block(context, scaled), phi, [](double share) { return share; }), sd);
  }
  if (fixed_value(context, phi) != 1.0) {
    independent =
        with_sd(with_variance(independent_block(areas.size()), phi, [](double share) { return 1 - share; }), sd);
  }
  add_convolution(context, areas, std::move(spatial), std::move(independent));
}

}  // namespace lapwing::model
