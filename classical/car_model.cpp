#include "classical/car_model.hpp"

#include <array>

namespace lapwing::classical {
namespace {

/// Why the problem is not a plain Poisson car() model; empty if it is one.
std::string model_obstacle(const Problem& problem) {
  const std::vector<Term>& terms = problem.terms;
  if (!problem.likelihood.is_poisson() || problem.compound) {
    const std::string& family = problem.description["family"].text();
    return family != "poisson" ? fmt::format("the {} family", family) : "weights, or another link, family or prior";
  }
  if (terms.empty()) return "no latent term";
  for (const Term& term : terms) {
    if (term.structure != Term::Structure::proper_car) return fmt::format("the term `{}`", term.text);
  }
  if (terms.size() > 1) return "several latent terms";
  if (problem.prior_only) return "no responses";
  const Block& field = problem.blocks.front();
  if (field.constraints.rows() > 0 || !field.pins.empty()) return "a constrained or intrinsic field";
  if (problem.likelihood.exact < problem.likelihood.observed) return "counts that are known only as intervals";
  return {};
}

[[noreturn]] void refuse_model(Method method, std::string_view obstacle) {
  throw InputError(
      fmt::format("the method `{}` is for Poisson counts, one to an area, with a single `car(id)` term, but this model "
                  "has {}; use the method `mode` for point estimates of any model",
                  name_of(method), obstacle));
}

// The field's precision is K at σ = 1, which is linear in γ.
void read_structure(CarModel& model) {
  const SparseMatrix& pattern = model.field->pattern;
  Vector values(pattern.entries());
  constexpr double gamma = 0.5;
  model.field->precision(std::array{1.0, gamma}, values);
  std::vector<Entry> entries;
  for (Index i = 0; i < pattern.rows(); ++i) {
    const Index diagonal = pattern.start[i + 1] - 1;
    model.degrees.push_back(values[diagonal]);
    for (Index e = pattern.start[i]; e < diagonal; ++e) {
      entries.push_back({i, pattern.column[e], -values[e] / gamma});
      entries.push_back({pattern.column[e], i, -values[e] / gamma});
    }
  }
  model.weights = SparseMatrix::from_entries(pattern.rows(), pattern.rows(), entries);
}

void read_sites(const Problem& problem, Method method, CarModel& model) {
  const SparseMatrix& design = problem.design;
  const Index areas = model.areas();
  model.design.assign(problem.coefficient_names.size(), Vector(areas));
  model.log_expected.assign(areas, 0);
  model.counts.assign(areas, not_a_number);
  std::vector<bool> taken(areas);
  for (Index site = 0; site < problem.sites(); ++site) {
    const Index first = design.start[site];
    if (first == design.start[site + 1] || design.column[first] >= areas || design.value[first] != 1) {
      refuse_model(method, "a varying slope");
    }
    const Index area = model.area_of_site.emplace_back(design.column[first]);
    if (taken[area]) refuse_model(method, fmt::format("several rows for `{}`", problem.effects.front().levels[area]));
    taken[area] = true;
    for (Index e = first + 1; e < design.start[site + 1]; ++e)
      model.design[design.column[e] - areas][area] = design.value[e];
    if (site >= problem.likelihood.exact) continue;
    model.counts[area] = problem.likelihood.y[site];
    model.log_expected[area] = problem.likelihood.offset[site];
  }
}

}  // namespace

Vector CarModel::trend(View beta) const {
  Vector sum(areas());
  for (Index j = 0; j < count(design); ++j) {
    for (Index i = 0; i < areas(); ++i) sum[i] += beta[j] * design[j][i];
  }
  return sum;
}

Vector CarModel::neighbour_sums(View x) const {
  Vector sums(areas());
  for (Index i = 0; i < areas(); ++i) sums[i] = weights.row_times(i, x);
  return sums;
}

Vector CarModel::times_structure(double gamma, View x) const {
  Vector product = neighbour_sums(x);
  for (Index i = 0; i < areas(); ++i) product[i] = degrees[i] * x[i] - gamma * product[i];
  return product;
}

double CarModel::log_determinant(double gamma) const { return 2 * field->log_normaliser(std::array{1.0, gamma}); }

bool CarModel::factor(Factor& factor, double variance, double gamma, View curvature) const {
  Vector values(field->pattern.entries());
  field->precision(std::array{std::sqrt(variance), gamma}, values);
  for (Index i = 0; i < count(curvature); ++i) values[field->pattern.start[i + 1] - 1] += curvature[i];
  return factor.factor(values) == 0;
}

// K is a sum of squares, |γ| w (x_i ∓ x_j)² for each border and the rest on the diagonal. One normal variate for each
// square gives b ~ N(0, K/σ²), and then σ²K⁻¹b is the draw (Papandreou and Yuille 2010).
Vector CarModel::draw_field(Factor& factor, double variance, double gamma, Random& random) const {
  Vector x(areas());
  for (Index i = 0; i < areas(); ++i) {
    double rest = degrees[i];
    for (Index e = weights.start[i]; e < weights.start[i + 1]; ++e) {
      const double weight = std::abs(gamma) * weights.value[e];
      rest -= weight;
      if (weights.column[e] > i) continue;
      const double noise = std::sqrt(weight / variance) * random.normal();
      x[i] += noise;
      x[weights.column[e]] += gamma > 0 ? -noise : noise;
    }
    x[i] += std::sqrt(std::max(rest, 0.0) / variance) * random.normal();
  }
  factor.solve(x);
  return x;
}

CarModel car_model_of(const Problem& problem, Method method) {
  if (const std::string obstacle = model_obstacle(problem); !obstacle.empty()) refuse_model(method, obstacle);
  const Block& field = problem.blocks.front();
  CarModel model{.field = &field,
                 .analysis = Analysis(field.pattern, 0, 0, problem.memo.get()),
                 .fixed_gamma = problem.hyperparameters[1].fixed};
  if (const std::optional<double> sd = problem.hyperparameters[0].fixed) model.fixed_variance = square(*sd);
  read_structure(model);
  read_sites(problem, method, model);
  const auto lacking = std::ranges::find_if(model.counts, [](double y) { return std::isnan(y); });
  if (method == Method::yasui_lele && lacking != model.counts.end()) {
    throw InputError(
        fmt::format("the method `yasui-lele` needs a count in every area, and `{}` has none; use the method "
                    "`clayton-kaldor` or `mode`",
                    problem.effects.front().levels[lacking - model.counts.begin()]));
  }
  return model;
}

}  // namespace lapwing::classical
