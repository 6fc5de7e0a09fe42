#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "core/normal.hpp"
#include "core/random.hpp"
#include "core/special.hpp"
#include "dense.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;

namespace {

core::Problem on_archipelago(const std::string& terms, const ModelOptions& options = {}) {
  return problem_of(terms, long_table(12), graph_of(archipelago()), options);
}

Dense leroux_precision(const Dense& weights, double rho) {
  return rho * laplacian(weights) + (1 - rho) * identity(weights.rows());
}

Dense car_precision(const Dense& weights, double gamma) { return intrinsic(weights) + (1 - gamma) * weights; }

bool has_note(const core::Problem& problem, const std::string& text) {
  return std::any_of(problem.notes.begin(), problem.notes.end(),
                     [&](const std::string& note) { return note.find(text) != std::string::npos; });
}

/// The eigenvalues of a rook lattice's Laplacian, the zero first.
core::Vector lattice_eigenvalues(int rows, int columns) {
  const auto path = [](int k, int length) { return 4 * core::square(std::sin(0.5 * std::numbers::pi * k / length)); };
  core::Vector values;
  for (int i = 0; i < rows * columns; ++i) values.push_back(path(i / columns, rows) + path(i % columns, columns));
  return values;
}

/// Compares the prior of φ with its definition, given the eigenvalues of the scaled field's covariance.
void check_mixing_prior(const core::Prior& prior, const core::Vector& variances, double u, double alpha) {
  const auto distance = [&](long double phi) {
    long double sum = 0;
    for (const long double variance : variances) sum += phi * (variance - 1) - std::log1p(phi * (variance - 1));
    return static_cast<double>(std::sqrt(sum));
  };
  const double rate = -std::log1p(-alpha) / distance(u);
  const double mass = -std::expm1(-rate * distance(core::logistic(12)));
  for (const double logit : {-20.0, -12.0, -8.0, -5.0, -2.0, 0.0, 1.0, 4.0, 8.0, 11.5}) {
    CAPTURE(logit);
    const double phi = core::logistic(logit);
    const double step = 1e-3 * phi * (1 - phi);
    const double slope = (distance(phi + step) - distance(phi - step)) / (2 * step);
    CHECK(prior.log_density(phi) == Approx(std::log(rate * slope / mass) - rate * distance(phi)).margin(5e-4));
    CHECK(prior.to_probit(phi) == Approx(core::probit(-std::expm1(-rate * distance(phi)) / mass)).margin(2e-4));
    CHECK(core::logit(prior.from_probit(prior.to_probit(phi))) == Approx(logit).margin(1e-8));
  }
  CHECK(prior.log_density(core::logistic(12.1)) == -core::infinity);
  CHECK(prior.from_probit(40) == Approx(core::logistic(12)));
}

}  // namespace

TEST_CASE("iid is independent, and sums to zero only on request") {
  check_effect(on_archipelago("iid(id)"), "iid", {{"iid.sd", 2}}, 4 * identity(12));
  check_effect(on_archipelago("iid(id, constrain=true, name=u)"), "u", {{"u.sd", 2}},
               4 * covariance_of(identity(12), ones_row(12)));
}

TEST_CASE("icar is constrained and scaled piece by piece, and an island is normal") {
  const Dense structure = intrinsic(archipelago());
  const core::Problem problem = on_archipelago("icar(id)");
  check_effect(problem, "icar", {{"icar.sd", 0.5}}, 0.25 * covariance_of(structure, archipelago_pieces()));
  CHECK(has_note(problem, "`6` is an island"));
  CHECK(has_note(problem, "3 separate pieces"));
  check_effect(on_archipelago("icar(id, scale=true)"), "icar", {{"icar.sd", 1}},
               covariance_of(scaled(structure, archipelago_pieces())));
  check_effect(on_archipelago("0 + icar(id, constrain=false)"), "icar", {{"icar.sd", 1}}, covariance_of(structure));
}

TEST_CASE("bym and bym2 report their total and both parts") {
  const Dense spatial = covariance_of(intrinsic(archipelago()));
  const core::Problem bym = on_archipelago("bym(id)");
  const Settings sds = {{"bym.spatial.sd", 2}, {"bym.iid.sd", 3}};
  check_effect(bym, "bym", sds, 4 * spatial + 9 * identity(12));
  check_effect(bym, "bym.spatial", sds, 4 * spatial);

  const Dense unit = covariance_of(scaled(intrinsic(archipelago()), archipelago_pieces()));
  const core::Problem bym2 = on_archipelago("bym2(id)");
  for (const double phi : {1e-9, 0.3, 1 - 1e-9}) {
    const Settings settings = {{"bym2.sd", 2}, {"bym2.phi", phi}};
    check_effect(bym2, "bym2", settings, 4 * (phi * unit + (1 - phi) * identity(12)));
    check_effect(bym2, "bym2.iid", settings, 4 * (1 - phi) * identity(12));
  }
  check_effect(on_archipelago("bym2(id)", {.fixed = {{"bym2.phi", 0}}}), "bym2", {{"bym2.sd", 1}}, identity(12));
  check_effect(on_archipelago("bym2(id)", {.fixed = {{"bym2.phi", 1}}}), "bym2", {{"bym2.sd", 1}}, unit);
}

TEST_CASE("leroux sums to zero once, and only beside an intercept") {
  const core::Problem constrained = on_archipelago("leroux(id)");
  const core::Problem free = on_archipelago("0 + leroux(id)");
  for (const double rho : {0.0, 1e-9, 0.2, 0.9, 0.9999}) {
    const Settings settings = {{"leroux.sd", 2}, {"leroux.rho", rho}};
    const Dense precision = leroux_precision(archipelago(), rho) / 4;
    check_effect(constrained, "leroux", settings, covariance_of(precision, ones_row(12)));
    check_effect(free, "leroux", settings, covariance_of(precision));
    check_effect(on_archipelago("leroux(id)", {.fixed = settings}), "leroux", {},
                 covariance_of(precision, ones_row(12)));
  }
  check_blocks(free, theta_of(free, {{"leroux.rho", 1 - 1e-9}}));
}

TEST_CASE("car is right up to both ends of gamma, with and without bipartite pieces") {
  const core::Problem problem = on_archipelago("car(id)");
  for (const double gamma : {-0.9999, -0.5, 0.0, 0.7, 0.9999}) {
    const Settings settings = {{"car.sd", 1}, {"car.gamma", gamma}};
    const Dense precision = car_precision(archipelago(), gamma);
    check_effect(problem, "car", settings, covariance_of(precision));
    check_effect(on_archipelago("car(id, constrain=true)"), "car", settings, covariance_of(precision, ones_row(12)));
  }
  for (const double gamma : {-1 + 1e-9, 1 - 1e-9}) check_blocks(problem, theta_of(problem, {{"car.gamma", gamma}}));
}

TEST_CASE("rho or gamma fixed at 1 gives icar") {
  const Dense covariance = covariance_of(intrinsic(archipelago()));
  check_effect(on_archipelago("leroux(id)", {.fixed = {{"leroux.rho", 1}}}), "leroux", {{"leroux.sd", 1}}, covariance);
  check_effect(on_archipelago("car(id)", {.fixed = {{"car.gamma", 1}}}), "car", {{"car.sd", 1}}, covariance);
}

TEST_CASE("car's default prior for counts is the shrinkage prior") {
  const Table data = long_table(12);
  const Dense structure = intrinsic(archipelago());
  double omega = 0;
  for (int area = 0; area < 12; ++area) omega += (data["y"].numbers()[area] + 0.5) / structure(area, area) / 12;
  const core::Problem problem = on_archipelago("car(id)");
  CHECK(hyperparameter(problem, "car.sd").prior->from_probit(0) == Approx(1 / std::sqrt(omega)));
}

TEST_CASE("normalisers are right on random weighted graphs") {
  core::Random random(6);
  for (int trial = 0; trial < 30; ++trial) {
    const int size = 2 + random.below(15);
    const double density = core::square(random.uniform());
    Dense weights = Dense::Zero(size, size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < i; ++j) {
        if (i == 1 || random.uniform() < density) weights(i, j) = weights(j, i) = std::exp(2 * random.normal());
      }
    }
    CAPTURE(trial, size);
    const core::Problem problem = problem_of("leroux(id) + car(id) + bym2(id)", long_table(size), graph_of(weights));
    for (int point = 0; point < 3; ++point) {
      check_blocks(problem, theta_of(problem, {{"leroux.rho", core::logistic(4 * random.normal())},
                                               {"car.gamma", std::tanh(2 * random.normal())}}));
    }
  }
}

TEST_CASE("the interpolated determinant matches the known spectrum of a large lattice") {
  const auto [rows, columns] = GENERATE(std::pair{100, 120}, std::pair{1, 3000});
  const core::Problem problem = problem_of("leroux(id)", long_table(rows * columns), Graph::lattice(rows, columns));
  const core::Vector spectrum = lattice_eigenvalues(rows, columns);
  for (int step = -40; step <= 40; ++step) {
    const double rho = core::logistic(0.5 * step);
    double expected = 0;
    for (const double value : core::View(spectrum).subspan(1)) {
      expected += 0.5 * (std::log(rho * value + (1 - rho)) - core::log_two_pi);
    }
    CHECK(problem.blocks[0].log_normaliser(theta_of(problem, {{"leroux.sd", 1}, {"leroux.rho", rho}})) ==
          Approx(expected).epsilon(0).margin(2e-4));
  }
}

TEST_CASE("the prior of bym2.phi matches its definition by eigenvalues") {
  SECTION("in pieces, with an island") {
    const Eigen::VectorXd values = eigenvalues(covariance_of(scaled(intrinsic(archipelago()), archipelago_pieces())));
    const core::Problem problem = on_archipelago("bym2(id)", {.priors = {"bym2.phi ~ pc(0.3, 0.7)"}});
    check_mixing_prior(*hyperparameter(problem, "bym2.phi").prior, {values.data(), values.data() + 12}, 0.3, 0.7);
  }
  SECTION("on a large lattice") {
    const core::Problem problem = problem_of("bym2(id)", long_table(7200), Graph::lattice(80, 90));
    core::Vector entries(problem.blocks[0].pattern.entries());
    problem.blocks[0].precision(theta_of(problem, {{"bym2.sd", 1}, {"bym2.phi", 1}}), entries);
    const double scale = entries[0] / 2;  // a corner has two neighbours
    core::Vector variances = lattice_eigenvalues(80, 90);
    for (double& value : variances) value = value > 0 ? 1 / (scale * value) : 0;
    check_mixing_prior(*hyperparameter(problem, "bym2.phi").prior, variances, 0.5, 0.5);
  }
}

TEST_CASE("by= makes any term a varying slope") {
  const Table data = long_table(12);
  const core::Problem problem = on_archipelago("z + leroux(id, by=2*z)");
  const Dense design = dense_of(problem.design, problem.latent_size());
  for (int area = 0; area < 12; ++area) CHECK(design(problem.site_of_row[area], area) == 2 * data["z"].numbers()[area]);
  CHECK(problem.blocks[0].constraints.rows() == 0);
}

TEST_CASE("a user's constraints condition the prior") {
  Dense row = Dense::Zero(1, 12);
  row(0, 0) = 1;
  row(0, 2) = -2.5;
  row(0, 9) = -1;
  const auto with_row = [](const std::string& term) {
    return on_archipelago(term + "(id, name=u)", {.constraints = {"u[1] - 2.5 * u[3] = u[10]"}});
  };
  check_effect(with_row("iid"), "u", {{"u.sd", 3}}, 9 * covariance_of(identity(12), row));
  check_effect(with_row("icar"), "u", {{"u.sd", 3}},
               9 * covariance_of(intrinsic(archipelago()), stacked(archipelago_pieces(), row)));
  check_effect(with_row("leroux"), "u", {{"u.sd", 1}, {"u.rho", 0.4}},
               covariance_of(leroux_precision(archipelago(), 0.4), stacked(ones_row(12), row)));

  const Dense lattice = lattice_weights(3, 4);
  check_effect(
      problem_of("0 + icar(id, constrain=false)", long_table(12), graph_of(lattice), {.constraints = {"icar[1] = 0"}}),
      "icar", {{"icar.sd", 1}}, covariance_of(laplacian(lattice), identity(12).topRows(1)));
}

TEST_CASE("constraints that cannot be applied exactly are refused") {
  const auto refusal = [](const std::string& terms, const std::string& constraint, const std::string& cause) {
    CHECK_THROWS_WITH(on_archipelago(terms, {.constraints = {constraint}}), Contains(cause));
  };
  refusal("iid(id)", "iid[1] = 2", "offset");
  refusal("iid(id)", "iid[1] + iid[2]", "sum of levels");
  refusal("iid(id)", "iid[1] = iid[1]", "always holds");
  refusal("iid(id)", "iid[13] = 0", "no level `13`");
  refusal("iid(id)", "icar[1] = 0", "no effect `icar`");
  refusal("bym(id)", "bym[1] = 0", "ties `bym.spatial` to `bym.iid`");
  refusal("icar(id)", "icar[7] + icar[11] = 0", "follows from");
  refusal("0 + icar(id, constrain=false)", "icar[1] = 0", "add a constraint");
}

TEST_CASE("a badly posed spatial term says what to change") {
  CHECK_THROWS_WITH(on_archipelago("iid(id) + iid(z)"), Contains("name="));
  CHECK_THROWS_WITH(on_archipelago("icar(id, z)"), Contains("`icar(id)`"));
  CHECK_THROWS_WITH(on_archipelago("iid(id, scale=true)"), Contains("scale"));
  CHECK_NOTHROW(on_archipelago("leroux(id, scale=false)"));
  CHECK_THROWS_WITH(on_archipelago("icar(id)", {.fixed = {{"icar.sd", 0}}}), Contains("icar.sd"));
  CHECK_THROWS_WITH(on_archipelago("car(id)", {.fixed = {{"car.gamma", -1}}}), Contains("car.gamma"));
  CHECK_THROWS_WITH(on_archipelago("bym2(id)", {.priors = {"bym2.phi ~ pc(1, 0.5)"}}), Contains("between 0 and 1"));
  CHECK_THROWS_WITH(problem_of("bym2(id)", long_table(3), graph_of(Dense::Zero(3, 3))), Contains("no two areas"));
}
