// The part of Readout that reads the coefficients, whose covariances with everything are known.
#include <algorithm>
#include <array>
#include <cmath>

#include "core/problem.hpp"
#include "laplace/readout.hpp"

namespace lapwing::laplace {

void Readout::read_coefficients(core::System& system, std::span<const Approximation> batch, bool skew,
                                Reading& reading) const {
  const core::Problem& model = problem();
  const std::size_t lanes = system.lanes();
  const std::size_t size = fixed_part_.columns;
  const std::size_t first = model.blocks.back().start;
  const std::size_t column_length = model.sites() * lanes;
  reading.fixed.resize(lanes);
  reading.field.resize(model.latent_size() * lanes);
  reading.coefficient_covariances.resize(size * size * lanes);
  if (skew) reading.columns.resize(size * column_length);
  for (std::size_t j = 0; j < size; ++j) {
    system.coefficient_column(static_cast<Index>(first + j), reading.field);
    std::copy_n(&reading.field[first * lanes], size * lanes, &reading.coefficient_covariances[j * size * lanes]);
    if (!skew) continue;
    core::multiply(model.design, reading.field, Span(reading.columns).subspan(j * column_length, column_length),
                   system.lanes());
  }

  const core::SparseMatrix& map = fixed_part_;
  for (int lane = 0; lane < core::count(batch); ++lane) {
    reading.fixed[lane].resize(map.rows());
    for (Index k = 0; k < map.rows(); ++k) {
      double variance = 0;
      for (Index a = map.start[k]; a < map.start[k + 1]; ++a) {
        for (Index b = map.start[k]; b < map.start[k + 1]; ++b) {
          variance += map.value[a] * map.value[b] *
                      reading.coefficient_covariances[(map.column[a] * size + map.column[b]) * lanes + lane];
        }
      }
      reading.fixed[lane][k] = {map.row_times(k, View(batch[lane].mean).subspan(first)),
                                std::sqrt(std::max(variance, 0.0))};
    }
  }
  if (!skew) return;
  for (Index k = 0; k < map.rows(); ++k) add_coefficient_skew(k, system, batch, reading);
}

void Readout::add_coefficient_skew(Index row, core::System& system, std::span<const Approximation> batch,
                                   Reading& reading) const {
  const core::Problem& model = problem();
  const std::size_t lanes = system.lanes();
  const std::size_t length = model.likelihood.observed * lanes;
  Vector& pushes = reading.at_sites;
  pushes.assign(model.sites() * lanes, 0);
  for (Index e = fixed_part_.start[row]; e < fixed_part_.start[row + 1]; ++e) {
    const double* column = &reading.columns[fixed_part_.column[e] * pushes.size()];
    for (std::size_t i = 0; i < length; ++i) pushes[i] += fixed_part_.value[e] * column[i];
  }

  // With c the correlations with the sites and u = c²γ, pairs of sites add 3 uᵀCu to the kurtosis.
  std::array<CumulantSums, core::wide> sums{};
  std::array<double, core::wide> own_pairs{};
  std::array<bool, core::wide> has_pairs{};
  bool any_pairs = false;
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    const Tilted& tilted = batch[lane].tilted;
    const double scale = reading.fixed[lane][row].sd > 0 ? 1 / reading.fixed[lane][row].sd : 0;
    CumulantSums sum;
    double squares = 0;
    double bound = 0;  // on the root of uᵀCu, roughly
    for (Index i = 0; i < model.likelihood.observed; ++i) {
      const double inverse_sd = reading.sites.inverse_sd[i * lanes + lane];
      const double correlation = pushes[i * lanes + lane] * scale * inverse_sd;
      const double u = correlation * correlation * tilted.skewness[i];
      sum.add(correlation, tilted.skewness[i], tilted.kurtosis[i]);
      squares += u * u;
      bound += std::abs(u * correlation);
      pushes[i * lanes + lane] = u * inverse_sd;
    }
    sums[lane] = sum;
    own_pairs[lane] = squares;
    has_pairs[lane] = bound > 0.035;
    any_pairs = any_pairs || has_pairs[lane];
  }
  if (any_pairs) {
    core::multiply_transposed(model.design, pushes, reading.field, system.lanes());
    reading.solved = reading.field;
    system.solve(reading.solved);
  }
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    double coupling = 1;
    if (has_pairs[lane]) {
      double form = 0;
      for (std::size_t j = lane; j < reading.field.size(); j += lanes) form += reading.field[j] * reading.solved[j];
      const double pairs = form - own_pairs[lane];
      const double implied = core::square(sums[lane].third) - sums[lane].squared_thirds;
      coupling = implied > 0 ? std::clamp(pairs / implied, 0.0, 1.0) : 0;
      sums[lane].fourth += 3 * (pairs - coupling * implied);
    }
    reading.fixed[lane][row] = skewed(reading.fixed[lane][row], sums[lane], coupling);
  }
}

}  // namespace lapwing::laplace
