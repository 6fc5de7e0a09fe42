#include "laplace/joint_skew.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "core/inner.hpp"
#include "core/problem.hpp"

namespace lapwing::laplace {
namespace {

using core::inner;

/// The covariance of every output with each whitened coefficient, interleaved.
std::vector<Vector> whitened_covariances(const Readout& readout, std::vector<Vector> columns,
                                         std::span<const Approximation> batch, std::size_t lanes) {
  const core::Problem& problem = readout.problem();
  const core::Block& block = problem.blocks.back();
  std::vector<Vector> covariances(block.size(), Vector(readout.outputs() * lanes));
  for (Index a = 0; a < block.size(); ++a) {
    Vector& column = columns[a];
    for (std::size_t lane = 0; lane < lanes; ++lane) {  // Gram-Schmidt
      const std::size_t own = (block.start + a) * lanes + lane;
      for (Index b = 0; b < a; ++b) {
        for (std::size_t j = lane; j < column.size(); j += lanes) column[j] -= columns[b][own] * columns[b][j];
      }
      const double scale = column[own] > 0 ? 1 / std::sqrt(column[own]) : 0;
      for (std::size_t j = lane; j < column.size(); j += lanes) column[j] *= scale;
    }
    readout.apply(column, batch, static_cast<int>(lanes), covariances[a]);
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

JointSkew::JointSkew(const Readout& readout, const Readout::Reading& reading, std::span<const Approximation> batch)
    : readout_(readout),
      batch_(batch),
      lanes_(reading.levels.lanes),
      covariances_(whitened_covariances(readout, reading.columns, batch, lanes_)),
      reading_(reading) {}

bool JointSkew::is_affordable(const Tuning& tuning) const {
  const core::Likelihood& likelihood = readout_.problem().likelihood;
  const double outputs = readout_.outputs() - likelihood.sites() + likelihood.observed;
  return std::pow(covariances_.size(), 3) * outputs <= tuning.most_joint_skew_operations;
}

void JointSkew::correlations_of(Index output, int lane, Span u) const {
  const double sd = readout_.sd_of(output, batch_[lane], reading_, lane);
  const double scale = sd > 0 ? 1 / sd : 0;
  for (Index a = 0; a < core::count(u); ++a) u[a] = scale * covariances_[a][output * lanes_ + lane];
}

JointSkew::Size JointSkew::gauge() const {
  const Index size = core::count(covariances_);
  const Index sampled = batch_[0].failed() ? 0 : std::min(size, 6);
  std::vector<Vector> directions(sampled, Vector(size));
  Vector products(size * (size + 1) / 2);
  std::vector<Vector> slices(sampled, products);
  Vector with_itself(sampled);
  for (Index k = 0; k < sampled; ++k)
    correlations_of(readout_.first_coefficient() + k * size / sampled, 0, directions[k]);
  Vector v(size);
  for (Index site = 0; sampled > 0 && site < readout_.problem().likelihood.observed; ++site) {
    correlations_of(site, 0, v);
    for (Index a = 0, p = 0; a < size; ++a) {  // scaled so that the triangle has the norm of the whole
      for (Index b = 0; b <= a; ++b) products[p++] = v[a] * v[b] * (a == b ? 1 : std::numbers::sqrt2);
    }
    const double squared_norm = inner(v, v);
    for (Index k = 0; k < sampled; ++k) {
      const double weight = batch_[0].tilted.skewness[site] * inner(v, directions[k]);
      with_itself[k] += core::square(weight * squared_norm);
      for (std::size_t p = 0; p < products.size(); ++p) slices[k][p] += weight * products[p];
    }
  }
  Size found;
  for (Index k = 0; k < sampled; ++k) {
    const double squares = std::max(inner(slices[k], slices[k]) - with_itself[k], 0.0);
    found.largest = std::max(found.largest, squares);
    found.whole += squares * size / sampled;
  }
  return found;
}

JointSkew::Size JointSkew::add_to(std::span<std::vector<CumulantSums>> sums) const {
  Vector u(covariances_.size());
  Size found;
  for (int lane = 0; lane < core::count(batch_); ++lane) {
    sums[lane].resize(readout_.outputs());
    if (batch_[lane].failed()) continue;
    ThirdCumulants cumulants(u.size());
    double with_itself = 0;
    for (Index site = 0; site < readout_.problem().likelihood.observed; ++site) {
      const double skewness = batch_[lane].tilted.skewness[site];
      correlations_of(site, lane, u);
      cumulants.add(u, skewness);
      with_itself += core::square(skewness) * std::pow(inner(u, u), 3);
    }
    // A site's pair with itself is in its own cumulants already.
    const double share = std::max(1 - with_itself / std::max(cumulants.squared_norm(), 1e-300), 0.0);
    for (Index output = 0; output < readout_.outputs(); ++output) {
      correlations_of(output, lane, u);
      const auto [once, twice, thrice] = cumulants.along(u);
      if (lane == 0) found = {std::max(found.largest, share * once), share * cumulants.squared_norm()};
      sums[lane][output].widening = 0.5 * share * (once - thrice);
      // A coefficient's kurtosis has all its pairs from Readout.
      if (output < readout_.first_coefficient()) sums[lane][output].fourth += 3 * share * (twice - thrice);
    }
  }
  return found;
}

}  // namespace lapwing::laplace
