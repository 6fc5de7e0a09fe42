#include "grid/surrogate/sample.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/normal.hpp"

namespace lapwing::grid {

ImportanceSampler::ImportanceSampler(const Mode& mode, std::vector<Axis>& axes)
    : axes_(axes), proposal_(mode.covariance), sobol_(count(axes) + 1) {}

void ImportanceSampler::extend_noise(Index size) {
  Vector cube(axes_.size() + 1);
  while (count(noise_) < size * count(cube)) {
    sobol_.next(cube);
    for (Index k = 0; k < count(cube); ++k) noise_.push_back(k == 0 ? cube[0] : core::probit(cube[k]));
  }
}

Sample ImportanceSampler::draw(const Surrogate& surrogate, Index size) {
  const Index d = count(axes_);
  extend_noise(size);
  Sample sample{
      .dimension = d, .cells = std::vector<Cell>(size * d), .weights = Vector(size), .log_heights = Vector(size)};
  Dense scores(size, d);
  Dense controls(size, d);
  for (Index i = 0; i < size; ++i) {
    proposal_.draw(noise_[i * (d + 1)], View(noise_).subspan(i * (d + 1) + 1, d), scores.row(i));
    sample.weights[i] = -std::log(proposal_.density(scores.row(i), controls.row(i)));
    for (Index k = 0; k < d; ++k) {
      const Index cell = axes_[k].cell_at(scores(i, k));
      sample.cells[i * d + k] = static_cast<Cell>(cell);
      sample.log_heights[i] -= axes_[k].log_mass(cell) + square(scores(i, k)) / 2;
    }
  }

  std::vector<float> doubts;
  const Vector log_densities = surrogate.log_densities(sample.cells, doubts);
  for (Index i = 0; i < size; ++i) sample.log_heights[i] += log_densities[i];
  for (Index i = 0; i < size; ++i) {
    sample.weights[i] += sample.log_heights[i];
    sample.log_heights[i] += std::min(3 * doubts[i], 6.0F);
  }
  // One flaw in the surrogate must not pass for the whole posterior (Ionides 2008). Its height still draws a probe, and
  // if it is real the proposal moves towards it. The weights are logs so far, as beside it all others may underflow.
  Vector sorted = sample.weights;
  const auto heavy = sorted.begin() + size - size / 50;
  std::nth_element(sorted.begin(), heavy, sorted.end());
  const double top = *heavy + std::log(30);
  for (double& weight : sample.weights) weight = std::exp(std::min(weight - top, 0.0));
  const double total = std::accumulate(sample.weights.begin(), sample.weights.end(), 0.0);
  for (double& weight : sample.weights) weight /= total;
  sample.log_integral = top + std::log(total / size);
  for (Index k = 0; k < d; ++k) sample.log_integral += std::log(axes_[k].step());

  refit_axes(sample, controls, doubts);
  scores = Dense(d > 6 ? size : std::min(size, 1024 * d),
                 d);  // Sobol's first points are spread evenly too, in few dimensions
  for (Index i = 0; i < scores.rows(); ++i) {
    for (Index k = 0; k < d; ++k) scores(i, k) = axes_[k].score(sample.cell(i, k));
  }
  proposal_.refit(scores, sample.weights);
  return sample;
}

// The weights that take the same draws to the present marginals are a control variate for the new ones.
void ImportanceSampler::refit_axes(Sample& sample, const Dense& controls, std::span<const float> doubts) {
  for (Index k = 0; k < count(axes_); ++k) {
    Vector found(Axis::cells);
    Vector raised(Axis::cells);
    Vector expected(Axis::cells);
    Vector draws(Axis::cells);
    Vector half_found;
    Vector half_expected;
    for (Index i = 0; i < sample.size(); ++i) {
      if (i == sample.size() / 2) std::tie(half_found, half_expected) = std::tie(found, expected);
      const Cell cell = sample.cell(i, k);
      found[cell] += sample.weights[i];
      raised[cell] += sample.weights[i] * (1 + std::min(doubts[i], 3.0F));
      expected[cell] += controls(i, k) / sample.size();
      draws[cell] += 1;
    }
    // One more draw that agrees with the present marginal steadies the cells that have few.
    for (Index cell = 0; cell < Axis::cells; ++cell) {
      const double share = axes_[k].masses()[cell] / (draws[cell] + 1);
      for (Vector* each : {&found, &raised, &expected}) (*each)[cell] += share;
      for (Vector* each : {&half_found, &half_expected}) (*each)[cell] += share / 2;
    }
    sample.doubt = std::max(sample.doubt, largest_probit_gap(found, raised));
    const Vector old = axes_[k].masses();
    const auto estimate = [&](View weights, View expected_weights) {
      Vector masses = old;
      for (Index cell = 0; cell < Axis::cells; ++cell) {
        if (expected_weights[cell] > 0) masses[cell] *= weights[cell] / expected_weights[cell];
      }
      return masses;
    };
    const Vector masses = estimate(found, expected);
    const double noise = largest_probit_gap(masses, estimate(half_found, half_expected));
    axes_[k].refit(found, expected, draws);
    double misfit = largest_probit_gap(axes_[k].masses(), masses);
    for (int pass = 0; pass < 3 && misfit > std::max(noise, 0.004); ++pass) {
      Vector rescaled = expected;
      for (Index cell = 0; cell < Axis::cells; ++cell) rescaled[cell] *= axes_[k].masses()[cell] / old[cell];
      axes_[k].adjust(found, rescaled);
      misfit = largest_probit_gap(axes_[k].masses(), masses);
    }
    sample.error = std::max({sample.error, noise, misfit});
  }
}

}  // namespace lapwing::grid
