#include "posterior/autocorrelation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/normal.hpp"
#include "posterior/areas.hpp"

namespace lapwing::posterior {

Autocorrelation::Autocorrelation(const Graph& graph, std::span<const int> area_of_row, core::View values,
                                 bool row_standardise)
    : area_values_(graph.size()) {
  std::vector<int> rows(graph.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    const int area = area_of_row[row];
    if (area < 0 || !std::isfinite(values[row])) continue;
    area_values_[area] += (values[row] - area_values_[area]) / ++rows[area];
  }
  std::vector<core::Index> places(graph.size(), -1);
  double mean = 0;
  for (std::size_t area = 0; area < graph.size(); ++area) {
    if (rows[area] == 0) {
      area_values_[area] = core::not_a_number;
      continue;
    }
    places[area] = core::count(deviations_);
    deviations_.push_back(area_values_[area]);
    mean += (area_values_[area] - mean) / core::count(deviations_);
  }
  for (double& deviation : deviations_) squares_ += core::square(deviation -= mean);
  link(graph, places, row_standardise);
}

void Autocorrelation::link(const Graph& graph, std::span<const core::Index> places, bool row_standardise) {
  core::Vector sums(deviations_.size());
  pairs_.reserve(graph.edges());
  for (int area = 0; area < core::count(places); ++area) {
    const std::span<const int> neighbours = graph.neighbours(area);
    const core::View weights = graph.weights(area);
    for (std::size_t k = 0; k < neighbours.size() && neighbours[k] < area; ++k) {
      const Pair pair{places[area], places[neighbours[k]], weights[k]};
      if (pair.first < 0 || pair.second < 0 || pair.weight == 0) continue;
      pairs_.push_back(pair);
      sums[pair.first] += pair.weight;
      sums[pair.second] += pair.weight;
    }
  }
  for (Pair& pair : pairs_) {
    if (row_standardise) pair.weight *= (1 / sums[pair.first] + 1 / sums[pair.second]) / 2;
    total_weight_ += 2 * pair.weight;
  }
}

std::string_view Autocorrelation::obstacle() const {
  if (deviations_.size() < 4) return "fewer than four areas have a value";
  if (pairs_.empty()) return "no two areas that have a value are neighbours";
  if (!(squares_ > 0)) return "every area has the same value";
  if (!(sd() > 1e-7)) return "it is the same however the values are arranged";
  return {};
}

double Autocorrelation::statistic(core::View deviations) const {
  double products = 0;
  for (const Pair& pair : pairs_) products += pair.weight * deviations[pair.first] * deviations[pair.second];
  return core::count(deviations) / total_weight_ * 2 * products / squares_;
}

double Autocorrelation::sd() const {
  const double n = core::count(deviations_);
  core::Vector sums(deviations_.size());
  double s1 = 0;
  for (const Pair& pair : pairs_) {
    s1 += core::square(2 * pair.weight);
    sums[pair.first] += pair.weight;
    sums[pair.second] += pair.weight;
  }
  const double s2 = 4 * std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
  const double s0_squared = core::square(total_weight_);
  double kurtosis = 0;
  for (const double deviation : deviations_) kurtosis += n * core::square(core::square(deviation) / squares_);
  const double numerator = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0_squared) -
                           kurtosis * ((n * n - n) * s1 - 2 * n * s2 + 6 * s0_squared);
  return std::sqrt(numerator / ((n - 1) * (n - 2) * (n - 3) * s0_squared) - core::square(expected()));
}

double Autocorrelation::normal_p_value() const {
  return core::normal_cdf((expected() - statistic(deviations_)) / sd());
}

Value residual_autocorrelation(const Model& model, const Table& fitted) {
  const Column* ids = model.data().find(area_column_of(model));
  if (model.graph().size() == 0 || ids == nullptr) return {};
  const auto areas = find_areas(*ids, model.graph());
  if (!areas) return {};
  const Autocorrelation found(model.graph(), *areas, fitted["residual_pearson"].numbers(), false);
  if (!found.obstacle().empty()) return {};
  return Value().set("statistic", found.statistic(found.deviations())).set("p_value", found.normal_p_value());
}

}  // namespace lapwing::posterior
