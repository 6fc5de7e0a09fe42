#include <catch2/catch.hpp>
#include <cmath>

#include "dense.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;

namespace {

/// The structure of a walk whose divided differences have variances equal to the time that they stand for.
Dense walk_structure(const core::Vector& times, int order) {
  const int size = core::count(times);
  Dense slopes = Dense::Zero(size - 1, size);
  for (int k = 0; k + 1 < size; ++k) {
    slopes(k, k + 1) = 1 / (times[k + 1] - times[k]);
    slopes(k, k) = -slopes(k, k + 1);
  }
  Dense noise(size - order, size);
  for (int k = 0; k < noise.rows(); ++k) {
    if (order == 1) noise.row(k) = slopes.row(k) * std::sqrt(times[k + 1] - times[k]);
    if (order == 2) noise.row(k) = (slopes.row(k + 1) - slopes.row(k)) / std::sqrt((times[k + 2] - times[k]) / 2);
  }
  return noise.transpose() * noise;
}

/// Rushworth's recursion, run through every whole time and read off at the given ones, which start at 0.
Dense recursion_covariance(const core::Vector& times, double alpha) {
  Dense impulse = Dense::Zero(core::count(times), static_cast<int>(times.back()) + 1);
  for (int i = 0; i < impulse.rows(); ++i) {
    for (int shock = 0; shock <= times[i]; ++shock) impulse(i, shock) = std::pow(alpha, times[i] - shock);
  }
  return impulse * impulse.transpose();
}

}  // namespace

TEST_CASE("`pieces=true` adds a level, or a trend, for each piece") {
  const Graph graph = graph_of(archipelago());
  const Dense pieces = archipelago_pieces();
  const Dense levels = pieces.transpose() * covariance_of(identity(3), pieces.rowwise().sum().transpose()) * pieces;
  const Dense field = covariance_of(intrinsic(archipelago()), pieces);
  check_effect(problem_of("icar(id, pieces=true)", long_table(12), graph), "icar",
               {{"icar.sd", 1}, {"icar.pieces.sd", 2}}, field + 4 * levels);
  check_effect(problem_of("bym(id, pieces=true)", long_table(12), graph), "bym",
               {{"bym.spatial.sd", 1}, {"bym.iid.sd", 1}, {"bym.pieces.sd", 2}}, field + identity(12) + 4 * levels);
  const core::Vector times = {1, 2, 3, 4};
  check_effect(problem_of("interaction(id, t, type=4, scale=false, pieces=true)", long_table(12, times), graph),
               "interaction", {{"interaction.sd", 1}, {"interaction.pieces.sd", 2}},
               kronecker(field + 4 * levels, covariance_of(walk_structure(times, 1))));
  CHECK_THROWS_WITH(problem_of("bym2(id, pieces=true)", long_table(12), Graph::lattice(3, 4)),
                    Contains("only one piece"));
  CHECK_THROWS_WITH(problem_of("0 + icar(id, pieces=true, constrain=false)", long_table(12), graph),
                    Contains("not both"));
  CHECK_THROWS_WITH(problem_of("interaction(id, t, type=2, pieces=true)", long_table(12, times), graph),
                    Contains("not an option"));
}

TEST_CASE("random walks follow the spacing of their times") {
  const core::Vector times = GENERATE(core::Vector{1, 2, 3, 4, 5}, core::Vector{0, 2.5, 3.5, 4.5, 9, 11});
  const int order = GENERATE(1, 2);
  const std::string name = "rw" + std::to_string(order);
  const Dense structure = walk_structure(times, order);
  const Table data = long_table(2, times);
  check_effect(problem_of(name + "(t)", data, {}), name, {{name + ".sd", 2}},
               4 * covariance_of(scaled(structure, ones_row(structure.rows()))));
  const core::Problem plain = problem_of("0 + " + name + "(t, scale=false, constrain=false)", data, {});
  check_effect(plain, name, {{name + ".sd", 1}}, covariance_of(structure));
  CHECK(plain.blocks[0].constraints.rows() == 0);
}

TEST_CASE("ar1 is stationary across gaps") {
  const core::Vector times = {2000, 2005, 2020, 2025, 2035};
  for (const double rho : {-0.8, 0.0, 0.999}) {
    Dense correlation(5, 5);
    for (int i = 0; i < 25; ++i) correlation(i / 5, i % 5) = std::pow(rho, std::abs(times[i / 5] - times[i % 5]) / 5);
    const Settings settings = {{"ar1.sd", 2}, {"ar1.rho", rho}};
    check_effect(problem_of("ar1(t)", long_table(2, times), {}), "ar1", settings, 4 * correlation);
    check_effect(problem_of("ar1(t, constrain=true)", long_table(2, times), {}), "ar1", settings,
                 4 * covariance_of(covariance_of(correlation), ones_row(5)));
  }
  const core::Problem fractional = problem_of("ar1(t)", long_table(2, {0, 2, 5}), {});
  CHECK(hyperparameter(fractional, "ar1.rho").prior->low() == 0);
}

TEST_CASE("each interaction is its Kronecker structure, constrained on the null space") {
  const core::Vector times = {0, 1, 2, 4};
  const Dense in_space = scaled(intrinsic(archipelago()), archipelago_pieces());
  const auto [type, order] = GENERATE(table<int, int>({{1, 1}, {2, 1}, {2, 2}, {3, 1}, {4, 1}, {4, 2}}));
  CAPTURE(type, order);
  const std::string options = "type=" + std::to_string(type) + (order == 2 ? ", order=2" : "");
  const core::Problem problem =
      problem_of("interaction(id, t, " + options + ")", long_table(12, times), graph_of(archipelago()));
  const Dense structure = kronecker(type > 2 ? in_space : identity(12),
                                    type % 2 == 0 ? scaled(walk_structure(times, order), ones_row(4)) : identity(4));
  check_effect(problem, "interaction", {{"interaction.sd", 2}}, 4 * covariance_of(structure));
  CHECK(problem.blocks[0].proper);
  CHECK(problem.blocks[0].constraints.rows() <= 3 * 4);

  // The table runs through areas within times, and the levels through times within areas.
  const core::Effect& effect = problem.effects[0];
  const Dense design = dense_of(problem.design, problem.latent_size()).leftCols(problem.blocks[0].size());
  CHECK(effect.levels[4 * 4 + 3] == "5:4");
  CHECK(relative_distance(design.row(problem.site_of_row[3 * 12 + 4]),
                          dense_of(effect.map, design.cols()).row(4 * 4 + 3)) == 0);
}

TEST_CASE("an interaction without constraints keeps its null space") {
  const core::Vector times = {0, 1, 2};
  const core::Problem problem = problem_of("0 + interaction(id, t, type=4, constrain=false, scale=false)",
                                           long_table(12, times), graph_of(archipelago()));
  check_effect(problem, "interaction", {{"interaction.sd", 1}},
               covariance_of(kronecker(intrinsic(archipelago()), walk_structure(times, 1))));
}

TEST_CASE("leroux_ar1 is Rushworth's recursion") {
  const core::Vector times = {0, 1, 4, 5};
  const auto build = [&](const std::string& start, const ModelOptions& options = {}) {
    return problem_of(start + "leroux_ar1(id, t, name=u)", long_table(12, times), graph_of(archipelago()), options);
  };
  const Dense in_space = covariance_of(0.6 * laplacian(archipelago()) + 0.4 * identity(12));
  for (const double alpha : {0.0, 0.7, 1.0}) {
    const Settings settings = {{"u.sd", 2}, {"u.rho", 0.6}, {"u.alpha", alpha}};
    const Dense covariance = 4 * kronecker(in_space, recursion_covariance(times, alpha));
    check_effect(build("0 + "), "u", settings, covariance);
    check_effect(build(""), "u", settings, covariance_of(covariance_of(covariance), ones_row(48)));
  }
  check_effect(build("", {.fixed = {{"u.rho", 1}}}), "u", {{"u.sd", 1}, {"u.alpha", 0.5}},
               kronecker(covariance_of(intrinsic(archipelago())), recursion_covariance(times, 0.5)));
}

TEST_CASE("a badly posed term in time says what to change") {
  const Table data = long_table(12, {1, 2});
  const Graph graph = graph_of(archipelago());
  CHECK_THROWS_WITH(problem_of("rw2(t)", data, {}), Contains("at least 3 different times"));
  CHECK_THROWS_WITH(problem_of("ar1(t)", data, {}, {.fixed = {{"ar1.rho", 1}}}), Contains("`rw1`"));
  CHECK_THROWS_WITH(problem_of("interaction(id, t)", data, graph), Contains("`type=`"));
  CHECK_THROWS_WITH(problem_of("interaction(id, t, type=3, order=2)", data, graph), Contains("order"));
}
