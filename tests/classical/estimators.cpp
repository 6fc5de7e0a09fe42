// The estimators against their definitions, written out with dense matrices.

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <catch2/catch.hpp>

#include "classical/fit.hpp"
#include "core/random.hpp"
#include "lapwing/lapwing.hpp"
#include "support/files.hpp"

namespace lapwing {
namespace {

using Catch::Contains;
using core::Vector;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr const char* car_formula = "y ~ x + offset(log(e)) + car(id)";

/// A map with counts, and its matrices in the order of the graph's areas.
struct Counts {
  Graph graph;
  VectorXd y, e;
  MatrixXd h, w, d;

  explicit Counts(Graph areas) : graph(std::move(areas)) {
    const auto n = static_cast<int>(graph.size());
    y = e = VectorXd::Ones(n);
    h = MatrixXd::Ones(n, 2);
    w = d = MatrixXd::Zero(n, n);
    for (int i = 0; i < n; ++i) {
      for (std::size_t k = 0; k < graph.neighbours(i).size(); ++k) w(i, graph.neighbours(i)[k]) = graph.weights(i)[k];
      d(i, i) = graph.neighbours(i).empty() ? 1 : w.row(i).sum();
    }
  }

  /// With β = (0.1, 0.3) and σ² = 0.3. The covariate and expected counts are the same for every seed.
  Counts& draw(double gamma, std::uint64_t seed, double expected = 20) {
    core::Random design(0);
    core::Random random(seed);
    VectorXd field(y.size());
    for (double& z : field) z = random.normal();
    field = MatrixXd((d - gamma * w) / 0.3).llt().matrixU().solve(field);
    for (int i = 0; i < y.size(); ++i) {
      h(i, 1) = 1 + design.normal();
      e[i] = expected * (0.5 + design.uniform());
      y[i] = random.poisson(e[i] * std::exp(0.1 + 0.3 * h(i, 1) + field[i]));
    }
    return *this;
  }

  Table table() const {
    const auto column = [](const char* name, const VectorXd& v) {
      return Column(name, Vector(v.data(), v.data() + v.size()));
    };
    return Table({Column("id", graph.ids()), column("y", y), column("e", e), column("x", h.col(1))});
  }

  Posterior fitted(Method method, int bootstrap = 0, const ModelOptions& options = {}) const {
    return fit(Model(car_formula, table(), graph, options), {.method = method, .bootstrap = bootstrap});
  }
};

/// A 6 × 6 lattice with uneven weights, and an island.
Graph uneven_map() {
  const Graph lattice = Graph::lattice(6, 6);
  std::vector<std::string> ids = lattice.ids();
  ids.emplace_back("island");
  std::vector<Link> links;
  for (int i = 0; i < 36; ++i) {
    for (const int j : lattice.neighbours(i)) links.push_back({i, j, 0.5 + 0.5 * ((i + j) % 3)});
  }
  return {ids, links};
}

struct Estimates {
  VectorXd beta = VectorXd(2);
  double variance;
  double gamma;

  explicit Estimates(const Posterior& posterior, const char* slope = "x")
      : variance(posterior.parameter("car.variance").mean()), gamma(posterior.parameter("car.gamma").mean()) {
    beta << posterior.parameter("intercept").mean(), posterior.parameter(slope).mean();
  }
};

struct LogRisks {
  VectorXd mean;
  MatrixXd covariance;
};

LogRisks log_risks_at(const Counts& map, const Estimates& at) {
  const MatrixXd precision = (map.d - at.gamma * map.w) / at.variance;
  MatrixXd whole = precision;
  VectorXd linear = precision * map.h * at.beta;
  for (int i = 0; i < map.y.size(); ++i) {
    if (std::isnan(map.y[i])) continue;
    whole(i, i) += map.y[i] + 0.5;
    linear[i] += (map.y[i] + 0.5) * std::log((map.y[i] + 0.5) / map.e[i]) - 0.5;
  }
  const MatrixXd covariance = whole.inverse();
  return {covariance * linear, covariance};
}

/// At EM's fixed point, the expected complete-data score is zero.
void check_fixed_point(const Counts& map, const Posterior& posterior, bool free_variance = true,
                       bool free_gamma = true) {
  const Estimates at(posterior);
  const auto [mean, covariance] = log_risks_at(map, at);
  const MatrixXd k = map.d - at.gamma * map.w;
  const VectorXd u = mean - map.h * at.beta;
  const MatrixXd squares = covariance + u * u.transpose();
  CHECK((map.h.transpose() * k * u).norm() < 1e-6);
  if (free_variance) CHECK((k * squares).trace() / at.variance == Approx(u.size()).epsilon(1e-5));
  if (free_gamma) CHECK((map.w * squares).trace() / at.variance == Approx((k.inverse() * map.w).trace()).epsilon(1e-4));
  for (int i = 0; i < u.size(); ++i) CHECK(posterior.fitted(i).mean() == Approx(std::exp(mean[i])).epsilon(1e-8));
}

bool diagnosed(const Posterior& posterior, const char* key) {
  return posterior.result().record["diagnostics"][key].flag();
}

Model scotland() {
  return {"observed ~ I(aff/10) + offset(log(expected)) + car(id)",
          read_table(testing::shared_path("data/scotland_lip/data.csv")),
          read_graph(testing::shared_path("data/scotland_lip/graph.gal")),
          {.priors = {"coefficients ~ flat"}}};
}

}  // namespace

TEST_CASE("Clayton-Kaldor stops at a fixed point of dense EM") {
  Counts map(uneven_map());
  for (const double gamma : {-0.5, 0.6, 0.9}) {
    const Posterior posterior = map.draw(gamma, 1).fitted(Method::clayton_kaldor);
    REQUIRE(diagnosed(posterior, "converged"));
    check_fixed_point(map, posterior);
  }
  check_fixed_point(map, map.fitted(Method::clayton_kaldor, 0, {.fixed = {{"car.gamma", 0.3}}}), true, false);
  check_fixed_point(map, map.fitted(Method::clayton_kaldor, 0, {.fixed = {{"car.variance", 0.5}}}), false, true);
  map.y[7] = core::not_a_number;
  check_fixed_point(map, map.fitted(Method::clayton_kaldor));
}

TEST_CASE("Yasui-Lele solves its dense equations, with zeros among the counts") {
  Counts map(Graph::lattice(10, 10));
  const Posterior posterior = map.draw(0.5, 1, 3).fitted(Method::yasui_lele);
  REQUIRE(map.y.minCoeff() == 0);
  REQUIRE(!diagnosed(posterior, "on_boundary"));
  const Estimates at(posterior);
  const MatrixXd m = map.d.inverse();
  const MatrixXd k = map.d - at.gamma * map.w;
  const VectorXd trend = map.h * at.beta;
  VectorXd r(100);
  VectorXd excess(100);
  MatrixXd a = MatrixXd::Zero(100, 100);
  for (int i = 0; i < 100; ++i) {
    const double y = map.y[i];
    const double log_count = std::log(y + 0.5 - (y == 0 ? 0.25 : 0));
    r[i] = log_count - std::log(map.e[i]) - trend[i];
    excess[i] = std::max(0.0, core::square(std::log(y + 0.5)) - 1 / (y + 1)) - core::square(log_count);
    a(i, i) = map.e[i] * std::exp(trend[i] - at.variance * m(i, i) / 2);
  }
  const auto form = [&](const MatrixXd& matrix) { return r.dot(matrix * r) + matrix.diagonal().dot(excess); };
  CHECK((map.h.transpose() * a * MatrixXd(a + map.d / at.variance).inverse() * k * r).norm() < 1e-6);
  CHECK(form(m * map.w) == Approx(at.gamma * form(m * map.w * m * map.w)));
  CHECK(form(k) == Approx(100 * at.variance));
  CHECK(posterior.fitted(5).mean() == Approx(std::exp(log_risks_at(map, at).mean[5])));
}

TEST_CASE("bootstrap standard errors match the spread of the estimates over data sets") {
  const Method method = GENERATE(Method::clayton_kaldor, Method::yasui_lele);
  const double gamma = GENERATE(-0.4, 0.5);
  Counts map(Graph::lattice(10, 10));
  constexpr int sets = 100;
  for (const char* name : {"x", "car.variance"}) {
    double sum = 0;
    double squares = 0;
    double reported = 0;
    for (int seed = 1; seed <= sets; ++seed) {
      const Model model(car_formula, map.draw(gamma, seed).table(), map.graph);
      const Marginal found = fit(model, {.method = method, .bootstrap = 3, .seed = 1000U + seed}).parameter(name);
      sum += found.mean();
      squares += core::square(found.mean());
      reported += core::square(found.sd()) / sets;
    }
    // The two sds have relative errors of 0.07 and 0.05.
    CHECK(std::sqrt(reported) == Approx(std::sqrt((squares - sum * sum / sets) / (sets - 1))).epsilon(0.3));
    CHECK(sum / sets == Approx(0.3).margin(0.04));
  }
}

TEST_CASE("the bootstrap depends on its seed and not on the threads") {
  const Model model(car_formula, Counts(uneven_map()).draw(0.6, 1).table(), uneven_map());
  const auto errors = [&](int threads, std::uint64_t seed) {
    const Posterior found =
        fit(model, {.method = Method::clayton_kaldor, .bootstrap = 40, .threads = threads, .seed = seed});
    return Vector{found.parameter("x").sd(), found.parameter("car.gamma").sd(), found.fitted(3).sd()};
  };
  CHECK(errors(1, 1) == errors(2, 1));
  CHECK(errors(1, 1) != errors(1, 2));
  const Posterior bare = fit(model, {.method = Method::clayton_kaldor, .bootstrap = 0});
  CHECK(std::isnan(bare.parameter("x").sd()));
  CHECK(std::isnan(bare.fitted(0).exceedance(1)));
}

TEST_CASE("counts without extra variation put the variance on its boundary") {
  Counts map(Graph::lattice(6, 6));
  map.draw(0, 1);
  for (int i = 0; i < 36; ++i) map.y[i] = std::round(map.e[i] * std::exp(0.1 + 0.3 * map.h(i, 1)));
  const Posterior posterior = map.fitted(GENERATE(Method::clayton_kaldor, Method::yasui_lele), 20);
  CHECK(posterior.parameter("car.sd").mean() == 0);
  CHECK(std::isnan(posterior.parameter("car.gamma").mean()));
  CHECK(posterior.parameter("x").mean() == Approx(0.3).margin(0.01));
  CHECK(diagnosed(posterior, "on_boundary"));
  CHECK_THAT(posterior.result().warnings().at(0), Contains("`car.sd` is on its boundary"));
}

TEST_CASE("every small or sparse data set gives a finite estimate, and says if it is doubtful") {
  Counts map(Graph::lattice(3, 4));
  int doubtful = 0;
  for (int seed = 1; seed <= 100; ++seed) {
    for (const Method method : {Method::clayton_kaldor, Method::yasui_lele}) {
      const Posterior posterior = map.draw(0.9, seed, seed % 2 == 0 ? 2 : 200).fitted(method);
      const bool sound = diagnosed(posterior, "converged") && !diagnosed(posterior, "on_boundary");
      doubtful += sound ? 0 : 1;
      CHECK(sound == posterior.result().warnings().empty());
      CHECK(std::isfinite(posterior.parameter("x").mean()));
    }
  }
  CHECK(doubtful > 0);
}

TEST_CASE("the classical estimators refuse other models") {
  Counts map(Graph::lattice(4, 4));
  const Table data = map.draw(0.5, 1).table();
  const auto attempt = [&](const char* formula, const Table& table, const ModelOptions& options = {}) {
    return fit(Model(formula, table, map.graph, options), {.method = Method::yasui_lele});
  };
  CHECK_THROWS_WITH(attempt("y ~ bym2(id)", data),
                    Contains("the term `bym2(id)`") && Contains("use the method `mode`"));
  CHECK_THROWS_WITH(attempt("y ~ x", data), Contains("no latent term"));
  CHECK_THROWS_WITH(attempt("y ~ car(id)", data, {.family = Family::negbin}), Contains("the negbin family"));
  CHECK_THROWS_WITH(attempt("y ~ car(id, by=x)", data), Contains("varying slope"));
  CHECK_THROWS_WITH(attempt("y ~ car(id)", data, {.fixed = {{"car.gamma", 1}}}), Contains("intrinsic"));
  const std::vector<std::size_t> twice = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 2};
  CHECK_THROWS_WITH(attempt("y ~ car(id)", data.select(twice)), Contains("several rows for `3`"));
  map.y[4] = core::not_a_number;
  CHECK_THROWS_WITH(attempt("y ~ car(id)", map.table()), Contains("`5` has none"));
}

TEST_CASE("Scotland gives the published Clayton-Kaldor estimates") {
  if (!testing::has_shared()) return;
  const Estimates found(fit(scotland(), {.method = Method::clayton_kaldor, .bootstrap = 0}), "I(aff/10)");
  CHECK(found.beta[0] == Approx(-0.254).margin(0.0005));
  CHECK(found.beta[1] == Approx(0.402).margin(0.0005));
  CHECK(found.gamma == Approx(0.986).margin(0.0005));
  CHECK(found.variance == Approx(0.474).margin(0.0005));
}

TEST_CASE("on Scotland Yasui-Lele ends at the published boundary, where the intercept is arbitrary") {
  if (!testing::has_shared()) return;
  const Posterior posterior = fit(scotland(), {.method = Method::yasui_lele});
  const Estimates found(posterior, "I(aff/10)");
  CHECK(found.gamma == 1);
  CHECK(found.beta[1] == Approx(0.08).margin(0.005));
  CHECK(found.variance == Approx(1.12).margin(0.015));
  CHECK(posterior.parameter("intercept").sd() > 1);
  CHECK_THAT(posterior.result().warnings().at(0), Contains("boundary, 1") && Contains("not identified"));
}

TEST_CASE("on Scotland the nested fit gives the published MCMC figures, but for the intercept's narrow interval") {
  if (!testing::has_shared()) return;
  const Posterior posterior = fit(scotland());
  const auto check = [&](const char* name, double mean, double low, double high) {
    INFO(name);
    CHECK(posterior.parameter(name).mean() == Approx(mean).margin(0.01));
    CHECK(posterior.parameter(name).hpd(0.9).low == Approx(low).margin(0.02));
    CHECK(posterior.parameter(name).hpd(0.9).high == Approx(high).margin(0.02));
  };
  check("I(aff/10)", 0.38, 0.17, 0.59);
  check("car.gamma", 0.96, 0.92, 1.00);
  check("car.variance", 0.64, 0.29, 0.98);
  check("intercept", -0.31, -1.079, 0.489);  // The interval of a long run of Stan.
  const Marginal& intercept = posterior.parameter("intercept");
  CHECK(intercept.cdf(0.33) - intercept.cdf(-0.92) < 0.87);
}

TEST_CASE("an estimator that runs out of steps says so, and the bootstrap's rounds change nothing") {
  const Counts counts = Counts(Graph::lattice(6, 6)).draw(0.5, 1);
  const Model model(car_formula, counts.table(), counts.graph);
  const FitOptions options{.method = GENERATE(Method::clayton_kaldor, Method::yasui_lele), .bootstrap = 20};
  const auto fitted = [&](const classical::Tuning& tuning) {
    return classical::fit_classical(model.problem(), options, tuning);
  };
  CHECK(fitted({}).diagnostics["converged"].flag());
  CHECK_THAT(fitted({.most_em_steps = 1, .most_iterations = 1}).warnings.at(0), Contains("had not converged"));
  CHECK(fitted({.replicates_per_worker = 1}).fitted[0].sd() == fitted({}).fitted[0].sd());
}

}  // namespace lapwing
