#include "lapwing/merge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/mixing.hpp"
#include "core/printing.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "posterior/describe.hpp"
#include "posterior/joint/extend.hpp"
#include "posterior/ratios.hpp"
#include "posterior/scale.hpp"
#include "posterior/summaries.hpp"

namespace lapwing {
namespace {

using core::count;
using core::Index;
using core::Vector;
using Fits = std::span<const Posterior>;

bool same_cells(const Column& left, const Column& right) {
  for (std::size_t row = 0; row < left.size(); ++row) {
    const bool is_close = std::abs(left.numbers()[row] - right.numbers()[row]) <= 1e-9 * std::abs(left.numbers()[row]);
    if (!is_close && left.text(row) != right.text(row)) return false;
  }
  return true;
}

bool all_have(Fits fits, const Column& column) {
  return std::ranges::all_of(fits, [&](const Posterior& fit) {
    const Column* own = fit.result().table("fitted").find(column.name());
    return own != nullptr && same_cells(*own, column);
  });
}

void require_alike(Fits fits) {
  if (fits.size() < 2) throw InputError("merging needs two fits or more");
  const Result& first = fits[0].result();
  const Table labels = posterior::row_labels(first);
  for (Index k = 1; k < count(fits); ++k) {
    const Result& other = fits[k].result();
    const auto require = [&](bool same, const std::string& what) {
      if (!same)
        throw InputError(
            fmt::format("fits 1 and {} differ in {}; merge fits of the same rows, in the same order", k + 1, what));
    };
    require(other.table("fitted").rows() == labels.rows(), "their number of rows");
    const auto link_of = [](const Posterior& fit) {
      for (const Marginal& row : fit.data().fitted) {
        if (core::MarginalAccess::knots(row).size() > 1) return core::MarginalAccess::link(row).kind;
      }
      return core::MarginalLink::Kind::identity;
    };
    const std::string& scale = first.record["summary"]["scale"].text();
    const std::string& own = other.record["summary"]["scale"].text();
    require(link_of(fits[k]) == link_of(fits[0]) && (own == scale || own.empty() || scale.empty()),
            "the scale of their fitted values");
    for (const Column& column : labels.columns()) {
      const Column* cells = other.table("fitted").find(column.name());
      require(cells == nullptr || same_cells(*cells, column), fmt::format("the column `{}`", column.name()));
    }
  }
}

/// The weights that maximise Σ log Σ w p over the rows, by steps of EM that lengthen for as long as they gain.
Vector best_mixture(const std::vector<Vector>& densities) {
  const Index size = count(densities[0]);
  Vector weights(size, 1.0 / size);
  Vector trial = weights;
  Vector slopes;
  double best = -core::infinity;
  for (double power = 1;;) {
    double score = 0;
    Vector found(size);
    for (const Vector& row : densities) {
      const double mixed = std::inner_product(row.begin(), row.end(), trial.begin(), 0.0);
      score += std::log(mixed);
      for (Index k = 0; k < size; ++k) found[k] += row[k] / mixed / count(densities);
    }
    const bool gains = score > best;
    if (!gains && power == 1) return weights;
    if (gains) std::tie(best, weights, slopes) = std::tuple(score, trial, found);
    power = gains ? 2 * power : 1;
    // The score is concave, so its largest slope bounds what is left to gain.
    const double steepest = std::ranges::max(slopes);
    if ((steepest - 1) * count(densities) < 1e-4) return weights;
    for (Index k = 0; k < size; ++k) trial[k] = std::max(weights[k] * std::pow(slopes[k] / steepest, power), 1e-12);
    const double total = std::accumulate(trial.begin(), trial.end(), 0.0);
    for (double& weight : trial) weight /= total;
  }
}

/// Those under which the fits best predict each response from the others (Yao, Vehtari, Simpson and Gelman 2018).
Vector stacking_weights(Fits fits) {
  const Table& first = fits[0].result().table("fitted");
  if (!all_have(fits, first["observed"]))
    throw InputError("stacking compares fits of the same responses; for imputed ones use equal weights");
  std::vector<Vector> densities;
  for (std::size_t row = 0; row < first.rows(); ++row) {
    Vector logs;
    for (const Posterior& fit : fits) logs.push_back(fit.result().table("fitted")["log_cpo"].numbers()[row]);
    const auto unknown = std::ranges::count_if(logs, [](double value) { return std::isnan(value); });
    if (unknown == count(fits)) continue;
    if (unknown > 0)
      throw InputError(fmt::format(
          "stacking needs `log_cpo` from every fit, and one lacks it in row {}; use the method `nested`", row + 1));
    const double top = std::ranges::max(logs);
    for (double& value : logs) value = std::exp(value - top);
    densities.push_back(std::move(logs));
  }
  if (densities.empty()) throw InputError("stacking needs `log_cpo`, which these fits lack; use the method `nested`");
  return best_mixture(densities);
}

Vector merging_weights(Fits fits, const MergeOptions& options) {
  if (options.stacking && !options.weights.empty()) throw InputError("give either weights or stacking");
  Vector weights = options.stacking          ? stacking_weights(fits)
                   : options.weights.empty() ? Vector(fits.size(), 1)
                                             : options.weights;
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (weights.size() != fits.size() || std::ranges::min(weights) < 0 || !(total > 0 && std::isfinite(total))) {
    throw InputError(fmt::format(
        "the option `weights` needs a number, 0 or more, for each of the {} fits, and not all 0", fits.size()));
  }
  for (double& weight : weights) weight /= total;
  return weights;
}

class Merger {
 public:
  Merger(Fits fits, const MergeOptions& options)
      : fits_(fits),
        weights_(merging_weights(fits, options)),
        summary_(posterior::summary_options_of(fits[0].result())),
        threads_(options.threads) {}

  const Vector& weights() const { return weights_; }
  std::vector<std::string> left_out;

  /// Mixes the rows of a table that every fit has, matched by the `keys`, and returns those columns with the summaries.
  template <class MarginalsOf>
  Table mixed(const std::string& name, const std::vector<std::string>& keys, const MarginalsOf& marginals_of,
              std::vector<Marginal>& marginals) {
    std::map<std::vector<std::string>, std::vector<const Marginal*>> parts;
    std::vector<const std::vector<const Marginal*>*> of_row;
    for (const Posterior& fit : fits_) {
      const Table& table = fit.result().table(name);
      for (std::size_t row = 0; row < table.rows(); ++row) {
        std::vector<std::string> key;
        for (const std::string& column : keys) key.push_back(table[column].text(row));
        parts[key].push_back(&marginals_of(fit.data())[row]);
        if (&fit == fits_.data()) of_row.push_back(&parts[key]);
      }
    }
    for (const auto& [key, found] : parts) {
      if (found.size() != fits_.size() && (left_out.empty() || left_out.back() != key[0])) left_out.push_back(key[0]);
    }
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < of_row.size(); ++row) {
      if (of_row[row]->size() == fits_.size()) rows.push_back(row);
    }
    marginals.resize(rows.size());
    posterior::for_each_row(rows.size(), threads_,
                            [&](std::size_t k) { marginals[k] = core::mixture_of(*of_row[rows[k]], weights_); });
    Table table;
    for (const std::string& column : keys) table.set(fits_[0].result().table(name)[column].select(rows));
    posterior::add_summaries(table, marginals, summary_, threads_);
    return table;
  }

  /// The weighted mean of a column of a table, or with `logged` that of its exponential.
  Column averaged(const std::string& table, const std::string& name, bool logged = false) const {
    Vector cells(fits_[0].result().table(table).rows());
    for (std::size_t row = 0; row < cells.size(); ++row) {
      const auto cell = [&](Index k) { return fits_[k].result().table(table)[name].numbers()[row]; };
      double top = cell(0);
      for (Index k = 0; k < count(fits_); ++k) top = std::max(top, cell(k));
      for (Index k = 0; k < count(fits_); ++k) cells[row] += weights_[k] * (logged ? std::exp(cell(k) - top) : cell(k));
      if (logged) cells[row] = top + std::log(cells[row]);
    }
    return {name, std::move(cells)};
  }

 private:
  Fits fits_;
  Vector weights_;
  SummaryOptions summary_;
  int threads_;
};

Table merged_fitted(Fits fits, Merger& merger, core::Fitted& merged) {
  const Table& first = fits[0].result().table("fitted");
  const posterior::Scale scale = posterior::scale_in(merged.result.record["summary"]);
  const Table figures = merger.mixed("fitted", {"row"}, std::mem_fn(&core::Fitted::fitted), merged.fitted);
  Table table = posterior::row_labels(fits[0].result());
  for (const Column& column : std::span(figures.columns()).subspan(1))
    table.set(posterior::multiplied(column, scale.per));
  posterior::add_exceedance(table, "p_exceed", merged.fitted, scale.threshold / scale.per);
  table.set(merger.averaged("fitted", "count"));
  for (const char* name : {"observed", "expected", "name"}) {
    if (const Column* column = first.find(name))
      table.set(all_have(fits, *column) ? *column : Column(name, Vector(first.rows(), core::not_a_number)));
  }
  const bool same_responses = all_have(fits, first["observed"]);
  return table.set(same_responses ? merger.averaged("fitted", "log_cpo", true)
                                  : Column("log_cpo", Vector(first.rows(), core::not_a_number)));
}

void merge_derived(Fits fits, Merger& merger, core::Fitted& merged) {
  const Value& derived = fits[0].result().record["derived"];
  for (const std::string& name : derived.keys()) {
    const auto has_it = [&](const Posterior& fit) {
      return fit.data().derived.contains(name) &&
             fit.result().record["derived"][name]["expression"].text() == derived[name]["expression"].text();
    };
    if (!std::ranges::all_of(fits, has_it)) {
      merger.left_out.push_back("derived_" + name);
      continue;
    }
    std::vector<std::string> by;
    for (const Value& column : derived[name]["by"].items()) by.push_back(column.text());
    std::vector<Marginal>& marginals = merged.derived[name];
    Table table = merger.mixed(
        "derived_" + name, by, [&](const core::Fitted& fit) -> auto& { return fit.derived.at(name); }, marginals);
    posterior::add_exceedance(table, "p_exceed", marginals, derived[name]["exceed"].number());
    posterior::add_exceedance(table, "p_positive", marginals, 0);
    merged.result.tables.emplace_back("derived_" + name, std::move(table));
    merged.result.record.set("derived", Value(merged.result.record["derived"]).set(name, derived[name]));
  }
}

}  // namespace

Posterior merge(Fits fits, const MergeOptions& options) {
  const core::Stopwatch watch;
  require_alike(fits);
  Merger merger(fits, options);
  const Result& first = fits[0].result();
  core::Fitted merged{.result = {.kind = "fit"}};
  Result& result = merged.result;
  result.record.set("format_version", first.record["format_version"]).set("summary", first.record["summary"]);

  Table parameters = merger.mixed("parameters", {"name"}, std::mem_fn(&core::Fitted::parameters), merged.parameters);
  Table effects = merger.mixed("effects", {"term", "level"}, std::mem_fn(&core::Fitted::effects), merged.effects);
  posterior::add_exceedance(parameters, "p_positive", merged.parameters, 0);
  posterior::add_exceedance(effects, "p_positive", merged.effects, 0);
  result.tables = {{"parameters", parameters}, {"fitted", merged_fitted(fits, merger, merged)}, {"effects", effects}};
  std::vector<std::string> coefficients;
  for (const Value& name : first.record["model"]["coefficients"].items()) {
    if (std::ranges::count(merger.left_out, name.text()) == 0) coefficients.push_back(name.text());
  }
  posterior::add_ratios(merged, count(coefficients), posterior::summary_options_of(first), options.threads);
  merge_derived(fits, merger, merged);

  std::vector<std::string> formulas;
  std::vector<std::vector<std::string>> lines;
  for (Index k = 0; k < count(fits); ++k) {
    formulas.push_back(fits[k].result().record["model"]["formula"].text());
    lines.push_back({formulas.back(), core::brief(merger.weights()[k], 3)});
  }
  result.record.set("model", Value(first.record["model"]).set("coefficients", coefficients))
      .set("priors", Value::object());
  result.record.set("method", Value()
                                  .set("name", "merged")
                                  .set("formulas", formulas)
                                  .set("weights", merger.weights())
                                  .set("stacking", options.stacking));
  result.record.set("criteria", Value::object()).set("diagnostics", Value::object());
  result.record.set("warnings", Value::array()).set("notes", Value::array());
  result.record.set("seconds", Value().set("read", 0).set("fit", watch.seconds()).set("write", 0));
  for (Index k = 0; k < count(fits); ++k) {
    for (const std::string& warning : fits[k].result().warnings())
      posterior::add_warning(result, fmt::format("fit {}: {}", k + 1, warning));
  }
  std::vector<std::size_t> restatements;
  for (std::size_t row = 0; row < parameters.rows(); ++row) {
    if (const std::string name = parameters["name"].text(row);
        core::parameter_key(name) != name && name.find(' ') == std::string::npos)
      restatements.push_back(row);
  }
  result.summary = posterior::describe_fit(result, restatements) + "\nWeights\n" + core::aligned(lines);
  if (!merger.left_out.empty())
    posterior::add_notes(result, {"left out, as not every fit has them: " + core::listed(merger.left_out, 20)});
  return Posterior(std::make_shared<const core::Fitted>(std::move(merged)));
}

}  // namespace lapwing
