#include "grid/joint/many.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/lists.hpp"
#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/parallel.hpp"
#include "grid/joint/points.hpp"
#include "grid/joint/shapes.hpp"
#include "grid/joint/thinning.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {
namespace {

using core::count;
using core::SparseMatrix;
using laplace::Shape;

/// Takes the innovations out of a problem. They are independent of the rest given θ, and add only their variance.
class Parted {
 public:
  Parted(const core::Problem& problem, const ManyFunctions& functions)
      : functions_(functions),
        first_(problem.blocks[functions.first_innovations].start),
        end_(problem.blocks.back().start),
        size_(problem.latent_size()),
        seen_(problem) {
    const auto innovations = seen_.blocks.begin() + functions.first_innovations;
    unseen_.blocks.assign(innovations, seen_.blocks.end() - 1);
    seen_.blocks.erase(innovations, seen_.blocks.end() - 1);
    seen_.blocks.back().start = first_;
    seen_.prior_mean.erase(seen_.prior_mean.begin() + first_, seen_.prior_mean.begin() + end_);
    for (SparseMatrix* map : {&seen_.design, &seen_.coefficients}) {
      for (Index& column : map->column) column = among_seen(column);
      map->columns = among_seen(map->columns);
    }

    // Its sites, none of them observed, are the innovations of the functions, and then of the carried values.
    for (core::Block& block : unseen_.blocks) block.start -= first_;
    unseen_.blocks.push_back({.start = end_ - first_, .precision = [](core::Theta, core::Span) {}});
    unseen_.design.columns = end_ - first_;
    for (const SparseMatrix* map : {&functions.map, &functions.innovations}) {
      for (Index k = 0; k < map->rows(); ++k) {
        for (Index e = map->start[k]; e < map->start[k + 1]; ++e) {
          if (is_innovation(map->column[e])) unseen_.design.add(map->column[e] - first_, map->value[e]);
        }
        unseen_.design.end_row();
      }
    }
    unseen_.hyperparameters = problem.hyperparameters;
    plan_.emplace(unseen_);
  }

  const core::Problem& seen() const { return seen_; }

  /// Of the sites above.
  Vector innovation_variances(core::Theta theta) const {
    core::System system(*plan_, 1);
    system.set_prior(0, theta);
    Vector variances(unseen_.sites());
    if (system.factor(variances) != 0) throw ComputationError("the prior of a new level is not proper");
    system.invert();
    system.predictor_variances(variances);
    return variances;
  }

  /// Some of the functions at each of some θ, on the x that is left.
  struct Tile {
    SparseMatrix map;
    std::vector<SparseMatrix> carries;
    std::vector<Vector> variances;  // of their innovations
  };
  Tile tile(std::span<const Index> which, std::span<const laplace::Approximation> batch,
            const std::vector<Vector>& innovations) const {
    const SparseMatrix& map = functions_.map;
    std::vector<Index> carried;
    for (const Index k : which) {
      for (Index e = map.start[k]; e < map.start[k + 1]; ++e) {
        if (map.column[e] >= size_) carried.push_back(map.column[e] - size_);
      }
    }
    std::ranges::sort(carried);
    carried.erase(std::unique(carried.begin(), carried.end()), carried.end());

    Tile tile;
    std::vector<Vector> sds;  // of the carried values' innovations
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      auto [weights, multiples] = functions_.carry(batch[lane].theta, carried);
      for (Index k = 0; k < count(carried); ++k) multiples[k] *= std::sqrt(innovations[lane][map.rows() + carried[k]]);
      tile.carries.push_back(std::move(weights));
      sds.push_back(std::move(multiples));
      tile.variances.push_back(core::mapped(which, [&](Index k) { return innovations[lane][k]; }));
    }
    for (const Index k : which) {
      for (Index e = map.start[k]; e < map.start[k + 1]; ++e) {
        if (map.column[e] < size_ && !is_innovation(map.column[e]))
          tile.map.add(among_seen(map.column[e]), map.value[e]);
        if (map.column[e] < size_) continue;
        const auto place =
            static_cast<Index>(std::ranges::lower_bound(carried, map.column[e] - size_) - carried.begin());
        tile.map.add(seen_.latent_size() + place, map.value[e]);
        for (std::size_t lane = 0; lane < batch.size(); ++lane)
          tile.variances[lane][tile.map.rows()] += core::square(map.value[e] * sds[lane][place]);
      }
      tile.map.end_row();
    }
    return tile;
  }

 private:
  bool is_innovation(Index element) const { return element >= first_ && element < end_; }
  Index among_seen(Index element) const { return element >= end_ ? element - (end_ - first_) : element; }

  const ManyFunctions& functions_;
  Index first_, end_, size_;
  core::Problem seen_;
  core::Problem unseen_;
  std::optional<core::SystemPlan> plan_;
};

Shape widened(const Shape& shape, double variance) {
  const double sd = std::sqrt(core::square(shape.sd) + variance);
  const double share = sd > 0 ? shape.sd / sd : 0;
  return {shape.mean, sd, shape.skewness * share * share * share, shape.kurtosis * core::square(share * share)};
}

/// For each of some functions, at each point.
std::vector<Shape> shapes_at(const Parted& parted, Evidence& evidence, std::span<const WeightedPoint> points,
                             std::span<const Index> which) {
  constexpr std::size_t tile_size = 128;
  std::vector<Shape> shapes(which.size() * points.size());
  evidence.revisit(
      core::mapped(points, &WeightedPoint::id), [&](Index first, laplace::Approximator& approximator, auto batch) {
        const auto innovations =
            core::mapped(batch, [&](const auto& each) { return parted.innovation_variances(each.theta); });
        for (std::size_t start = 0; start < which.size(); start += tile_size) {
          Parted::Tile tile =
              parted.tile(which.subspan(start, std::min(tile_size, which.size() - start)), batch, innovations);
          const std::vector<Shape> found =
              shapes_in(evidence, approximator.system(), batch, points, first, tile.map, std::move(tile.carries));
          for (std::size_t at = 0; at < found.size(); ++at) {
            const std::size_t k = at / batch.size();
            const std::size_t lane = at % batch.size();
            shapes[(start + k) * points.size() + first + lane] = widened(found[at], tile.variances[lane][k]);
          }
        }
      });
  return shapes;
}

/// The worst error, over some functions, of mixing over a few of the points in place of all.
double error_of_few(const std::vector<WeightedPoint>& few, const std::vector<WeightedPoint>& all,
                    std::span<const Shape> shapes) {
  const auto places =
      core::mapped(few, [&](const auto& point) { return core::position_of(all, point.id, &WeightedPoint::id); });
  double worst = 0;
  for (; !shapes.empty(); shapes = shapes.subspan(all.size())) {
    const Marginal whole = mixed_over(all, shapes.first(all.size()));
    const Marginal part = mixed_over(few, core::mapped(places, [&](Index g) { return shapes[g]; }));
    for (const double z : {-3.09, -2.0, -1.0, 0.0, 1.0, 2.0, 3.09}) {
      if (whole.sd() > 0)
        worst = std::max(worst, std::abs(z + core::probit(whole.exceedance(core::argument_at(part, z)))));
    }
  }
  return worst;
}

}  // namespace

ManyMarginals many_marginals(const core::Problem& problem, const Table& grid, const ManyFunctions& functions,
                             double seconds, double tolerance, int threads, const Monitor& monitor) {
  constexpr Index witnesses = 64;
  constexpr double most_polynomials = 130;  // Thinning to more would cost more than it saves.
  constexpr std::size_t round = 16384;
  const Parted parted(problem, functions);
  std::vector<WeightedPoint> points = points_in(grid, problem, 1e-5);
  Evidence evidence(parted.seen(), Correction::ep, threads, count(points) / 3);
  revive(points, evidence, monitor);

  const Index size = functions.map.rows();
  std::vector<Index> which(size);
  std::iota(which.begin(), which.end(), 0);
  ManyMarginals found{std::vector<Marginal>(size)};
  if (size > witnesses && 1e-9 * (evidence.plan().analysis().slots() + 2000.0) * size * count(points) > seconds) {
    std::vector<Index> sample;  // By the golden ratio, which no width of a grid falls in step with.
    for (Index k = 0; k < witnesses; ++k) sample.push_back(static_cast<Index>(std::fmod(0.6180339887 * k, 1) * size));
    const std::vector<Shape> shapes = shapes_at(parted, evidence, points, sample);
    const Index axes = count(problem.free_hyperparameters());
    for (int degree = 3; polynomials(axes, degree) <= std::min<double>(most_polynomials, count(points) - 1); ++degree) {
      std::vector<WeightedPoint> few = thinned(problem, points, degree);
      const double error = error_of_few(few, points, shapes);
      if (error > tolerance) continue;
      points = std::move(few);
      found.error = error;
      break;
    }
  }
  for (std::size_t done = 0; done < which.size(); done += round) {
    core::checkpoint(monitor, "new rows", static_cast<double>(done), size);
    const auto part = std::span(which).subspan(done, std::min(round, which.size() - done));
    const std::vector<Shape> shapes = shapes_at(parted, evidence, points, part);
    core::parallel_for(count(part), threads, [&](Index k, int) {
      found.marginals[done + k] = mixed_over(points, std::span(shapes).subspan(k * points.size(), points.size()));
    });
  }
  return found;
}

}  // namespace lapwing::grid
