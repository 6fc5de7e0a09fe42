#pragma once

#include <array>
#include <map>

#include "grid/hyper/copula.hpp"
#include "grid/hyper/explorer.hpp"

namespace lapwing::grid {

/// A cheap stand-in for the log density: that of a copula, plus products of Hermite polynomials in up to three of its
/// scores, fitted to the values and gradients of all the points by ridge regression. The polynomials level off far
/// out, where the copula's tails take over.
class Surrogate {
 public:
  /// It takes over from an earlier fit, if there is one, what that learnt of which scores interact.
  Surrogate(const Explorer& explorer, Copula copula, const Surrogate* earlier = nullptr);

  const Copula& copula() const { return copula_; }
  /// The log density of the coordinates, on the scale of Point::log_density.
  double log_density(View u) const { return evaluate(u, false); }
  /// The same, but higher where it is in doubt: where points are worth adding.
  double hopeful_log_density(View u) const { return evaluate(u, true); }

 private:
  /// Places in the table of polynomials, which holds every degree of each axis in turn. Place 0 is the constant.
  using Product = std::array<Index, 3>;
  /// The axes of a product, each plus 1; 0 for none.
  using Group = std::array<Index, 3>;
  struct Normal;

  static Group group_of(const Product& product);
  double prior_sd(const Product& product) const;

  double evaluate(View u, bool hopeful) const;
  /// The standard error of the fit, given the table of polynomials.
  double doubt(View values) const;
  void choose_products(Index most);
  void solve(const Normal& normal);
  void update_relevances();
  void tabulate(View t, core::Span values, core::Span slopes) const;
  /// The copula's log density, and if wanted its gradient in the scores.
  double baseline(View t, core::Span gradient) const;
  /// Adds the equations of the points' values, or for axis ≥ 0 of their slopes along it.
  void add_equations(std::span<const Point* const> points, Index axis, Normal& normal) const;

  Copula copula_;
  Dense precision_;
  double peak_ = -infinity;
  std::vector<Product> products_;
  std::map<Group, double> relevances_;  // factors on the prior sds; 1 if absent
  double misfit_ = 4;                   // the variance of the residuals, in allowances
  Vector coefficients_;
  static constexpr Index doubt_draws = 8;
  std::vector<std::array<float, doubt_draws>> doubts_;  // draws of the error in each coefficient
};

}  // namespace lapwing::grid
