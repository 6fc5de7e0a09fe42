#include "grid/joint/linear.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/mixing.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/sparse/lanes.hpp"
#include "grid/joint/points.hpp"
#include "grid/joint/shapes.hpp"
#include "grid/latent/skew_curve.hpp"
#include "laplace/interleave.hpp"
#include "laplace/shape.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {
namespace {

using core::count;
using laplace::Shape;

/// Shared among the points of the grid by their weights. They find a gain in variance of a few per cent to within a
/// third of itself.
constexpr double probes_in_all = 24;

/// Reads linear functions off the lanes of a solved system.
class ShapeReader {
 public:
  ShapeReader(const Evidence& evidence, const core::SparseMatrix& map, std::vector<core::SparseMatrix> carries,
              core::System& system, std::span<const laplace::Approximation> batch)
      : problem_(evidence.problem()),
        map_(map),
        system_(system),
        batch_(batch),
        lanes_(system.lanes()),
        skewed_sites_(evidence.has_skew() ? problem_.likelihood.observed : 0),
        system_noise_(evidence.plan().noise_size()),
        carries_(std::move(carries)),
        field_(problem_.latent_size() * lanes_),
        covariances_(problem_.sites() * lanes_),
        inverse_sds_(covariances_.size()),
        correlations_(covariances_.size()) {
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      if (batch[lane].failed()) throw ComputationError("the latent field could not be fitted; use the method `mcmc`");
      for (Index i = 0; i < skewed_sites_; ++i) {
        const double variance = batch[lane].predictor.variance[i];
        inverse_sds_[i * lanes_ + lane] = variance > 0 ? 1 / std::sqrt(variance) : 0;
      }
    }
  }

  /// Draws the fields by which bends_against_each_other() is estimated. They are the same at every call.
  void draw_probes(std::span<const WeightedPoint> points, Index first) {
    Vector own(system_noise_);
    Vector noise(own.size() * lanes_);
    for (std::size_t lane = 0; lane < batch_.size() && skewed_sites_ > 0; ++lane)
      probe_counts_[lane] = static_cast<Index>(std::ceil(probes_in_all * points[first + lane].weight));
    probes_.assign(std::ranges::max(probe_counts_), field_);
    for (Index k = 0; k < count(probes_); ++k) {
      for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
        core::Random(first + lane, k).normals(own);
        laplace::put_lane(own, static_cast<int>(lane), static_cast<int>(lanes_), noise);
      }
      system_.colour(noise, probes_[k]);
    }
  }

  /// One shape for each lane.
  void read(Index function, Shape* shapes) {
    std::ranges::fill(field_, 0);
    for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
      each_weight(function, lane, [&](Index j, double weight) { field_[j * lanes_ + lane] += weight; });
    }
    system_.solve(field_);
    if (skewed_sites_ > 0) core::multiply(problem_.design, field_, covariances_, static_cast<int>(lanes_));
    Lanes own_pairs{};
    bool has_pairs = false;
    for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
      double mean = 0;
      double variance = 0;
      each_weight(function, lane, [&](Index j, double weight) {
        mean += weight * batch_[lane].mean[j];
        variance += weight * field_[j * lanes_ + lane];
      });
      const double sd = std::sqrt(std::max(variance, 0.0));
      const laplace::Tilted& tilted = batch_[lane].tilted;
      laplace::CumulantSums& sums = sums_[lane] = {};
      double bends = 0;
      const double scale = sd > 0 ? 1 / sd : 0;
      for (Index i = 0; i < skewed_sites_; ++i) {
        const std::size_t at = i * lanes_ + lane;
        const double correlation = covariances_[at] * inverse_sds_[at] * scale;
        const double push = correlation * correlation * tilted.skewness[i];
        sums.add(correlation, tilted.skewness[i], tilted.kurtosis[i]);
        own_pairs[lane] += push * push;
        bends += std::abs(correlation * tilted.skewness[i]);
        correlations_[at] = correlation;
        covariances_[at] = push * inverse_sds_[at];
      }
      shapes[lane] = {mean, sd};
      has_pairs = has_pairs || bends > 0.05;  // Below this, pairs move no quantile by 0.002 sd.
    }
    const Lanes pairs = has_pairs ? pushes_against_each_other() : Lanes{};
    const Lanes aside = has_pairs ? bends_against_each_other(function, shapes) : Lanes{};
    for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
      laplace::CumulantSums& sums = sums_[lane];
      const double implied = core::square(sums.third) - sums.squared_thirds;
      const double found = has_pairs ? pairs[lane] - own_pairs[lane] : implied;
      const double coupling = implied > 0 ? std::clamp(found / implied, 0.0, 1.0) : 0;
      sums.fourth += 3 * (found - coupling * implied);
      sums.widening = (found + aside[lane] - coupling * coupling * implied) / 2;
      shapes[lane] = laplace::skewed(shapes[lane], sums, coupling);
    }
  }

 private:
  using Lanes = std::array<double, core::wide>;

  /// With c the function's correlations with the sites, u = c²γ and C the sites' own correlations, pairs of sites add
  /// 3 uᵀCu to its kurtosis. This is that form, from u / sd in `covariances_`.
  Lanes pushes_against_each_other() {
    std::fill(covariances_.begin() + static_cast<std::ptrdiff_t>(skewed_sites_ * lanes_), covariances_.end(), 0);
    core::multiply_transposed(problem_.design, covariances_, field_, static_cast<int>(lanes_));
    solved_ = field_;
    system_.solve(solved_);
    Lanes forms{};
    for (std::size_t j = 0; j < field_.size(); j += lanes_) {
      for (std::size_t lane = 0; lane < lanes_; ++lane) forms[lane] += field_[j + lane] * solved_[j + lane];
    }
    return forms;
  }

  /// With a = cγ, pairs of sites add ½ Σ aᵢaⱼCᵢⱼ² to its variance. Writing one C as ccᵀ + R leaves the form above, and
  /// Σ aᵢaⱼRᵢⱼCᵢⱼ. This is that sum, from draws w of the sites given the function, whose covariance is R.
  Lanes bends_against_each_other(Index function, const Shape* shapes) {
    Lanes sums{};
    for (Index k = 0; k < count(probes_); ++k) {
      core::multiply(problem_.design, probes_[k], covariances_, static_cast<int>(lanes_));
      Lanes own_pairs{};
      for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
        double drawn = 0;
        each_weight(function, lane, [&](Index j, double weight) { drawn += weight * probes_[k][j * lanes_ + lane]; });
        drawn = shapes[lane].sd > 0 ? drawn / shapes[lane].sd : 0;
        const Vector& skewness = batch_[lane].tilted.skewness;
        for (std::size_t i = 0, at = lane; i < skewed_sites_; ++i, at += lanes_) {
          const double given = covariances_[at] * inverse_sds_[at] - correlations_[at] * drawn;
          const double bend = correlations_[at] * skewness[i] * given;
          own_pairs[lane] += bend * bend;
          covariances_[at] = bend * inverse_sds_[at];
        }
      }
      const Lanes forms = pushes_against_each_other();
      for (std::size_t lane = 0; lane < batch_.size(); ++lane) {
        if (k < probe_counts_[lane]) sums[lane] += (forms[lane] - own_pairs[lane]) / probe_counts_[lane];
      }
    }
    return sums;
  }

  template <class Visit>
  void each_weight(Index function, std::size_t lane, const Visit& visit) const {
    for (Index e = map_.start[function]; e < map_.start[function + 1]; ++e) {
      const Index carried = map_.column[e] - problem_.latent_size();
      if (carried < 0) {
        visit(map_.column[e], map_.value[e]);
        continue;
      }
      const core::SparseMatrix& carry = carries_[lane];
      for (Index f = carry.start[carried]; f < carry.start[carried + 1]; ++f) {
        visit(carry.column[f], map_.value[e] * carry.value[f]);
      }
    }
  }

  const core::Problem& problem_;
  const core::SparseMatrix& map_;
  core::System& system_;
  std::span<const laplace::Approximation> batch_;
  std::size_t lanes_;
  Index skewed_sites_;
  Index system_noise_;
  std::vector<core::SparseMatrix> carries_;
  std::array<laplace::CumulantSums, core::wide> sums_;
  std::array<Index, core::wide> probe_counts_{};
  std::vector<Vector> probes_;
  Vector field_, covariances_, inverse_sds_, correlations_, solved_;
};

}  // namespace

std::vector<Shape> shapes_in(const Evidence& evidence, core::System& system,
                             std::span<const laplace::Approximation> batch, std::span<const WeightedPoint> points,
                             Index first, const core::SparseMatrix& map, std::vector<core::SparseMatrix> carries) {
  ShapeReader reader(evidence, map, std::move(carries), system, batch);
  reader.draw_probes(points, first);
  std::vector<Shape> shapes(map.rows() * batch.size());
  for (Index k = 0; k < map.rows(); ++k) reader.read(k, &shapes[k * batch.size()]);
  return shapes;
}

Marginal mixed_over(std::span<const WeightedPoint> points, std::span<const Shape> shapes) {
  std::vector<SkewCurve> curves;
  for (const Shape& shape : shapes) curves.emplace_back(shape.skewness, shape.kurtosis);
  const auto masses_at = [&](double x) {
    core::Masses masses;
    for (Index g = 0; g < count(points); ++g) {
      const SkewCurve& curve = curves[g];
      const double u = (x - shapes[g].mean) / std::max(shapes[g].sd, 1e-100);
      double z = std::clamp(u, -SkewCurve::reach, SkewCurve::reach);
      double rest = 1;
      for (int step = 0; step < 20; ++step) {
        rest = (u - curve.at(z)) / curve.slope(z);
        const double next = std::clamp(z + rest, -SkewCurve::reach, SkewCurve::reach);
        if (std::abs(next - z) < 1e-3) break;
        z = next;
      }
      masses.add(points[g].weight, z + rest, curve.slope(z) * shapes[g].sd);
    }
    return masses;
  };
  // What the constraints hold at 0 has an sd of rounding errors.
  const double sd = shapes[0].sd > 1e-7 * std::abs(shapes[0].mean) || shapes[0].sd > 1e-7 ? shapes[0].sd : 0;
  return core::marginal_from_masses(masses_at, shapes[0].mean, sd);
}

std::vector<Marginal> linear_marginals(const core::Problem& problem, const Table& grid,
                                       const LinearFunctions& functions, double most_seconds, int threads,
                                       const Monitor& monitor) {
  std::vector<WeightedPoint> points = points_in(grid, problem, 1e-5);
  Evidence evidence(problem, Correction::ep, threads, count(points) / 3);
  const Index size = functions.map.rows();
  const double each = 3e-9 * (evidence.plan().analysis().slots() + 4.0 * problem.sites() + 2000);
  if (each * size * count(points) > most_seconds) return {};

  revive(points, evidence, monitor);
  std::vector<Shape> shapes(size * points.size());
  constexpr Index round = 64;
  for (Index done = 0; done < count(points); done += round) {
    core::checkpoint(monitor, "derived quantities", done, count(points));
    std::vector<Index> ids;
    for (Index g = done; g < std::min(done + round, count(points)); ++g) ids.push_back(points[g].id);
    evidence.revisit(ids, [&](Index first, laplace::Approximator& approximator, auto batch) {
      std::vector<core::SparseMatrix> carries;
      for (std::size_t lane = 0; functions.carry && lane < batch.size(); ++lane)
        carries.push_back(functions.carry(batch[lane].theta));
      const std::vector<Shape> found =
          shapes_in(evidence, approximator.system(), batch, points, done + first, functions.map, std::move(carries));
      for (Index k = 0; k < size; ++k)
        std::copy_n(&found[k * batch.size()], batch.size(), &shapes[k * points.size() + done + first]);
    });
  }
  std::vector<Marginal> marginals(size);
  core::parallel_for(size, threads, [&](Index k, int) {
    marginals[k] = mixed_over(points, std::span(shapes).subspan(k * points.size(), points.size()));
  });
  return marginals;
}

}  // namespace lapwing::grid
