#pragma once

#include "laplace/approximation.hpp"
#include "laplace/field_prior.hpp"
#include "laplace/tilt.hpp"
#include "laplace/tuning.hpp"

namespace lapwing::laplace {

/// The search for the sites at one θ: Newton's method towards the mode, then expectation propagation. It does no
/// sparse algebra itself. The Approximator, which does that for several searches at once, leaves the moments of the
/// current sites' Gaussian in the Approximation and calls the step that phase() names.
class Search {
 public:
  enum class Phase { newton, propagation, finished };

  Search(const core::Problem& problem, bool propagates, const Tuning& tuning);

  void begin(Approximation& approximation);
  Phase phase() const { return phase_; }
  const FieldPrior& prior() const { return prior_; }
  Approximation& approximation() { return *current_; }

  /// The sites gave no positive definite precision.
  void recover();
  /// Needs the means. It may keep the sites and change the phase.
  void newton_step();
  /// Needs the variances too. Returns the push of each site, or nothing if it has gone back to Newton's method.
  View propose();
  /// Takes what those pushes do to the means of x and of the predictors.
  void propagate(View field_move, View predictor_move, double log_determinant);
  /// Completes a search that ended in Newton's method. Needs the variances.
  void conclude_at_mode(double log_determinant);
  bool ended_at_mode() const { return at_mode_; }

 private:
  int most_sweeps() const;
  void start_cold();
  void start_newton();
  void give_up();
  /// Lets the sites curve upward less.
  void restrain();
  /// Expands the likelihood about the predictor into the next sites, and returns the sum of its kernels.
  double expand(View predictor);
  void backtrack();
  double log_prior_at_mean();
  double log_evidence(double log_ratios, double log_determinant);

  const core::Problem* problem_;
  Tuning tuning_;
  bool propagates_;
  bool is_quadratic_;
  double dimensions_ = 0;  // of the constrained subspace
  std::optional<Vector> constant_at_;
  double log_constant_ = 0;  // of the likelihood, at those of its hyperparameters

  Approximation* current_ = nullptr;
  FieldPrior prior_;
  Phase phase_ = Phase::finished;
  bool is_cold_ = false;
  bool may_curve_up_ = false;
  bool at_mode_ = false;
  bool has_tried_newton_ = false;

  // Newton's last point:
  bool has_last_point_ = false;
  Vector last_field_;
  Vector last_predictor_;
  double last_objective_ = 0;
  bool is_near_mode_ = false;

  Mismatch mismatch_;
  Vector push_;
  double damping_ = 1;
  double last_residual_ = 0;
};

}  // namespace lapwing::laplace
