#include "mcmc/summary/review.hpp"

#include <fmt/core.h>

#include "core/parallel.hpp"

namespace lapwing::mcmc {
namespace {

// The advice of Vehtari and others (2021).
constexpr double greatest_rhat = 1.01;
constexpr double least_effective_size = 400;

struct ChainFigures {
  std::string name;
  Mixing mixing;
  double autocorrelation = 0;
  double geweke = 0;  // of the chain in which it is largest
  double naive_error = 0;
  double time_series_error = 0;
};

ChainFigures figures_of(const Parameter& parameter, Series series) {
  ChainFigures figures{parameter.name,           {}, autocorrelation(series), core::not_a_number, naive_error(series),
                       time_series_error(series)};
  figures.mixing = mixing(series);
  for (Index k = 0; k < series.chains; ++k) {
    const double z = geweke(series.chain(k));
    if (std::isnan(figures.geweke) || std::abs(z) > std::abs(figures.geweke)) figures.geweke = z;
  }
  return figures;
}

Table table_of(const std::vector<ChainFigures>& rows, double seconds) {
  std::vector<std::string> names;
  for (const ChainFigures& row : rows) names.push_back(row.name);
  Table table({Column::factor("name", names)});
  const auto add = [&](const char* name, const auto& figure) {
    Vector values;
    for (const ChainFigures& row : rows) values.push_back(figure(row));
    table.set(Column(name, std::move(values)));
  };
  add("rhat", [](const ChainFigures& row) { return row.mixing.rhat; });
  add("ess_bulk", [](const ChainFigures& row) { return row.mixing.ess_bulk; });
  add("ess_tail", [](const ChainFigures& row) { return row.mixing.ess_tail; });
  add("ess_per_second", [&](const ChainFigures& row) { return row.mixing.ess_bulk / seconds; });
  add("autocorrelation", std::mem_fn(&ChainFigures::autocorrelation));
  add("geweke", std::mem_fn(&ChainFigures::geweke));
  add("se_naive", std::mem_fn(&ChainFigures::naive_error));
  add("se_time_series", std::mem_fn(&ChainFigures::time_series_error));
  return table;
}

/// The extreme of one figure over the parameters that have it.
struct Worst {
  double value = core::not_a_number;
  std::string name;
};
Worst worst_of(const std::vector<ChainFigures>& rows, double Mixing::*figure, double direction) {
  Worst worst;
  for (const ChainFigures& row : rows) {
    const double value = row.mixing.*figure;
    if (!std::isnan(value) && !(direction * value <= direction * worst.value)) worst = {value, row.name};
  }
  return worst;
}

}  // namespace

void review_chains(const Draws& draws, double seconds, int threads, core::Inference& inference) {
  std::vector<ChainFigures> rows(draws.parameters().size());
  core::parallel_for(count(rows), threads,
                     [&](Index k, int) { rows[k] = figures_of(draws.parameters()[k], draws.series(k)); });
  inference.tables.emplace_back("chains", table_of(rows, seconds));
  if (rows.empty()) {
    inference.notes.emplace_back("the model has no free parameter, so the mixing of its chains was not judged");
    return;
  }

  const Worst rhat = worst_of(rows, &Mixing::rhat, 1);
  const Worst bulk = worst_of(rows, &Mixing::ess_bulk, -1);
  const Worst tail = worst_of(rows, &Mixing::ess_tail, -1);
  inference.diagnostics.set("max_rhat", rhat.value).set("min_ess_bulk", bulk.value).set("min_ess_tail", tail.value);
  inference.diagnostics.set("min_ess_per_second", bulk.value / seconds);
  if (rhat.value > greatest_rhat) {
    inference.warnings.push_back(fmt::format(
        "the chains have not mixed: R-hat is {:.3f} for `{}`, and should be below {}; raise `warmup` and `draws`",
        rhat.value, rhat.name, greatest_rhat));
  }
  const Worst& least = tail.value < bulk.value ? tail : bulk;
  if (std::isnan(least.value)) {
    inference.warnings.emplace_back("the chains are too short, or moved too little, to be judged; raise `draws`");
  } else if (least.value < least_effective_size) {
    inference.warnings.push_back(
        fmt::format("the chains are short: `{}` has only {:.0f} effective draws, and needs {}; raise `draws` or `thin`",
                    least.name, std::floor(least.value), least_effective_size));
  }
}

}  // namespace lapwing::mcmc
