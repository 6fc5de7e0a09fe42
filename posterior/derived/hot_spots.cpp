#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "core/marginal.hpp"
#include "core/strings.hpp"
#include "lapwing/error.hpp"
#include "options/table.hpp"
#include "posterior/derived/derive.hpp"
#include "posterior/derived/source.hpp"
#include "posterior/joint/extend.hpp"
#include "posterior/scale.hpp"
#include "posterior/summaries.hpp"

namespace lapwing {
namespace {

using core::count;
using core::Index;
using core::Vector;

/// What is compared with the threshold: a row of `labels` and a chance for each group of the program's one quantity.
struct Candidates {
  posterior::Program program;
  Table labels;
  Vector chances;
  double threshold = 0;  ///< As it is reported.
  double cut = 0;        ///< On the quantity's own scale.
};

Candidates candidates_in(const Model& model, const Result& fit, const std::string& derived) {
  if (!derived.empty()) {
    const Table& table = fit.table("derived_" + derived);
    const double threshold = fit.record["derived"][derived]["exceed"].number();
    Candidates found{
        posterior::compile_derived(model, posterior::derivations_in(fit, derived)), {}, {}, threshold, threshold};
    for (const Value& name : fit.record["derived"][derived]["by"].items()) found.labels.set(table[name.text()]);
    found.chances.assign(table["p_exceed"].numbers().begin(), table["p_exceed"].numbers().end());
    return found;
  }
  const std::vector<std::size_t> rows = model::rows_in_use(model.problem());
  const posterior::Scale scale = posterior::scale_in(fit.record["summary"]);
  Candidates found{posterior::Program(model, {}),
                   posterior::row_labels(fit).select(rows),
                   {},
                   scale.threshold,
                   core::unapply(core::link_of(model.problem().likelihood.response(0)), scale.threshold / scale.per)};
  if (!std::isfinite(found.cut)) {
    throw InputError(fmt::format(
        "hot spots need a threshold that fitted values can lie on either side of, not {}; set the option `exceed`",
        scale.threshold));
  }
  found.program.add_predictors(false);
  for (const std::size_t row : rows) found.chances.push_back(fit.table("fitted")["p_exceed"].numbers()[row]);
  return found;
}

/// For each place in the order, the probability that it and all before it exceed the cut: the excursion function of
/// Bolin and Lindgren (2015). A draw need only say where it first fails.
Vector joint_chances(const Candidates& candidates, const std::vector<Index>& order, posterior::DrawSource& source,
                     Index draws) {
  std::vector<std::atomic<Index>> first_failures(order.size() + 1);
  source.run(draws, [&](Index, const posterior::Evaluator& evaluator) {
    const Vector values = evaluator.values(candidates.program.quantities[0].root);
    for (int lane = 0; lane < evaluator.draws(); ++lane) {
      const auto fails = [&](std::size_t k) { return !(values[k * evaluator.lanes() + lane] > candidates.cut); };
      ++first_failures[std::ranges::find_if(order, fails) - order.begin()];
    }
  });
  const double taken = std::accumulate(first_failures.begin(), first_failures.end(), 0.0);
  Vector chances;
  for (double left = taken; chances.size() < order.size();)
    chances.push_back((left -= first_failures[chances.size()]) / taken);
  return chances;
}

}  // namespace

Posterior with_hot_spots(const Model& model, const Posterior& posterior, const HotSpotOptions& options) {
  posterior::require_joint_posterior(model, posterior, options.monte_carlo, "hot spots");
  HotSpotOptions given = options;
  options::check_ranges(options::table(given));
  core::Fitted fit = posterior.data();
  Result& result = fit.result;
  if (!options.of.empty()) posterior::derivations_in(result, options.of);
  const Candidates candidates = candidates_in(model, result, options.of);
  const auto chance = [&](Index k) { return std::isnan(candidates.chances[k]) ? 0 : candidates.chances[k]; };
  std::vector<Index> order(candidates.chances.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), chance);
  posterior::DrawSource source(candidates.program, posterior, options.monte_carlo);
  const Index draws = source.ready() >= 0.9 * options.monte_carlo.draws ? source.ready() : options.monte_carlo.draws;
  const Vector joint = joint_chances(candidates, order, source, draws);

  // The mean chance of not exceeding, down the order, is the false discovery rate (Newton and others 2004).
  std::array<Vector, 4> columns;
  columns.fill(Vector(order.size()));
  auto& [p_joint, rate, in_joint_set, in_rate_set] = columns;
  double false_discoveries = 0;
  for (Index place = 0; place < count(order); ++place) {
    const Index k = order[place];
    p_joint[k] = std::min(joint[place], chance(k));
    rate[k] = (false_discoveries += 1 - chance(k)) / (place + 1);
    in_joint_set[k] = p_joint[k] >= options.probability ? 1 : 0;
    in_rate_set[k] = rate[k] <= options.false_discovery ? 1 : 0;
  }
  const Table figures({{"p_exceed", candidates.chances},
                       {"p_joint", p_joint},
                       {"fdr", rate},
                       {"in_joint_set", in_joint_set},
                       {"in_fdr_set", in_rate_set}});
  posterior::put_table(result, "hot_spots", posterior::side_by_side(candidates.labels, figures));
  const std::size_t jointly = std::ranges::count(in_joint_set, 1);
  const std::size_t by_rate = std::ranges::count(in_rate_set, 1);
  Value record = Value().set("of", options.of.empty() ? Value() : options.of).set("exceed", candidates.threshold);
  record.set("probability", options.probability).set("false_discovery", options.false_discovery);
  result.record.set("hot_spots", record.set("joint_set", jointly).set("fdr_set", by_rate).set("draws", draws));
  result.summary += fmt::format(
      "\nHot spots{}, above {:.4g}\n  {} all exceed it with probability {:g}; {} with a false discovery rate of {:g}\n",
      options.of.empty() ? "" : " of " + options.of, candidates.threshold, core::counted(jointly, "row"),
      options.probability, by_rate, options.false_discovery);
  if (!source.warning().empty()) posterior::add_warning(result, source.warning());
  return Posterior(std::make_shared<const core::Fitted>(std::move(fit)));
}

}  // namespace lapwing
