#include "lapwing/moran.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "core/printing.hpp"
#include "core/shuffle.hpp"
#include "lapwing/error.hpp"
#include "posterior/areas.hpp"
#include "posterior/autocorrelation.hpp"
#include "posterior/origin.hpp"

namespace lapwing {
namespace {

/// The observed arrangement counts as one of the permutations, so the test is exact (Hope 1968).
double permutation_p_value(const posterior::Autocorrelation& found, const MoranOptions& options) {
  constexpr int run = 64;
  const double observed = found.statistic(found.deviations()) - 1e-12;  // a tie must not hang on rounding
  std::vector<int> as_large((options.permutations - 1) / run + 1);
  core::parallel_for(core::count(as_large), options.threads, [&](core::Index k, int worker) {
    if (worker == 0) core::checkpoint(options.monitor, "permutations", k * run, options.permutations);
    core::Random random(options.seed, k);
    core::Vector deviations = found.deviations();
    for (int left = std::min(run, options.permutations - k * run); left > 0; --left) {
      core::shuffle(deviations, random);
      as_large[k] += found.statistic(deviations) >= observed ? 1 : 0;
    }
  });
  return std::accumulate(as_large.begin(), as_large.end(), 1.0) / (options.permutations + 1.0);
}

Table moran_scatter(const Graph& graph, const core::Vector& values) {
  core::Vector around;
  for (int area = 0; area < core::count(values); ++area) {
    double sum = 0;
    double weight = 0;
    for (std::size_t k = 0; k < graph.neighbours(area).size(); ++k) {
      const double value = values[graph.neighbours(area)[k]];
      if (std::isnan(value)) continue;
      sum += graph.weights(area)[k] * value;
      weight += graph.weights(area)[k];
    }
    around.push_back(weight > 0 ? sum / weight : core::not_a_number);
  }
  return Table({Column::factor("id", graph.ids()), Column("value", values), Column("neighbours", std::move(around))});
}

std::vector<std::string> moran_notes(const Table& data, const Graph& graph, core::View values, std::size_t areas) {
  std::vector<std::string> notes = data.notes();
  notes.insert(notes.end(), graph.notes().begin(), graph.notes().end());
  if (std::count_if(values.begin(), values.end(), [](double value) { return std::isfinite(value); }) > areas) {
    notes.emplace_back("some areas have several rows, which were averaged");
  }
  if (areas < graph.size()) {
    notes.push_back(fmt::format("areas without a value were left out: {} of {}", graph.size() - areas, graph.size()));
  }
  return notes;
}

std::string describe_moran(const Value& record) {
  const auto figure = [&](const char* key) { return core::brief(record[key].number()); };
  std::vector<std::vector<std::string>> lines = {{"I", figure("statistic")},
                                                 {"expected without spatial pattern", figure("expected")},
                                                 {"sd", figure("sd")},
                                                 {"p-value, normal approximation", figure("p_normal")}};
  if (const double permutations = record["permutations"].number(); permutations > 0) {
    lines.push_back({fmt::format("p-value, {:.0f} permutations", permutations), figure("p_value")});
  }
  return fmt::format("Moran's I of {}, over {:.0f} areas\n", record["of"].text(), record["areas"].number()) +
         core::aligned(lines) + core::paragraph("Notes", record["notes"]);
}

Result moran_test(const Table& data, const std::string& id, core::View values, const std::string& what,
                  const Graph& graph, const MoranOptions& options) {
  if (graph.size() == 0) throw InputError("Moran's I needs neighbours; give a graph or a map");
  if (options.permutations < 0) {
    throw InputError(fmt::format("`permutations` is {}; it must be at least 0", options.permutations));
  }
  const std::vector<int> areas = posterior::areas_of_rows(data, id, graph);
  for (std::size_t row = 0; row < areas.size(); ++row) {
    if (areas[row] >= 0 || std::isnan(values[row])) continue;
    throw InputError(fmt::format("{}: the id `{}` is missing", data.where(row), id));
  }
  const posterior::Autocorrelation found(graph, areas, values, options.row_standardise);
  if (!found.obstacle().empty()) throw InputError(fmt::format("no Moran's I of {}: {}", what, found.obstacle()));

  Result result{.kind = "moran"};
  Value& record = result.record;
  record.set("of", what).set("statistic", found.statistic(found.deviations()));
  record.set("expected", found.expected()).set("sd", found.sd());
  record.set("p_value", options.permutations > 0 ? permutation_p_value(found, options) : found.normal_p_value());
  record.set("p_normal", found.normal_p_value()).set("areas", found.deviations().size());
  record.set("permutations", options.permutations).set("seed", options.seed);
  record.set("row_standardise", options.row_standardise).set("warnings", Value::array());
  record.set("notes", moran_notes(data, graph, values, found.deviations().size()));
  result.tables.emplace_back("moran", moran_scatter(graph, found.area_values()));
  result.summary = describe_moran(record);
  return result;
}

}  // namespace

Result moran(const Table& data, std::string_view column, const Graph& graph, const MoranOptions& options) {
  const Column& values = data[column];
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (values.is_missing(row) || std::isfinite(values.numbers()[row])) continue;
    throw InputError(fmt::format("{}: `{}` is `{}`; Moran's I needs a number, or an empty cell", data.where(row),
                                 column, values.text(row)));
  }
  return moran_test(data, options.id.empty() ? "id" : options.id, values.numbers(), fmt::format("`{}`", column), graph,
                    options);
}

Result moran(const Model& model, const Posterior& posterior, const MoranOptions& options) {
  posterior::require_fit_of(model, posterior);
  const Result& fit = posterior.result();
  Result result =
      moran_test(model.data(), options.id.empty() ? posterior::area_column_of(model) : options.id,
                 fit.table("fitted")["residual_pearson"].numbers(), "the Pearson residuals", model.graph(), options);
  result.record.set("model", fit.record["model"]).set("warnings", fit.warnings());
  return result;
}

}  // namespace lapwing
