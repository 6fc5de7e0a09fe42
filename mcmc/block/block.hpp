#pragma once

#include <optional>

#include "laplace/field_prior.hpp"
#include "mcmc/block/schedule.hpp"
#include "mcmc/clusters/clusters.hpp"
#include "mcmc/workspace.hpp"

namespace lapwing::mcmc {

/// Moves the hyperparameters and the whole field together.
///
/// Stand-ins t(η; θ) for the likelihood L make x Gaussian, with mean μ(θ), covariance B(θ)B(θ)ᵀ and evidence Z(θ). In
/// terms of the noise z in x = μ + Bz, the exact posterior is
///
///     p(θ) Z(θ) N(z; 0, I) Π L(η_i) / t(η_i; θ).
///
/// The product varies little, so θ and z are nearly independent, however large the map. An iteration moves θ with z
/// held, and then z by Hamiltonian steps in which the Gaussian part is a rotation (Beskos and others 2011).
class BlockKernel final : public Kernel {
 public:
  BlockKernel(const core::Problem& problem, const Adaptation& adaptation, BlockSchedule schedule,
              std::vector<Chain> chains);

  void reschedule(const BlockSchedule& schedule) { schedule_ = schedule; }
  void step(bool warming) override;
  void expose(const Quantities& quantities) override;
  /// The log of the density above at a chain's state, without N(z) and up to a constant.
  double log_density(Index k) const { return lanes_[k].point.log_density(); }

 private:
  /// All that follows from θ, the clusters and z.
  struct Point {
    Vector u;  // the coordinates of θ
    CentredSites sites;
    Vector mean;              // μ
    Vector mean_predictor;    // Aμ, and the clusters' levels
    double log_prior = 0;     // of u
    double log_marginal = 0;  // log Z(θ), the likelihood's constants and the prior of the levels
    double log_ratio = 0;     // Σ log(L / t)
    double log_proposal = 0;  // the independence proposal's density at u

    double log_density() const { return log_prior + log_marginal + log_ratio; }
  };
  /// A chain's place, and the one that is proposed to it.
  struct Lane {
    Point point, candidate;
    State candidate_state;
    Vector z, candidate_z, momentum;
    std::vector<Proposal> proposals;
    int steps = 0;          // of the present Hamiltonian path
    double angle = 0;       // that each step turns through
    double energy = 0;      // at its start
    bool factored = false;  // whether the system holds the Gaussian of `point`
  };
  using Points = std::array<std::pair<Point*, State*>, core::wide>;

  Points current();
  Points candidates();
  void load(Index k, const Point& point, const State& state);
  void refactor();
  void find_means(const Points& points, core::LaneSet failed);
  void find_fields(const Points& points);
  double log_ratio(const CentredSites& sites, const State& state);
  void accept_candidate(Index k);

  Move propose_hyperparameters(Index k);
  void evaluate_candidates();
  void move_hyperparameters();
  void redraw_field();
  void move_field(bool warming);
  void begin_path(Index k);
  bool end_path(Index k);
  void kick(int step);
  void jump_between_groupings();
  void move_level(Index group);
  void adopt_fields();
  void update_clusters();
  void find_residual_slopes(Index k, View predictor, double factor);
  void find_gaussian_parts();

  const core::Problem& problem_;
  const Adaptation& adaptation_;
  BlockSchedule schedule_;
  Workspace work_;
  laplace::FieldPrior prior_;
  Vector centre_;            // of the stand-ins, with the adaptation's level
  Vector origin_predictor_;  // A · Adaptation::origin
  std::vector<Lane> lanes_;
  std::optional<ClusterMoves> clusters_;
  std::optional<GroupingJumps> jumps_;
  std::optional<PriorPrecision> precision_;
  const Quantities* quantities_ = nullptr;
  core::SparseMatrix variance_map_;   // the variances of its map's rows, from System::covariances()
  Vector mapped_;                     // scratch, interleaved
  Vector value_, slope_, curvature_;  // scratch; slope_ stays zero at sites that are not observed
};

}  // namespace lapwing::mcmc
