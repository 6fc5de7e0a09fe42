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
  reading.fixed.resize(lanes);
  reading.columns.resize(size);
  for (std::size_t j = 0; j < size; ++j) {
    reading.columns[j].resize(model.latent_size() * lanes);
    system.coefficient_column(static_cast<Index>(first + j), reading.columns[j]);
  }

  const core::SparseMatrix& map = fixed_part_;
  for (int lane = 0; lane < core::count(batch); ++lane) {
    reading.fixed[lane].resize(map.rows());
    for (Index k = 0; k < map.rows(); ++k) {
      double variance = 0;
      for (Index a = map.start[k]; a < map.start[k + 1]; ++a) {
        for (Index b = map.start[k]; b < map.start[k + 1]; ++b) {
          variance +=
              map.value[a] * map.value[b] * reading.columns[map.column[a]][(first + map.column[b]) * lanes + lane];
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
  reading.field.assign(model.latent_size() * lanes, 0);
  for (Index e = fixed_part_.start[row]; e < fixed_part_.start[row + 1]; ++e) {
    const Vector& column = reading.columns[fixed_part_.column[e]];
    for (std::size_t j = 0; j < column.size(); ++j) reading.field[j] += fixed_part_.value[e] * column[j];
  }
  reading.scratch.resize(std::max(reading.scratch.size(), model.sites() * lanes));
  const Span pushes = Span(reading.scratch).first(model.sites() * lanes);
  core::multiply(model.design, reading.field, pushes, system.lanes());
  std::fill(pushes.begin() + reading.sites.skewness.size(), pushes.end(), 0);

  // With c the correlations with the sites and u = c²γ, pairs of sites add 3 uᵀCu to the kurtosis.
  std::array<double, core::wide> scales{};
  for (std::size_t lane = 0; lane < core::wide; ++lane) {
    const double sd = reading.fixed[lane < batch.size() ? lane : 0][row].sd;
    scales[lane] = sd > 0 ? 1 / sd : 0;
  }
  auto found = sum_over_sites(reading.sites, scales, system.lanes(), pushes);
  const auto has_pairs = [](const SumsOverSites& each) { return each.bound > 0.035; };
  const bool any_pairs = std::any_of(found.begin(), found.begin() + core::count(batch), has_pairs);
  if (any_pairs) {
    core::multiply_transposed(model.design, pushes, reading.field, system.lanes());
    reading.solved = reading.field;
    system.solve(reading.solved);
  }
  for (std::size_t lane = 0; lane < batch.size(); ++lane) {
    double coupling = 1;
    if (has_pairs(found[lane])) {
      double form = 0;
      for (std::size_t j = lane; j < reading.field.size(); j += lanes) form += reading.field[j] * reading.solved[j];
      const double pairs = form - found[lane].own_pairs;
      const double implied = core::square(found[lane].sums.third) - found[lane].sums.squared_thirds;
      coupling = implied > 0 ? std::clamp(pairs / implied, 0.0, 1.0) : 0;
      found[lane].sums.fourth += 3 * (pairs - coupling * implied);
    }
    reading.fixed[lane][row] = skewed(reading.fixed[lane][row], found[lane].sums, coupling);
  }
}

}  // namespace lapwing::laplace
