#include "grid/sketch/sentinels.hpp"

#include <algorithm>
#include <cmath>

#include "core/problem.hpp"

namespace lapwing::grid {
namespace {

/// Places spread evenly over the values, and those of the least and the greatest.
std::vector<Index> spread_and_extremes(core::View values, Index spread) {
  std::vector<Index> places;
  if (values.empty()) return places;
  // Steps of the golden ratio fall in with no period that the levels of a crossed term may have.
  for (Index k = 0; k < std::min(spread, core::count(values)); ++k) {
    const double part = std::fmod(k * 0.6180339887498949, 1.0);
    places.push_back(core::count(values) <= spread ? k : static_cast<Index>(part * core::count(values)));
  }
  const auto [least, greatest] = std::ranges::minmax_element(values);
  for (const auto each : {least, greatest}) places.push_back(static_cast<Index>(each - values.begin()));
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

}  // namespace

Sentinels::Sentinels(const core::SystemPlan& plan, core::View site_precisions) {
  const core::Problem& problem = plan.problem();
  const core::SparseMatrix& design = problem.design;
  Vector information(problem.latent_size());
  for (Index site = 0; site < design.rows(); ++site) {
    for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
      information[design.column[e]] += site_precisions[site] * core::square(design.value[e]);
    }
  }
  for (const Index site : spread_and_extremes(site_precisions, 32)) add(plan, {&design, nullptr, site});
  ends_.push_back(core::count(parts_));
  const Index levels = std::clamp(design.rows() / 100, 20, 400);  // so that they cost little beside a probe
  for (const core::Effect& effect : problem.effects) {
    Vector known(effect.map.rows());
    for (Index k = 0; k < effect.map.rows(); ++k) known[k] = std::abs(effect.map.row_times(k, information));
    for (const Index k : spread_and_extremes(known, levels))
      add(plan, {&effect.map, effect.weight ? &effect : nullptr, k});
    ends_.push_back(core::count(parts_));
  }
  for (Index k = 0; k < problem.coefficients.rows(); ++k) add(plan, {&problem.coefficients, nullptr, k});
}

void Sentinels::add(const core::SystemPlan& plan, const Parts& parts) {
  const auto add_products = [&](const core::SparseMatrix* left, const core::SparseMatrix* right, double factor) {
    for (Index a = left ? left->start[parts.row] : 0; left && a < left->start[parts.row + 1]; ++a) {
      for (Index b = right->start[parts.row]; b < right->start[parts.row + 1]; ++b) {
        const Index slot = plan.slot(left->column[a], right->column[b]);
        if (slot >= 0) variances_.add(slot, factor * left->value[a] * right->value[b]);
      }
    }
    variances_.end_row();
  };
  const core::SparseMatrix* second = parts.weighted ? &parts.weighted->weighted_map : nullptr;
  add_products(parts.map, parts.map, 1);
  add_products(second, parts.map, 2);
  add_products(second, second, 1);
  parts_.push_back(parts);
}

std::vector<laplace::Shape> Sentinels::read(const core::System& system, int lane, core::View mean,
                                            core::Theta theta) const {
  const double* covariances = system.covariances().data() + lane;
  const std::size_t lanes = system.lanes();
  const auto sum_of = [&](Index row) {
    double sum = 0;
    for (Index e = variances_.start[row]; e < variances_.start[row + 1]; ++e) {
      sum += variances_.value[e] * covariances[variances_.column[e] * lanes];
    }
    return sum;
  };
  std::vector<laplace::Shape> shapes(parts_.size());
  for (Index k = 0; k < core::count(parts_); ++k) {
    const auto [map, weighted, row] = parts_[k];
    double variance = sum_of(3 * k);
    shapes[k].mean = map->row_times(row, mean);
    if (weighted != nullptr) {
      const double weight = weighted->weight(theta);
      shapes[k].mean += weight * weighted->weighted_map.row_times(row, mean);
      variance += weight * (sum_of(3 * k + 1) + weight * sum_of(3 * k + 2));
    }
    shapes[k].sd = std::sqrt(std::max(variance, 0.0));
  }
  return shapes;
}

}  // namespace lapwing::grid
