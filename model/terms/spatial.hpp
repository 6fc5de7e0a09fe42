#pragma once

#include <memory>

#include "core/prior.hpp"
#include "lapwing/graph.hpp"
#include "model/terms/building.hpp"

// Fields on the model's graph, at unit scale. Each reads the option `constrain=`, and notes how it treats islands and
// pieces.

namespace lapwing::model {

/// Q = R, with an island N(0, 1). By default it sums to zero on each piece.
Block icar_block(TermContext& context, bool scaled);
/// Q = ρR + (1 − ρ)I, given the place of ρ in θ. If ρ is fixed at 1 it is icar_block().
Block leroux_block(TermContext& context, Index rho, bool sums_to_zero);
/// Q = D − γW, with D = 1 for an island. If γ is fixed at 1 it is icar_block().
Block car_block(TermContext& context, Index gamma);

/// Reads `pieces=`. If it is set, adds the sd "prefix.pieces.sd" and a block that gives each piece of the graph a
/// level; weighted by the pieces' sizes, these sum to zero. Returns the map from x to the areas.
std::optional<SparseMatrix> add_piece_levels(TermContext& context, const Layout& areas);

/// Throws if no two areas are neighbours.
void require_neighbours(const TermContext& context);
/// If the graph has islands, notes them and their treatment.
void note_islands(TermContext& context, const std::string& treatment);

/// The penalised-complexity prior on the spatial share φ of BYM2, with P(φ < u) = alpha before it is cut off at
/// logit φ = 12 (Riebler, Sørbye, Simpson and Rue 2016). `name` is the hyperparameter's.
std::shared_ptr<const Prior> mixing_prior(const Graph& graph, bool scaled, const std::string& name, double u,
                                          double alpha);

}  // namespace lapwing::model
