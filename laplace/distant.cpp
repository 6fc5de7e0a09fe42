#include "laplace/distant.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/problem.hpp"
#include "core/random.hpp"
#include "laplace/sources.hpp"

namespace lapwing::laplace {
namespace {

constexpr std::size_t side_lanes = core::wide;

}  // namespace

DistantSkew::DistantSkew(const Readout& readout, const Readout::Reading& reading, const core::SystemPlan& plan,
                         core::System& system, std::span<const Approximation> batch)
    : readout_(readout),
      reading_(reading),
      plan_(plan),
      system_(system),
      batch_(batch),
      inverse_sds_(batch.size(), Vector(readout.first_coefficient())),
      field_(plan.problem().latent_size() * side_lanes),
      pushes_(plan.problem().sites() * side_lanes) {
  for (int lane = 0; lane < core::count(batch); ++lane) {
    for (Index k = 0; k < readout.first_coefficient() && !batch[lane].failed(); ++k) {
      const double sd = readout.sd_of(k, batch[lane], reading, lane);
      inverse_sds_[lane][k] = sd > 0 ? 1 / sd : 0;
    }
  }
}

template <class Fill, class Solve, class Use>
void DistantSkew::each_side(Index sides, const Fill& fill, const Solve& solve, const Use& use) {
  const bool is_alone = batch_.size() == 1;
  for (Index first = 0; first < sides; first += is_alone ? core::wide : 1) {
    const auto each_lane = [&](const auto& visit) {
      for (Index lane = 0; lane < (is_alone ? std::min(core::wide, sides - first) : core::count(batch_)); ++lane) {
        if (!batch_[is_alone ? 0 : lane].failed()) visit(is_alone ? first + lane : first, is_alone ? 0 : lane, lane);
      }
    };
    std::ranges::fill(field_, 0);
    std::ranges::fill(pushes_, 0);
    each_lane(fill);
    solve();
    each_lane(use);
  }
}

std::vector<Vector> DistantSkew::of_outputs(std::span<const Index> outputs) {
  const core::Problem& problem = plan_.problem();
  std::vector<Vector> skewness(outputs.size(), Vector(batch_.size()));
  const auto fill = [&](Index side, Index, Index lane) {
    const bool is_site = outputs[side] < problem.sites();
    const core::SparseMatrix& map = is_site ? problem.design : readout_.levels();
    const Index row = outputs[side] - (is_site ? 0 : problem.sites());
    for (Index e = map.start[row]; e < map.start[row + 1]; ++e)
      field_[map.column[e] * side_lanes + lane] = map.value[e];
  };
  const auto solve = [&] {
    system_.solve_wide(field_);
    core::multiply(problem.design, field_, pushes_, core::wide);
  };
  const auto use = [&](Index side, Index point, Index lane) {
    const Index output = outputs[side];
    const auto near = output < problem.sites() ? std::span(&output, 1)
                                               : core::columns_in(readout_.near_pairs(), output - problem.sites());
    for (const Index site : near) pushes_[site * side_lanes + lane] = 0;
    const double* scales = inverse_sds_[point].data();
    const double* own = batch_[point].tilted.skewness.data();
    double sum = 0;
    for (Index i = 0; i < problem.likelihood.observed; ++i) {
      const double scaled = pushes_[i * side_lanes + lane] * scales[i];
      sum += scaled * scaled * scaled * own[i];
    }
    skewness[side][point] = sum * std::pow(inverse_sd(output, point), 3);
  };
  each_side(core::count(outputs), fill, solve, use);
  return skewness;
}

void DistantSkew::respond() {
  const core::Problem& problem = plan_.problem();
  core::multiply_transposed(problem.design, pushes_, field_, core::wide);
  system_.solve_wide(field_);
  response_.resize(readout_.outputs() * side_lanes);
  readout_.apply(field_, batch_, core::wide, response_);

  is_pushed_.assign(problem.likelihood.observed, 0);
  std::array<const double*, side_lanes> variances{};
  for (std::size_t lane = 0; lane < side_lanes; ++lane) {
    variances[lane] = batch_[lane < batch_.size() ? lane : 0].predictor.variance.data();
  }
  for (Index site = 0; site < problem.likelihood.observed; ++site) {
    const double* push = &pushes_[site * side_lanes];
    if (push[0] == 0 && push[1] == 0 && push[2] == 0 && push[3] == 0) continue;
    is_pushed_[site] = 1;
    for (std::size_t lane = 0; lane < side_lanes; ++lane)
      response_[site * side_lanes + lane] -= push[lane] * variances[lane][site];
  }
  const core::SparseMatrix& pairs = readout_.near_pairs();
  const std::size_t stride = system_.lanes();
  for (Index level = 0; level < pairs.rows(); ++level) {
    std::array<double, side_lanes> sums{};
    for (Index e = pairs.start[level]; e < pairs.start[level + 1]; ++e) {
      if (is_pushed_[pairs.column[e]] == 0) continue;
      const double* near = &reading_.near[e * stride];
      const double* pushes = &pushes_[pairs.column[e] * side_lanes];
      const auto each =
          stride == 1 ? std::array{*near, *near, *near, *near} : std::array{*near, near[1], near[2], near[3]};
      for (std::size_t lane = 0; lane < side_lanes; ++lane) sums[lane] += pushes[lane] * each[lane];
    }
    for (std::size_t lane = 0; lane < side_lanes; ++lane)
      response_[pushes_.size() + level * side_lanes + lane] -= sums[lane];
  }
}

std::vector<std::vector<CumulantSums>> DistantSkew::exact() {
  const Index outputs = readout_.first_coefficient();
  std::vector<std::vector<CumulantSums>> sums(batch_.size(), std::vector<CumulantSums>(outputs));
  const auto fill = [&](Index site, Index point, Index lane) {
    pushes_[site * side_lanes + lane] = inverse_sd(site, point);
  };
  const auto use = [&](Index site, Index point, Index lane) {
    const double skewness = batch_[point].tilted.skewness[site];
    const double kurtosis = batch_[point].tilted.kurtosis[site];
    for (Index k = 0; k < outputs; ++k) {
      sums[point][k].add(response_[k * side_lanes + lane] * inverse_sd(k, point), skewness, kurtosis);
    }
  };
  each_side(
      plan_.problem().likelihood.observed, fill, [&] { respond(); }, use);
  return sums;
}

DistantSkew::Estimate DistantSkew::probed(const core::SparseMatrix& sources, Index colours) {
  constexpr std::array<std::array<double, 3>, 2> roots = {
      {{1, -0.5, -0.5}, {0, std::numbers::sqrt3 / 2, -std::numbers::sqrt3 / 2}}};
  const Index outputs = readout_.first_coefficient();
  core::Random random(0);  // any fixed sequence serves: the fit must not depend on the user's seed
  std::vector<Index> phases(sources.rows());
  for (Index& phase : phases) phase = random.below(3);

  // Each site's push, and what makes up for its own part in its pool being left out of the cube.
  std::vector<Vector> sizes(batch_.size(), Vector(sources.columns));
  std::vector<Vector> gains = sizes;
  for (Index point = 0; point < core::count(batch_); ++point) {
    for (Index source = 0; source < sources.rows() && !batch_[point].failed(); ++source) {
      double sum = 0;
      double total = 1e-300;
      for (const Index site : core::columns_in(sources, source)) {
        const double scale = inverse_sd(site, point);
        sum += sizes[point][site] = batch_[point].tilted.skewness[site] * scale * scale * scale;
        total += std::abs(sizes[point][site]);
      }
      const double root = std::cbrt(sum);
      const bool is_pool = sources.start[source + 1] > sources.start[source] + 1;
      for (const Index site : core::columns_in(sources, source)) {
        const double share = std::abs(sizes[point][site]) / total;
        sizes[point][site] = root * share;
        gains[point][site] = is_pool ? 1 / core::square(std::max(1 - share, 0.5)) - 1 : 0;
      }
    }
  }

  std::vector<std::vector<CumulantSums>> sums(batch_.size(), std::vector<CumulantSums>(outputs));
  const core::SparseMatrix coloured = colour_sources(plan_.problem(), sources, colours);
  const auto each_site = [&](Index side, const auto& visit) {
    for (const Index source : core::columns_in(coloured, side / 2)) {
      for (const Index site : core::columns_in(sources, source)) visit(site, roots[side % 2][phases[source]]);
    }
  };
  const auto fill = [&](Index side, Index point, Index lane) {
    each_site(side, [&](Index site, double along) { pushes_[site * side_lanes + lane] = along * sizes[point][site]; });
  };
  std::vector<Vector> real(batch_.size(), Vector(outputs));
  const auto use = [&](Index side, Index point, Index lane) {
    const double* response = &response_[lane];
    Vector& x = real[point];
    if (side % 2 == 0) {
      for (Index k = 0; k < outputs; ++k) x[k] = response[k * side_lanes];
      return;
    }
    const auto cube = [&](Index k) { return x[k] * (x[k] * x[k] - 3 * core::square(response[k * side_lanes])); };
    for (Index k = 0; k < outputs; ++k) {
      const double y = response[k * side_lanes];
      sums[point][k].third += cube(k);
      sums[point][k].fourth += y * (3 * x[k] * x[k] - y * y);  // the cube's imaginary part, for now
    }
    each_site(side, [&](Index site, double) { sums[point][site].third += gains[point][site] * cube(site); });
  };
  each_side(
      2 * colours, fill, [&] { respond(); }, use);

  Vector noise(batch_.size());
  for (Index point = 0; point < core::count(batch_); ++point) {
    for (Index k = 0; k < outputs; ++k) {
      const double scale = inverse_sd(k, point);
      noise[point] = std::max(noise[point], std::abs(sums[point][k].fourth) * scale * scale * scale);
      const double third = sums[point][k].third * scale * scale * scale;
      sums[point][k] = {.third = third, .fourth = -third * third};  // as for a log-gamma
    }
  }
  return {std::move(sums), std::move(noise)};
}

}  // namespace lapwing::laplace
