#pragma once

#include <memory>

#include "core/sparse/factor.hpp"

namespace lapwing::core {

struct Problem;

/// How a problem's precision Q(θ) + AᵀWA, bordered by its constraints and pins, maps onto one sparse factor. It is
/// immutable and cheap to copy; the problem must outlive it.
class SystemPlan {
 public:
  explicit SystemPlan(const Problem& problem, const SparseTuning& tuning = {});

  const Problem& problem() const;
  const Analysis& analysis() const;
  /// Where Cov(x_i, x_j) lies in System::covariances(), or -1. It is there if i and j share an entry of a block's
  /// pattern, a row of the design, or a row of an effect.
  Index slot(Index i, Index j) const;
  /// Numbers the entries of the design, but for those of the coefficients, which get −1.
  std::vector<Index> loading_places() const;
  /// The length, for each lane, of the noise that System::colour() takes. It is at least the length of x.
  Index noise_size() const;
  /// The memory that one System needs, once it has inverted.
  double bytes(int lanes) const;

  /// Site precisions that serve many factorisations. Those of sites without a leaf are summed once and for all.
  struct Held {
    Vector by_leaf;
    Vector by_slot;  ///< Empty if every site has a leaf.
  };
  Held hold(View site_precisions) const;

  struct Layout;
  const Layout& layout() const { return *layout_; }

 private:
  std::shared_ptr<const Layout> layout_;
};

/// In each lane, the Gaussian on {x : Cx = 0} with precision P = Q(θ) + AᵀWA. Σ is its covariance. Arrays are
/// interleaved (lanes.hpp). One System serves one thread.
class System {
 public:
  System(SystemPlan plan, int lanes);
  System(System&& other) noexcept;
  System& operator=(System&& other) noexcept;
  ~System();

  int lanes() const;
  /// Sets Q(θ), which stays until it is set again. Every lane needs one before factor().
  void set_prior(int lane, Theta theta);
  /// Assembles and factors P, given the diagonal of W: one weight for each site, positive where it is observed and
  /// zero elsewhere. Returns the lanes in which P is not positive definite on the subspace.
  LaneSet factor(View site_precisions);
  /// The same with one W in every lane.
  LaneSet factor(const SystemPlan::Held& held);

  /// log det P on the subspace, in orthonormal coordinates.
  double log_determinant(int lane) const;
  /// x ← Σx. The result satisfies the constraints.
  void solve(Span x);
  /// The same for `wide` vectors, which in a system of one lane all meet the same Σ.
  void solve_wide(Span x);
  /// x = Bz, where BBᵀ = Σ and B is smooth in θ and W: standard normal noise gives a centred draw.
  void colour(View noise, Span x);
  /// The transpose of colour(): noise = Bᵀx.
  void colour_transposed(View x, Span noise);

  /// Computes the entries of Σ that the members below read.
  void invert();
  /// By SystemPlan::slot().
  View covariances() const;
  /// The diagonal of AΣAᵀ.
  void predictor_variances(Span variances) const;
  /// The covariance of each predictor with each element that it loads on, by SystemPlan::loading_places().
  void predictor_covariances(Span covariances) const;
  /// The column of Σ for an element of x that lies in the block of coefficients.
  void coefficient_column(Index element, Span column);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lapwing::core
