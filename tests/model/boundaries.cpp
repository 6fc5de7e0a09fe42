#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "dense.hpp"
#include "lapwing/read.hpp"
#include "model/terms/metrics.hpp"
#include "support/files.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;

namespace {

Dense boundary_covariance(const Dense& weights) {
  return covariance_of(0.99 * laplacian(weights) + 0.01 * identity(weights.rows()), ones_row(weights.rows()));
}

/// The graph's weights, each times what exp(−α|Δz| − β|Δid|) leaves of it.
Dense kept_weights(double alpha, double beta, bool binary) {
  const Table data = long_table(12);
  const core::View z = data["z"].numbers();
  Dense weights = archipelago();
  for (int i = 0; i < 12; ++i) {
    for (int j = 0; j < 12; ++j) {
      const double kept = std::exp(-alpha * std::abs(z[i] - z[j]) - beta * std::abs(i - j));
      weights(i, j) *= binary ? std::round(kept) : kept;
    }
  }
  return weights;
}

core::Problem with_metrics(const std::string& arguments) {
  return problem_of("dissimilarity(id, " + arguments + ", name=d)", long_table(12), graph_of(archipelago()));
}

core::Problem with_river(const core::Vector& from, const core::Vector& to, const core::Vector& river) {
  return problem_of("dissimilarity(id, river, binary=false, name=d)", long_table(3), graph_of(lattice_weights(1, 3)),
                    {.borders = Table({Column("a", from), Column("b", to), Column("river", river)})});
}

}  // namespace

TEST_CASE("the median difference is that of the listed pairs") {
  core::Random random(2);
  for (int trial = 0; trial < 50; ++trial) {
    core::Vector values = {-1, 3};
    for (int i = 0; i < trial; ++i) values.push_back(trial % 2 == 0 ? random.normal() : random.below(5));
    core::Vector differences;
    for (const double a : values) {
      for (const double b : values) {
        if (a > b) differences.push_back(a - b);
      }
    }
    std::sort(differences.begin(), differences.end());
    const std::size_t size = differences.size();
    CHECK(model::median_difference(values) == 0.5 * (differences[(size - 1) / 2] + differences[size / 2]));
  }
}

TEST_CASE("dissimilarity is Leroux on the weights that alpha leaves") {
  const core::Problem single = with_metrics("z");
  for (const double alpha : {0.1, 0.8, 1.3, 5.0}) {
    const Settings one = {{"d.sd", 1}, {"d.alpha[z]", alpha}};
    const Settings two = {{"d.sd", 1}, {"d.alpha[z]", alpha}, {"d.alpha[id]", 0.1}};
    check_effect(single, "d", one, boundary_covariance(kept_weights(alpha, 0, true)));
    check_effect(with_metrics("z, id"), "d", two, boundary_covariance(kept_weights(alpha, 0.1, true)));
    check_effect(with_metrics("z, id, binary=false"), "d", two, boundary_covariance(kept_weights(alpha, 0.1, false)));
  }
}

TEST_CASE("the steps of alpha are just where a border becomes a boundary") {
  const core::Problem problem = with_metrics("z");
  const core::Hyperparameter& alpha = hyperparameter(problem, "d.alpha[z]");
  const auto weights_at = [&](double value) {
    core::Vector weights(problem.borders->from.size());
    problem.borders->weights(theta_of(problem, {{alpha.name, value}}), weights);
    return weights;
  };
  REQUIRE(!alpha.steps.empty());
  CHECK(alpha.steps[0] == Approx(problem.description["alpha_first_boundary"][alpha.name].number()));
  double previous = 0;
  for (const double step : alpha.steps) {
    CHECK(weights_at(previous + 1e-9) == weights_at(step - 1e-9));
    CHECK(weights_at(step - 1e-9) != weights_at(step + 1e-9));
    previous = step;
  }
  CHECK(weights_at(previous + 1e-9) == weights_at(alpha.prior->high() - 1e-9));
}

TEST_CASE("a factored normaliser is the same from any thread") {
  const core::Problem problem = with_metrics("z, binary=false");
  const auto normalisers = [&](int threads) {
    core::Vector values(400);
    core::parallel_for(400, threads, [&](core::Index k, int) {
      values[k] = problem.blocks[0].log_normaliser(core::Vector{1, 0.1 * k});
    });
    return values;
  };
  CHECK(normalisers(4) == normalisers(1));
}

TEST_CASE("a metric may be given border by border") {
  Dense weights = lattice_weights(1, 3);
  weights(1, 2) = weights(2, 1) = std::exp(-2 * 0.5);
  check_effect(with_river({3, 1}, {2, 2}, {2, 0}), "d", {{"d.sd", 1}, {"d.alpha[river]", 0.5}},
               boundary_covariance(weights));
  CHECK_THROWS_WITH(with_river({1}, {2}, {1}), Contains("`2` and `3` has no `river`"));
  CHECK_THROWS_WITH(with_river({1, 1}, {2, 3}, {1, 1}), Contains("not neighbours"));
  CHECK_THROWS_WITH(with_river({1, 2}, {2, 3}, {1, -1}), Contains("0 or more"));
  CHECK_THROWS_WITH(with_river({1, 2, 2}, {2, 3, 1}, {1, 1, 2}), Contains("list it once"));
}

TEST_CASE("a covariate must give each area one value") {
  const Graph graph = graph_of(archipelago());
  CHECK_THROWS_WITH(problem_of("dissimilarity(id, t)", long_table(12, {1, 2}), graph), Contains("one value for each"));
  CHECK_THROWS_WITH(problem_of("dissimilarity(id, z)", long_table(11), graph), Contains("`12` has none"));
  CHECK_THROWS_WITH(problem_of("dissimilarity(id, t)", long_table(12), graph), Contains("does not differ"));
}

TEST_CASE("Glasgow's alpha_min is CARBayes'") {
  if (!has_shared()) return;
  Table data = read_table(shared_path("data/glasgow_respiratory/data.csv").string());
  data.set(data["observed"].renamed("y"));
  const core::Problem problem = problem_of("dissimilarity(id, incomedep)", data,
                                           read_graph(shared_path("data/glasgow_respiratory/graph.gal").string()));
  CHECK(problem.description["alpha_min"]["dissimilarity.alpha[incomedep]"].number() == Approx(0.0139).margin(5e-5));
  CHECK(problem.borders->from.size() == 360);
}

TEST_CASE("localised is an icar field and groups in place of the intercept") {
  const Graph graph = graph_of(archipelago());
  const core::Problem problem = problem_of("localised(id, groups=3)", long_table(12), graph);
  check_effect(problem, "localised", {{"localised.sd", 1}}, covariance_of(intrinsic(archipelago())));
  CHECK(problem.clusters->groups == 3);
  CHECK(problem.clusters->area_of_site[problem.site_of_row[7]] == 7);
  CHECK(problem.coefficient_names.empty());
  CHECK_THROWS_WITH(problem_of("localised(id)", long_table(12), graph), Contains("`groups=`"));
  CHECK_THROWS_WITH(problem_of("localised(id, groups=3)", long_table(12), graph, {.family = Family::gaussian}),
                    Contains("Gaussian"));
}
