#pragma once

#include <optional>

#include "core/coordinates.hpp"
#include "mcmc/prior_precision.hpp"
#include "mcmc/start/adaptation.hpp"

namespace lapwing::mcmc {

Index draw_category(View probabilities, core::Random& random);
/// Turns log weights into probabilities, and returns the log of the weights' sum.
double normalise(Span weights);

/// The log prior density of the clusters' levels, up to a constant; -∞ unless they increase.
double log_prior_of_levels(const core::Clusters& clusters, View levels);

/// The log prior probability of each label.
Vector log_prior_of_labels(const core::Clusters& clusters, double penalty);

/// Adds to each site's predictor the level of its cluster.
void add_levels(const core::Clusters& clusters, const State& state, Span predictor);

/// Updates the discrete part of a localised() model (Lee and Sarran 2015): labels, levels and their penalty δ.
class ClusterMoves {
 public:
  ClusterMoves(const core::Problem& problem, const Adaptation& adaptation);

  /// `precision` is at the chain's θ.
  void update(Chain& chain, const PriorPrecision& precision);

 private:
  struct Area {
    std::vector<Index> sites;  // those that are observed
    double information = 0;    // a fixed guess at the curvature of their log likelihood
    Index element = -1;        // of x, that holds its smooth effect; -1 if that cannot move with the label
    Index piece = -1;          // the sum that this element is constrained in, if any
  };
  /// Elements that sum to zero, and whose prior is blind to a common shift.
  struct Piece {
    std::vector<Index> elements;
    Vector loads;  // the change in each site's predictor when they all rise by 1
  };

  void find_elements();
  double weigh_labels(const State& state, View levels, Vector& probabilities);
  void replace_level(Chain& chain, Vector& probabilities);
  void draw_labels(Chain& chain);
  void swap_label(Index index, Chain& chain, const PriorPrecision& precision, View log_prior);
  void draw_level(Index group, Chain& chain);
  void draw_penalty(Chain& chain);
  double log_likelihood(const State& state, View predictor);

  const core::Problem* problem_;
  const core::Clusters* clusters_;
  Index most_joint_moves_;
  core::SparseMatrix sites_of_area_;  // all of them, as the columns of each area's row
  std::vector<Area> areas_;
  std::vector<Piece> pieces_;
  std::optional<core::Coordinate> penalty_;  // empty if δ is fixed
  double level_spread_ = 0;                  // about the posterior sd of a small group's level
  Vector trial_, values_;
};

}  // namespace lapwing::mcmc
