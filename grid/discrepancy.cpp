#include "grid/discrepancy.hpp"

#include <algorithm>
#include <cmath>

#include "core/coordinates.hpp"
#include "grid/integrate.hpp"
#include "grid/latent/evidence.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {
namespace {

/// At the mode, and then a step along each of its axes. Only the first is kept.
std::vector<Evaluation> heights_about(Evidence& evidence, const Peak& peak) {
  constexpr double tolerance = 1e-4;
  const Probe centre{.theta = peak.integral.points.front().theta, .tolerance = tolerance};
  std::vector<Evaluation> heights = evidence.evaluate({&centre, 1});
  const auto require_last = [&] {
    if (!std::isfinite(heights.back().log_evidence)) throw ComputationError("the latent field could not be fitted");
  };
  require_last();
  for (const WeightedPoint& step : peak.steps) {
    const Probe probe{.theta = step.theta, .blend = {{heights[0].id, 1}}, .tolerance = tolerance, .keep = false};
    heights.push_back(evidence.evaluate({&probe, 1})[0]);
    require_last();
  }
  return heights;
}

}  // namespace

double discrepancy(const core::Problem& first, const core::Problem& second, Vector& mode) {
  const int points = 4 + core::count(first.free_hyperparameters());
  Evidence one(first, Correction::none, 1, points);
  Evidence other(second, Correction::none, 1, points);
  const Peak peak = find_peak(first, one, {});
  mode = peak.integral.points.front().theta;
  const std::vector<Evaluation> ones = heights_about(one, peak);
  const std::vector<Evaluation> others = heights_about(other, peak);

  // A slope in the log density moves a standard normal by as much, and each hyperparameter is a blend of those.
  const auto gap = [&](Index j) { return others[j].log_evidence - ones[j].log_evidence; };
  const core::Coordinates coordinates(first, core::Coordinate::Scale::plain);
  double worst = 0;
  for (Index k = 0; k < coordinates.size(); ++k) {
    double shift = 0;
    double sd = 0;
    for (Index j = 0; j < core::count(peak.steps); ++j) {
      const double share = (coordinates.at(peak.steps[j].theta)[k] - coordinates.at(mode)[k]) / peak.steps[j].weight;
      shift += share * (gap(j + 1) - gap(0)) / peak.steps[j].weight;
      sd = std::hypot(sd, share);
    }
    if (sd > 0) worst = std::max(worst, std::abs(shift) / sd);
  }

  const auto compare = [&](Index output, Index same) {
    constexpr double farthest = 3.09;
    const laplace::Shape a = one.shape(one.at(ones[0].id), output);
    const laplace::Shape b = other.shape(other.at(others[0].id), same);
    if (b.sd > 0) worst = std::max(worst, (std::abs(a.mean - b.mean) + farthest * std::abs(a.sd - b.sd)) / b.sd);
  };
  for (Index row = 0; row < core::count(first.site_of_row); ++row) {
    if (first.site_of_row[row] >= 0) compare(first.site_of_row[row], second.site_of_row[row]);
  }
  for (Index output = first.sites(); output < one.readout().outputs(); ++output) compare(output, output);
  return worst;
}

}  // namespace lapwing::grid
