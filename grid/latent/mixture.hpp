#pragma once

#include "core/marginal.hpp"
#include "grid/latent/site_table.hpp"

namespace lapwing::grid {

/// The marginal of one output: a mixture over the grid of its conditional distributions. One Mixture is filled again
/// and again, so that it allocates only its result.
class Mixture {
 public:
  void clear();
  void add(double weight, const laplace::Shape& shape) {
    weights_.push_back(weight);
    shapes_.push_back(shape);
  }
  /// Gives the component that was added last an exact form.
  void tabulate(const SiteTable& table);

  /// Of the link's argument. The weights must sum to 1.
  double mean() const;
  Marginal marginal(const core::MarginalLink& link);

  /// The components as skew curves, side by side and padded to a whole number of packs.
  struct Curves {
    core::Vector weight, mean, inverse_sd, linear, quadratic, cubic;
  };

 private:
  laplace::Shape moments() const;
  /// Whether the components differ so little that four moments describe the whole.
  bool is_near_gaussian(const laplace::Shape& whole) const;
  void lay_out_curves(double least_sd);
  core::Knot knot_at(double x) const;
  void march(const core::Knot& centre, double direction, double sd, std::vector<core::Knot>& knots) const;
  void refine(const core::Knot& left, const core::Knot& right, int depth, std::vector<core::Knot>& knots) const;

  core::Vector weights_;
  std::vector<laplace::Shape> shapes_;
  std::vector<std::pair<core::Index, SiteTable>> tables_;
  Curves curves_;
  std::vector<core::Knot> coarse_;
  std::vector<core::Knot> fine_;
};

/// The distribution function of a mixture of skew curves.
Cumulative cumulative_of(const Mixture::Curves& curves, double x);

}  // namespace lapwing::grid
