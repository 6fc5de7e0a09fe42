#include "simulator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace lapwing::testing {
namespace {

using core::square;
using core::Vector;

constexpr int rows = 3;
constexpr int columns = 4;
constexpr int areas = rows * columns;

/// Element i of the k-th eigenvector of the Laplacian of a path of n nodes.
double wave(int k, int i, int n) {
  return std::sqrt((k == 0 ? 1.0 : 2.0) / n) * std::cos(std::numbers::pi * k * (i + 0.5) / n);
}

double wave_eigenvalue(int k, int n) { return square(2 * std::sin(std::numbers::pi * k / (2 * n))); }

/// A field on the lattice that sums to zero, with precision (ρR + (1 − ρ)I) / sd².
Vector lattice_field(double sd, double rho, core::Random& random) {
  Vector field(areas);
  for (int k = 1; k < areas; ++k) {
    const double eigenvalue = wave_eigenvalue(k / columns, rows) + wave_eigenvalue(k % columns, columns);
    const double size = sd * random.normal() / std::sqrt(rho * eigenvalue + 1 - rho);
    for (int i = 0; i < areas; ++i) {
      field[i] += size * wave(k / columns, i / columns, rows) * wave(k % columns, i % columns, columns);
    }
  }
  return field;
}

Vector by_area(const std::function<double(int)>& value) {
  Vector values;
  for (int i = 0; i < areas; ++i) values.push_back(value(i));
  return values;
}

core::Problem problem_of(const std::string& formula, std::vector<Column> data, const ModelOptions& options) {
  static const Graph lattice = Graph::lattice(rows, columns);
  data.emplace_back("id", by_area([](int i) { return i + 1; }));
  return Model(formula, Table(data), lattice, options).problem();
}

}  // namespace

Simulated poisson_bym(core::Random& random) {
  const double intercept = 1 + 0.4 * random.normal();
  const double slope = 0.5 * random.normal();
  const double spatial_precision = random.gamma(3);
  const double iid_precision = random.gamma(3) / 0.5;
  const Vector x = by_area([](int i) { return std::cos(i * i) + 0.5; });
  const Vector field = lattice_field(1 / std::sqrt(spatial_precision), 1, random);
  const Vector predictors =
      by_area([&](int i) { return intercept + slope * x[i] + field[i] + random.normal() / std::sqrt(iid_precision); });
  const Vector y = by_area([&](int i) { return random.poisson(std::exp(predictors[i])); });
  return {problem_of("y ~ x + bym(id)", {{"y", y}, {"x", x}},
                     {.priors = {"intercept ~ normal(1, 0.4)", "x ~ normal(0, 0.5)",
                                 "bym.spatial.precision ~ gamma(3, 1)", "bym.iid.precision ~ gamma(3, 0.5)"}}),
          {{"intercept", intercept},
           {"x", slope},
           {"bym.spatial.precision", spatial_precision},
           {"bym.iid.precision", iid_precision}},
          predictors};
}

Simulated binomial_leroux(core::Random& random) {
  constexpr double trials = 12;
  const double intercept = 0.5 * random.normal();
  const double sd = std::exp(0.5 * random.normal());
  const double rho = random.uniform();
  const Vector field = lattice_field(sd, rho, random);
  const Vector predictors = by_area([&](int i) { return intercept + field[i]; });
  std::vector<std::string> y;
  for (const double predictor : predictors) {
    const auto successes = static_cast<int>(random.binomial(trials, 1 / (1 + std::exp(-predictor))));
    y.push_back(successes < 3 ? "<3" : std::to_string(successes));
  }
  y[5].clear();
  return {problem_of("y ~ leroux(id)", {{"y", y}, {"n", Vector(areas, trials)}},
                     {.family = Family::binomial,
                      .trials = "n",
                      .priors = {"intercept ~ normal(0, 0.5)", "leroux.sd ~ lognormal(0, 0.5)"}}),
          {{"intercept", intercept}, {"leroux.sd", sd}, {"leroux.rho", rho}},
          predictors};
}

Simulated poisson_localised(core::Random& random) {
  constexpr double expected = 3;
  const double sd = std::exp(-1 + 0.4 * random.normal());
  const double delta = 0.2 + 1.8 * random.uniform();
  Vector levels(3);
  random.normals(levels);
  std::sort(levels.begin(), levels.end());
  const double outer = std::exp(-delta) / (1 + 2 * std::exp(-delta));
  const Vector field = lattice_field(sd, 1, random);
  const Vector predictors = by_area([&](int i) {
    const double chance = random.uniform();
    return field[i] + levels[(chance > outer ? 1 : 0) + (chance > 1 - outer ? 1 : 0)];
  });
  const Vector y = by_area([&](int i) { return random.poisson(expected * std::exp(predictors[i])); });
  core::Problem problem =
      problem_of("y ~ offset(log(e)) + localised(id, groups=3)", {{"y", y}, {"e", Vector(areas, expected)}},
                 {.priors = {"localised.sd ~ lognormal(-1, 0.4)", "localised.delta ~ uniform(0.2, 2)"}});
  problem.clusters.value().level_sd = 1;
  return {problem,
          {{"localised.sd", sd},
           {"localised.delta", delta},
           {"localised.level[1]", levels[0]},
           {"localised.level[2]", levels[1]},
           {"localised.level[3]", levels[2]}},
          predictors};
}

}  // namespace lapwing::testing
