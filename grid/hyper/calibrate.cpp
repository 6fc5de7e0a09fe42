#include "grid/hyper/calibrate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lapwing::grid {
namespace {

using core::count;
using core::Index;
using core::square;
using core::Vector;
using core::View;

constexpr Index draws_for_cells = 8192;

void moments_at(View t, Vector& moments) {
  moments.assign(1, 1);
  for (Index k = 0; k < count(t); ++k) {
    const double x = std::clamp(t[k], -5.0, 5.0);
    moments.insert(moments.end(), {x, x * (x * x - 3) / 2.5, (square(x * x - 3) - 6) / 5});
    for (Index j = 0; j <= k; ++j) moments.push_back(t[j] * t[k]);
  }
}

Vector cell_masses(const Dense& points, const Sample& sample, const Dense& whitener) {
  const Index d = points.columns();
  Dense white(points.rows(), d);
  Vector half_norms(points.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    const Vector z = times(whitener, points.row(i));
    std::copy(z.begin(), z.end(), white.row(i).begin());
    half_norms[i] = inner(z, z) / 2;
  }
  Vector masses(points.rows());
  for (Index draw = 0; draw < std::min(draws_for_cells, sample.scores.rows()); ++draw) {
    Vector closeness = times(white, times(whitener, sample.scores.row(draw)));
    for (Index i = 0; i < points.rows(); ++i) closeness[i] -= half_norms[i];
    masses[std::max_element(closeness.begin(), closeness.end()) - closeness.begin()] += sample.weights[draw];
  }
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  for (double& mass : masses) mass /= total;
  return masses;
}

/// Minimises Σ base_i exp(λ·m_i) − λ·target + ½ slack |λ|² by damped Newton steps; the terms of the sum are the
/// weights.
Vector rake(View base, const Dense& moments, View target, double slack) {
  const Index size = moments.columns();
  Vector weights(base.size());
  const auto objective = [&](View tilt) {
    for (Index i = 0; i < count(base); ++i) weights[i] = base[i] * std::exp(inner(moments.row(i), tilt));
    return std::accumulate(weights.begin(), weights.end(), 0.0) - inner(tilt, target) + 0.5 * slack * inner(tilt, tilt);
  };
  Vector tilt(size);
  double lowest = objective(tilt);
  for (int iteration = 0; iteration < 30; ++iteration) {
    Dense scaled = moments;
    Vector gradient(size);
    for (Index i = 0; i < count(base); ++i) {
      for (Index j = 0; j < size; ++j) gradient[j] += weights[i] * moments(i, j);
      for (double& cell : scaled.row(i)) cell *= std::sqrt(weights[i]);
    }
    Dense hessian = gram(scaled);
    for (Index j = 0; j < size; ++j) {
      gradient[j] += slack * tilt[j] - target[j];
      hessian(j, j) += slack;
    }
    const Vector step = solve_positive(hessian, gradient);
    if (step.empty() || inner(step, gradient) < 1e-10) break;
    for (int halvings = 0; halvings < 30; ++halvings) {
      Vector trial = tilt;
      for (Index j = 0; j < size; ++j) trial[j] -= std::ldexp(step[j], -halvings);
      const double value = objective(trial);
      if (!(value < lowest)) continue;
      lowest = value;
      tilt = std::move(trial);
      break;
    }
    objective(tilt);
  }
  return weights;
}

}  // namespace

Vector calibrated_weights(const Dense& points, const Sample& sample, const Copula& copula) {
  Vector row;
  moments_at(points.row(0), row);
  Vector target(row.size());
  for (Index draw = 0; draw < sample.scores.rows(); ++draw) {
    moments_at(sample.scores.row(draw), row);
    for (Index j = 0; j < count(row); ++j) target[j] += sample.weights[draw] * row[j];
  }
  Dense moments(points.rows(), count(row));
  for (Index i = 0; i < points.rows(); ++i) {
    moments_at(points.row(i), row);
    std::copy(row.begin(), row.end(), moments.row(i).begin());
  }
  Vector base = cell_masses(points, sample, Spectrum(copula.covariance).power(-0.5));
  // Points that do not surround the sample can match it only by heaping weight on a few; then match it more softly.
  for (const double slack : {1e-4, 3e-3, 0.1}) {
    Vector weights = rake(base, moments, target, slack);
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight /= total;
    if (inner(weights, weights) < 2.5 * inner(base, base)) return weights;
  }
  return base;
}

}  // namespace lapwing::grid
