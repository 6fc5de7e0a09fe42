#include "posterior/summaries.hpp"

#include <algorithm>
#include <cmath>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"

namespace lapwing::posterior {

void for_each_row(std::size_t rows, int threads, const std::function<void(std::size_t)>& task) {
  constexpr std::size_t run = 1024;
  core::parallel_for(static_cast<core::Index>((rows + run - 1) / run), threads, [&](core::Index k, int) {
    for (std::size_t row = k * run; row < std::min(rows, (k + 1) * run); ++row) task(row);
  });
}

void add_summaries(Table& table, std::span<const Marginal> marginals, const SummaryOptions& options, int threads) {
  std::vector<std::string> names = {"mean", "sd", "mode"};
  core::Vector probits;
  for (const double probability : options.quantiles) {
    names.push_back('q' + core::number_text(probability));
    probits.push_back(core::probit(probability));
  }
  names.insert(names.end(), {"hpd_low", "hpd_high"});

  const core::PeakFinder peak_of(options.level);
  std::vector<core::Vector> columns(names.size(), core::Vector(marginals.size()));
  for_each_row(marginals.size(), threads, [&](std::size_t row) {
    const Marginal& marginal = marginals[row];
    auto column = columns.begin();
    const auto put = [&](double value) { (*column++)[row] = value; };
    put(marginal.mean());
    put(marginal.sd());
    const auto [mode, hpd] = peak_of(marginal);
    put(mode);
    for (const double z : probits)
      put(core::apply(core::MarginalAccess::link(marginal), core::argument_at(marginal, z)));
    put(hpd.low);
    put(hpd.high);
  });
  for (std::size_t k = 0; k < names.size(); ++k) table.set({names[k], std::move(columns[k])});
}

void add_exceedance(Table& table, const std::string& name, std::span<const Marginal> marginals, double threshold) {
  core::Vector chances;
  for (const Marginal& marginal : marginals) chances.push_back(marginal.exceedance(threshold));
  table.set({name, std::move(chances)});
}

Table side_by_side(const Table& labels, const Table& figures, Table first) {
  for (const Column& column : labels.columns()) {
    std::string name = column.name();
    while (first.find(name) != nullptr || figures.find(name) != nullptr) name.insert(0, "data.");
    first.set(column.renamed(name));
  }
  for (const Column& column : figures.columns()) first.set(column);
  return first;
}

Column multiplied(const Column& column, double factor) {
  core::Vector cells(column.numbers().begin(), column.numbers().end());
  for (double& cell : cells) cell *= factor;
  return {column.name(), std::move(cells)};
}

}  // namespace lapwing::posterior
