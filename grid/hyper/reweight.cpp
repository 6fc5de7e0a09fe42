// The corrections are fitted by Hermite polynomials in the axes' normal scores. Those scores are close to jointly
// normal, and then the mean of each polynomial given one of them has a closed form (Mehler 1866).
#include "grid/hyper/reweight.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>

#include "core/normal.hpp"
#include "grid/hyper/dense.hpp"

namespace lapwing::grid {
namespace {

constexpr Index hermite_degrees = 4;
constexpr double farthest_fitted_score = 4.2;

double hermite(Index degree, double z) {
  const double squared = z * z;
  return std::array{1.0, z, squared - 1, z * (squared - 3), squared * (squared - 6) + 3}[degree];
}

/// The normal score of each point of a profile.
Vector scores_of(const Profile& profile) {
  const double top = std::ranges::max(profile.log_density);
  Vector scores(profile.u.size());
  for (Index i = 1; i < count(scores); ++i) {
    const double heights = std::exp(profile.log_density[i - 1] - top) + std::exp(profile.log_density[i] - top);
    scores[i] = scores[i - 1] + heights * (profile.u[i] - profile.u[i - 1]);
  }
  const double total = scores.back();
  for (double& score : scores) {
    score = std::clamp(core::probit(score / total), -farthest_fitted_score, farthest_fitted_score);
  }
  return scores;
}

class HermiteFit {
 public:
  explicit HermiteFit(const std::vector<Profile>& profiles) {
    for (Index k = 0; k < count(profiles); ++k) {
      places_.push_back(profiles[k].u);
      scores_.push_back(scores_of(profiles[k]));
      for (Index n = 1; n <= hermite_degrees; ++n) terms_.push_back({k, n, k, 0});
      for (Index j = 0; j < k; ++j) terms_.insert(terms_.end(), {{k, 1, j, 1}, {k, 2, j, 1}, {k, 1, j, 2}});
    }
  }

  /// Returns the root mean square of what is left.
  double fit(std::span<const Vector> places, View weights, View values) {
    const Index d = count(places_);
    Dense scores(count(places), d);
    Dense rows(count(places), count(terms_));
    Vector right(terms_.size());
    double total = 0;
    for (Index i = 0; i < count(places); ++i) {
      const Vector z = scores_at(places[i]);
      const double weight = std::sqrt(weights[i]);  // so that the tails count too
      total += weight;
      for (Index k = 0; k < d; ++k) scores(i, k) = std::sqrt(weights[i]) * z[k];
      for (Index t = 0; t < count(terms_); ++t) {
        rows(i, t) = std::sqrt(weight) * terms_[t].at(z);
        right[t] += rows(i, t) * std::sqrt(weight) * values[i];
      }
    }
    covariances_ = gram(scores);
    Dense precision = gram(rows);
    for (Index t = 0; t < count(terms_); ++t) {
      precision(t, t) += total * (terms_[t].degree + terms_[t].other_degree > 2 ? 0.02 : 1e-4);
    }
    coefficients_ = solve_positive(precision, right);
    coefficients_.resize(terms_.size());
    double squares = 0;
    for (Index i = 0; i < count(places); ++i) squares += std::sqrt(weights[i]) * square(values[i] - at(places[i]));
    return std::sqrt(squares / total);
  }

  double at(View u) const {
    const Vector z = scores_at(u);
    double sum = 0;
    for (Index t = 0; t < count(terms_); ++t) sum += coefficients_[t] * terms_[t].at(z);
    return sum;
  }

  /// Adds its mean given one axis, up to a constant.
  void add_to(Profile& profile, Index axis) const {
    const auto correlation = [&](Index j, Index k) {
      return covariances_(j, k) / std::sqrt(covariances_(j, j) * covariances_(k, k));
    };
    std::array<double, hermite_degrees + 1> sums{};
    for (Index t = 0; t < count(terms_); ++t) {
      const auto [k, n, j, m] = terms_[t];
      sums[n + m] += coefficients_[t] * std::pow(correlation(k, axis), n) * std::pow(correlation(j, axis), m);
      // He₂(x) y is the Wick product of degree 3, plus twice their correlation times x.
      if (m > 0 && n + m == 3) sums[1] += coefficients_[t] * 2 * correlation(k, j) * correlation(n == 2 ? k : j, axis);
    }
    for (Index i = 0; i < count(profile.u); ++i) {
      for (Index n = 1; n <= hermite_degrees; ++n) profile.log_density[i] += sums[n] * hermite(n, scores_[axis][i]);
    }
  }

 private:
  struct Term {
    Index axis, degree, other_axis, other_degree;
    double at(View z) const { return hermite(degree, z[axis]) * hermite(other_degree, z[other_axis]); }
  };

  Vector scores_at(View u) const {
    Vector z(u.size());
    for (Index k = 0; k < count(z); ++k) {
      const Vector& places = places_[k];
      const auto i = std::clamp<Index>(std::ranges::lower_bound(places, u[k]) - places.begin(), 1, count(places) - 1);
      const double part = std::clamp((u[k] - places[i - 1]) / (places[i] - places[i - 1]), 0.0, 1.0);
      z[k] = std::lerp(scores_[k][i - 1], scores_[k][i], part);
    }
    return z;
  }

  std::vector<Vector> places_, scores_;
  std::vector<Term> terms_{{0, 0, 0, 0}};
  Vector coefficients_;
  Dense covariances_;
};

}  // namespace

void reweight(Explorer& explorer, const Guidance& guidance, Quadrature& quadrature) {
  std::vector<Index> usable;
  std::vector<WeightedPoint> points;
  std::vector<Vector> places;
  Vector log_densities;
  Vector weights;
  for (Index i = 0; i < explorer.size(); ++i) {
    if (!explorer[i].usable()) continue;
    usable.push_back(i);
    weights.push_back(quadrature.weights[i]);
    points.push_back({explorer[i].id, explorer[i].theta, weights.back()});
    places.push_back(explorer[i].u);
    log_densities.push_back(explorer[i].log_density);
  }
  Vector gains = guidance.correct(points, log_densities);
  const double mean = inner(weights, gains);
  for (double& gain : gains) gain -= mean;

  const auto fitted = std::make_shared<HermiteFit>(quadrature.profiles);
  const double misfit = fitted->fit(places, weights, gains);
  for (Index k = 0; k < explorer.dimension(); ++k) fitted->add_to(quadrature.profiles[k], k);
  quadrature.draw = [fitted, draw = std::move(quadrature.draw)](const DrawVisitor& visit) {
    draw([&](View u, Index stratum, double weight) { visit(u, stratum, weight * std::exp(fitted->at(u))); });
  };

  double total = 0;
  for (Index i = 0; i < count(usable); ++i) {
    explorer.add_to_log_density(usable[i], mean + gains[i]);
    total += quadrature.weights[usable[i]] *= std::exp(gains[i]);
  }
  for (double& weight : quadrature.weights) weight /= total;
  quadrature.log_integral += mean + std::log(total);
  // A tail's log probability moves three times as fast as its probit. The closed forms drop the variance of the gain.
  double variance = 0;
  for (Index i = 0; i < count(gains); ++i) variance += weights[i] * square(gains[i]);
  quadrature.error = std::hypot(quadrature.error, misfit / 2, variance / 2);
}

}  // namespace lapwing::grid
