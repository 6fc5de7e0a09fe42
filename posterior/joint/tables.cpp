#include "posterior/joint/tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <unordered_map>

#include "core/marginal.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "posterior/joint/extend.hpp"
#include "posterior/joint/quantities.hpp"
#include "posterior/joint/share.hpp"
#include "posterior/summaries.hpp"

namespace lapwing::posterior {
namespace {

using core::count;
using core::Index;
using core::Vector;
using core::View;

/// The draws of `stem[k]` for each row of the data; empty where it has none.
std::vector<View> draws_by_row(const Result& fit, const Table& draws, std::string_view stem) {
  std::unordered_map<std::string_view, View> columns;
  for (const Column& column : draws.columns()) columns.emplace(column.name(), column.numbers());
  std::vector<View> rows(fit.table("fitted").rows());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (const auto found = columns.find(of_row(stem, row)); found != columns.end()) rows[row] = found->second;
  }
  return rows;
}

/// Each quantile is one of the draws, so that it is a whole number if they are.
Table sample_summaries(const Result& fit, std::span<const View> rows, int threads) {
  const Vector probabilities = summary_options_of(fit).quantiles;
  std::vector<std::string> names = {"mean", "sd"};
  for (const double probability : probabilities) names.push_back('q' + core::number_text(probability));
  std::vector<Vector> columns(names.size(), Vector(rows.size(), core::not_a_number));
  core::parallel_for(count(rows), threads, [&](Index row, int) {
    if (rows[row].empty()) return;
    Vector sample(rows[row].begin(), rows[row].end());
    columns[0][row] = std::accumulate(sample.begin(), sample.end(), 0.0) / count(sample);
    columns[1][row] = sd_across(sample);
    for (Index k = 0; k < count(probabilities); ++k) {
      const auto at = sample.begin() + static_cast<Index>(std::ceil(probabilities[k] * count(sample))) - 1;
      std::nth_element(sample.begin(), at, sample.end());
      columns[2 + k][row] = *at;
    }
  });
  Table table = row_labels(fit);
  for (Index k = 0; k < count(names); ++k) table.set({names[k], std::move(columns[k])});
  return table;
}

/// The rows that are ranked against each other.
std::vector<std::vector<Index>> strata_of(const Model& model, std::span<const View> fitted) {
  const Column* times = model.data().find(model.problem().time_column);
  const Column* outcomes = model.data().find(model.problem().outcome_column);
  std::map<std::pair<std::string, std::string>, std::size_t> places;
  std::vector<std::vector<Index>> strata;
  for (Index row = 0; row < count(fitted); ++row) {
    if (fitted[row].empty()) continue;
    const auto [place, is_new] = places.try_emplace(
        {times != nullptr ? times->text(row) : "", outcomes != nullptr ? outcomes->text(row) : ""}, strata.size());
    if (is_new) strata.emplace_back();
    strata[place->second].push_back(row);
  }
  return strata;
}

/// Ties share the mean of their ranks.
void rank_draw(std::span<const Index> stratum, std::span<const View> fitted, Index draw, std::span<Vector> ranks) {
  std::vector<std::pair<double, Index>> order;
  order.reserve(stratum.size());
  for (const Index row : stratum) order.emplace_back(fitted[row][draw], row);
  std::sort(order.begin(), order.end());
  for (Index first = 0, end = 1; first < count(order); first = end++) {
    while (end < count(order) && order[end].first == order[first].first) ++end;
    for (Index k = first; k < end; ++k) ranks[order[k].second][draw] = (first + 1 + end) / 2.0;
  }
}

}  // namespace

Table combinations_table(const Result& fit, const Table& draws, const std::vector<std::string>& names) {
  std::vector<Marginal> marginals;
  for (const std::string& name : names) {
    const View values = draws[name].numbers();
    marginals.push_back(core::marginal_from_draws(Vector(values.begin(), values.end())));
  }
  Table table({Column::factor("name", names)});
  add_summaries(table, marginals, summary_options_of(fit), 1);
  return table;
}

Table ranks_table(const Model& model, const Result& fit, const Table& draws, int threads) {
  const std::vector<View> fitted = draws_by_row(fit, draws, "fitted");
  const auto size = static_cast<Index>(draws.rows());
  std::vector<Vector> ranks(fitted.size());
  Vector lowest(fitted.size(), core::not_a_number);
  Vector highest = lowest;
  for (const std::vector<Index>& stratum : strata_of(model, fitted)) {
    for (const Index row : stratum) ranks[row].resize(size);
    constexpr Index run = 64;  // keeps the threads off each other's cache lines
    core::parallel_for((size + run - 1) / run, threads, [&](Index k, int) {
      for (Index draw = k * run; draw < std::min(size, (k + 1) * run); ++draw) rank_draw(stratum, fitted, draw, ranks);
    });
    for (const Index row : stratum) {
      lowest[row] = static_cast<double>(std::count(ranks[row].begin(), ranks[row].end(), 1)) / size;
      highest[row] = static_cast<double>(std::count(ranks[row].begin(), ranks[row].end(), count(stratum))) / size;
    }
  }
  Table table = sample_summaries(fit, std::vector<View>(ranks.begin(), ranks.end()), threads);
  return table.set({"p_lowest", std::move(lowest)}).set({"p_highest", std::move(highest)});
}

Table predictions_table(const Result& fit, const Table& draws, int threads) {
  return sample_summaries(fit, draws_by_row(fit, draws, "predicted"), threads).set(fit.table("fitted")["observed"]);
}

}  // namespace lapwing::posterior
