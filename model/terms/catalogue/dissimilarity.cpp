
#include <atomic>
#include <numbers>

#include "core/graph_data.hpp"
#include "model/terms/blocks.hpp"
#include "model/terms/metrics.hpp"
#include "model/terms/neighbourhood.hpp"
#include "model/terms/spatial.hpp"

namespace lapwing::model {
namespace {

constexpr double boundary_rho = 0.99;

std::vector<Border> borders_of(const SparseMatrix& lower) {
  std::vector<Border> borders;
  const SparseMatrix upper = lower.transposed();
  std::vector<Index> next_entry = lower.start;
  for (Index from = 0; from < upper.rows(); ++from) {
    for (Index e = upper.start[from] + 1; e < upper.start[from + 1]; ++e) {
      borders.push_back({from, upper.column[e], next_entry[upper.column[e]]++});
    }
  }
  return borders;
}

/// The share of each border's weight that is kept, as a function of α.
struct BorderWeights {
  std::vector<Border> borders;
  std::vector<Vector> metrics;
  std::vector<Index> alphas;
  bool binary = true;
  Vector cut_of_border;  ///< With one binary metric: the α beyond which it is a boundary.

  double operator()(Theta theta, Index border) const {
    if (!cut_of_border.empty()) return theta[alphas[0]] <= cut_of_border[border] ? 1 : 0;
    double distance = 0;
    for (Index k = 0; k < count(alphas); ++k) distance += metrics[k][border] * theta[alphas[k]];
    if (!binary) return std::exp(-distance);
    return distance <= std::numbers::ln2 ? 1 : 0;
  }
};

/// Sets each border's cut, and returns the different ones in order. Those that differ only by rounding become one.
Vector set_cuts(BorderWeights& weights) {
  Vector cuts =
      mapped(weights.metrics[0], [](double value) { return value > 0 ? std::numbers::ln2 / value : infinity; });
  weights.cut_of_border = cuts;
  std::sort(cuts.begin(), cuts.end());
  cuts.erase(std::unique(cuts.begin(), cuts.end(), [](double kept, double cut) { return cut <= kept * (1 + 1e-10); }),
             cuts.end());
  for (double& cut : weights.cut_of_border) cut = *(std::upper_bound(cuts.begin(), cuts.end(), cut) - 1);
  return cuts;
}

/// Works a function of α out once for each step that is visited.
std::function<double(Theta)> once_for_each_step(std::function<double(Theta)> function, Index alpha, Vector cuts) {
  auto known = std::make_shared<std::vector<std::atomic<double>>>(cuts.size() + 1);
  for (std::atomic<double>& value : *known) value = not_a_number;
  return [function = std::move(function), alpha, cuts = std::move(cuts), known](Theta theta) {
    std::atomic<double>& value = (*known)[std::lower_bound(cuts.begin(), cuts.end(), theta[alpha]) - cuts.begin()];
    if (std::isnan(value.load())) value = function(theta);
    return value.load();
  };
}

Index add_alpha(TermContext& context, const std::string& metric_name, const Metric& metric, bool binary) {
  std::string name = fmt::format("{}.alpha[{}]", context.prefix(), metric_name);
  std::erase(name, ' ');
  const double at_median = std::numbers::ln2 / metric.median;
  const double limit = binary ? at_median : 50;
  const Index alpha = context.add_hyperparameter({.name = name,
                                                  .default_prior = fmt::format("uniform(0, {})", number_text(limit)),
                                                  .start = 0.5 * std::min(at_median, limit)});

  Problem& problem = context.problem();
  const double least = std::numbers::ln2 / metric.greatest;
  const double first = std::numbers::ln2 / *std::max_element(metric.on_border.begin(), metric.on_border.end());
  for (const auto& [key, value] : {std::pair{"alpha_min", least}, std::pair{"alpha_first_boundary", first}}) {
    problem.description.set(key, Value(problem.description[key]).set(name, value));
  }
  context.note(fmt::format("`{}` has alpha_min = {:.3g}; alone, it makes its first boundary on this map at {:.3g}",
                           name, least, first));
  const Prior* prior = problem.hyperparameters[alpha].prior.get();
  if (binary && prior != nullptr && prior->high() <= first) {
    problem.warnings.push_back(fmt::format(
        "the prior of `{0}` ends before it can make a boundary alone; widen it, as in `{0} ~ uniform(0, {1:.3g})`, or "
        "use `binary=false`",
        name, 2 * first));
  }
  return alpha;
}

/// Leroux's precision at ρ = 0.99, on the weights that are kept.
Block boundary_block(TermContext& context, const std::shared_ptr<const BorderWeights>& weights) {
  const auto graph = neighbourhood_of(context.graph());
  Block block{.pattern = graph->laplacian, .constraints = {.columns = graph->size()}, .depends_on = weights->alphas};
  block.precision = [graph, weights](Theta theta, Span values) {
    for (Index area = 0; area < graph->size(); ++area) values[graph->diagonal(area)] = 1 - boundary_rho;
    for (Index b = 0; b < count(weights->borders); ++b) {
      const Border& border = weights->borders[b];
      values[border.entry] = boundary_rho * (*weights)(theta, b) * graph->laplacian.value[border.entry];
      values[graph->diagonal(border.from)] -= values[border.entry];
      values[graph->diagonal(border.to)] -= values[border.entry];
    }
  };
  const auto log_determinant = factored_log_determinant(block, context.graph().data().memo.get());
  if (competes_with_intercept(context)) block.constraints = overall_sum(block.size());
  block.rank = block.size() - block.constraints.rows();
  // Whatever the weights, the constant vector has eigenvalue 1 − ρ.
  block.log_normaliser = [log_determinant, removed = block.constraints.rows() * std::log(1 - boundary_rho),
                          rank = block.rank](Theta theta) {
    return gaussian_normaliser(log_determinant(theta) - removed, rank);
  };
  return block;
}

void report_borders(TermContext& context, const Layout& areas, const std::shared_ptr<const BorderWeights>& weights) {
  if (context.problem().borders) refuse(context, "a model can have one such term; give it all the metrics");
  Borders& reported = context.problem().borders.emplace();
  for (const Border& border : weights->borders) {
    reported.from.push_back(areas.levels.labels[border.from]);
    reported.to.push_back(areas.levels.labels[border.to]);
  }
  reported.weights = [weights](Theta theta, Span values) {
    for (Index b = 0; b < count(values); ++b) values[b] = (*weights)(theta, b);
  };
}

}  // namespace

/// Lee and Mitchell (2012): neighbours that are unlike each other are smoothed less, or not at all.
void build_dissimilarity(TermContext& context) {
  const std::vector<std::string>& arguments = context.call().arguments;
  if (arguments.size() < 2)
    refuse(context, "it takes the areas and one or more metrics, as in `dissimilarity(id, income)`");
  const Layout areas = by_area(context, arguments[0]);
  require_neighbours(context);
  note_islands(context, "a normal effect with variance 100 sd^2");
  const Index sd = add_sd(context);

  const auto weights = std::make_shared<BorderWeights>();
  weights->borders = borders_of(neighbourhood_of(context.graph())->laplacian);
  weights->binary = context.flag("binary", true);
  for (auto name = arguments.begin() + 1; name != arguments.end(); ++name) {
    if (std::find(arguments.begin() + 1, name, *name) != name)
      refuse(context, fmt::format("`{}` is given twice", *name));
    Metric metric = read_metric(context, *name, areas, weights->borders);
    weights->alphas.push_back(add_alpha(context, *name, metric, weights->binary));
    weights->metrics.push_back(std::move(metric.on_border));
  }

  Block block = boundary_block(context, weights);
  if (weights->binary && weights->alphas.size() == 1) {
    Vector cuts = set_cuts(*weights);
    block.log_normaliser = once_for_each_step(block.log_normaliser, weights->alphas[0], cuts);
    Hyperparameter& alpha = context.problem().hyperparameters[weights->alphas[0]];
    if (alpha.prior) {
      std::erase_if(cuts,
                    [&](double cut) { return cut <= alpha.prior->low() || cut >= alpha.prior->high() * (1 - 1e-10); });
      alpha.steps = std::move(cuts);
    }
  } else if (weights->binary) {
    for (const Index alpha : weights->alphas) context.problem().hyperparameters[alpha].jumps = true;
    context.problem().description.set("discontinuous", true);
  }
  report_borders(context, areas, weights);
  add_field(context, with_sd(std::move(block), sd), areas);
}

}  // namespace lapwing::model
