#include "mcmc/summary/convergence.hpp"

#include <fmt/core.h>

#include "core/parallel.hpp"
#include "core/table_builder.hpp"

namespace lapwing::mcmc {
namespace {

struct ChainFigures {
  std::string name;
  Mixing mixing;
  double autocorrelation = 0;
  double geweke = 0;  // of the chain in which it is largest
  double naive_error = 0;
  double time_series_error = 0;
};

ChainFigures figures_of(const Parameter& parameter, Series series) {
  ChainFigures figures{parameter.name,     mixing(series),      autocorrelation(series),
                       core::not_a_number, naive_error(series), time_series_error(series)};
  for (Index k = 0; k < series.chains; ++k) {
    const double z = geweke(series.chain(k));
    if (std::isnan(figures.geweke) || std::abs(z) > std::abs(figures.geweke)) figures.geweke = z;
  }
  return figures;
}

Table table_of(const std::vector<ChainFigures>& rows, double seconds) {
  core::TableBuilder table{core::text_column("name"), "rhat",   "ess_bulk", "ess_tail",      "ess_per_second",
                           "autocorrelation",         "geweke", "se_naive", "se_time_series"};
  for (const auto& [name, mixing, autocorrelation, geweke, naive, time_series] : rows) {
    table.add({name, mixing.rhat, mixing.ess_bulk, mixing.ess_tail, mixing.ess_bulk / seconds, autocorrelation, geweke,
               naive, time_series});
  }
  return table.table();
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

void diagnose_chains(const Draws& draws, double seconds, int threads, const Tuning& tuning,
                     core::Inference& inference) {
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
  if (rhat.value > tuning.greatest_rhat) {
    inference.warnings.push_back(fmt::format(
        "the chains have not mixed: R-hat is {:.3f} for `{}`, and should be below {}; raise `warmup` and `draws`",
        rhat.value, rhat.name, tuning.greatest_rhat));
  }
  const Worst& least = tail.value < bulk.value ? tail : bulk;
  if (std::isnan(least.value)) {
    inference.warnings.emplace_back("the chains are too short, or moved too little, to be judged; raise `draws`");
  } else if (least.value < tuning.least_effective_size) {
    inference.warnings.push_back(
        fmt::format("the chains are short: `{}` has only {:.0f} effective draws, and needs {}; raise `draws` or `thin`",
                    least.name, std::floor(least.value), tuning.least_effective_size));
  }
}

}  // namespace lapwing::mcmc
