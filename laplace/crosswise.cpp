#include "laplace/crosswise.hpp"

#include <array>

#include "core/inner.hpp"
#include "core/problem.hpp"

namespace lapwing::laplace {
namespace {

using core::inner;

/// The covariance of every output with each whitened coefficient, interleaved.
std::vector<Vector> whitened_covariances(const Readout& readout, core::System& system,
                                         std::span<const Approximation> batch) {
  const core::Problem& problem = readout.problem();
  const std::size_t lanes = system.lanes();
  const core::Block& block = problem.blocks.back();
  std::vector<Vector> columns(block.size(), Vector(problem.latent_size() * lanes));
  std::vector<Vector> covariances(block.size(), Vector(readout.outputs() * lanes));
  for (Index a = 0; a < block.size(); ++a) {
    Vector& column = columns[a];
    system.coefficient_column(block.start + a, column);
    for (std::size_t lane = 0; lane < lanes; ++lane) {  // Gram-Schmidt
      const std::size_t own = (block.start + a) * lanes + lane;
      for (Index b = 0; b < a; ++b) {
        for (std::size_t j = lane; j < column.size(); j += lanes) column[j] -= columns[b][own] * columns[b][j];
      }
      const double scale = column[own] > 0 ? 1 / std::sqrt(column[own]) : 0;
      for (std::size_t j = lane; j < column.size(); j += lanes) column[j] *= scale;
    }
    readout.apply(column, batch, system.lanes(), covariances[a]);
  }
  return covariances;
}

/// A symmetric array with three indices.
class ThirdCumulants {
 public:
  explicit ThirdCumulants(std::size_t size) : size_(size), values_(size * size * size), slice_(size * size) {}

  void add(View direction, double skewness) {
    double* value = values_.data();
    for (const double a : direction) {
      for (const double b : direction) {
        for (const double c : direction) *value++ += skewness * a * b * c;
      }
    }
  }
  double squared_norm() const { return inner(values_, values_); }

  /// The squared norms of K(u,·,·), K(u,u,·) and K(u,u,u).
  std::array<double, 3> along(View u) {
    for (std::size_t k = 0; k < slice_.size(); ++k) slice_[k] = inner(u, View(values_).subspan(k * size_, size_));
    double twice = 0;
    double thrice = 0;
    for (std::size_t a = 0; a < size_; ++a) {
      const double entry = inner(u, View(slice_).subspan(a * size_, size_));
      twice += entry * entry;
      thrice += entry * u[a];
    }
    return {inner(slice_, slice_), twice, thrice * thrice};
  }

 private:
  std::size_t size_;
  Vector values_;
  Vector slice_;
};

}  // namespace

Vector add_crosswise_skew(const Readout& readout, core::System& system, std::span<const Approximation> batch,
                          std::span<std::vector<CumulantSums>> sums, const Tuning& tuning) {
  const core::Problem& problem = readout.problem();
  const Index size = problem.blocks.back().size();
  Vector norms(batch.size());
  if (size == 0 || std::pow(size, 3) * readout.outputs() > tuning.most_joint_skew_operations) return norms;
  const std::vector<Vector> covariances = whitened_covariances(readout, system, batch);
  Readout::Reading reading;
  readout.read(system, batch, reading);

  Vector u(size);
  for (int lane = 0; lane < core::count(batch); ++lane) {
    sums[lane].resize(readout.outputs());
    if (batch[lane].failed()) continue;
    const auto correlations_of = [&](Index output) {
      const double sd = readout.sd_of(output, batch[lane], reading, lane);
      const std::size_t at = static_cast<std::size_t>(output) * system.lanes() + lane;
      for (Index a = 0; a < size; ++a) u[a] = sd > 0 ? covariances[a][at] / sd : 0;
      // A coefficient's sd has been widened already; its own direction has length 1.
      const double length = output < readout.first_coefficient() ? 1 : std::sqrt(inner(u, u));
      for (double& correlation : u) correlation = length > 0 ? correlation / length : 0;
      return View(u);
    };
    ThirdCumulants cumulants(size);
    double with_itself = 0;
    for (Index site = 0; site < problem.likelihood.observed; ++site) {
      const double skewness = batch[lane].tilted.skewness[site];
      cumulants.add(correlations_of(site), skewness);
      with_itself += core::square(skewness) * std::pow(inner(u, u), 3);
    }
    // A site's pair with itself is in its own cumulants already.
    const double share = std::max(1 - with_itself / std::max(cumulants.squared_norm(), 1e-300), 0.0);
    for (Index output = 0; output < readout.outputs(); ++output) {
      const auto [once, twice, thrice] = cumulants.along(correlations_of(output));
      norms[lane] = std::max(norms[lane], std::sqrt(share * once));
      sums[lane][output].widening = 0.5 * share * (once - thrice);
      // A coefficient's kurtosis has all its pairs from Readout.
      if (output < readout.first_coefficient()) sums[lane][output].fourth += 3 * share * (twice - thrice);
    }
  }
  return norms;
}

}  // namespace lapwing::laplace
