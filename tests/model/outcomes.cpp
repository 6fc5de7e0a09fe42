#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "core/random.hpp"
#include "dense.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;

namespace {

core::Problem with_outcomes(const std::string& term, const core::Vector& outcomes, const ModelOptions& options = {}) {
  return problem_of(term + "(id, t, name=m)", long_table(12, outcomes), graph_of(archipelago()), options);
}

/// Σ for three outcomes, from the reported sds and correlations.
Dense reported_covariance(const core::Problem& problem, core::Theta theta) {
  Dense covariance = identity(3);
  covariance(0, 1) = covariance(1, 0) = theta[3];
  covariance(0, 2) = covariance(2, 0) = theta[4];
  covariance(1, 2) = covariance(2, 1) = problem.derived.at(0).value(theta);
  for (int i = 0; i < 9; ++i) covariance(i / 3, i % 3) *= theta[i / 3] * theta[i % 3];
  return covariance;
}

/// log |∂Σ/∂θ|, by central differences over the six free entries.
double log_jacobian(const core::Problem& problem, const core::Vector& theta) {
  Dense jacobian(6, 6);
  for (int k = 0; k < 6; ++k) {
    core::Vector up = theta;
    core::Vector down = theta;
    up[k] += 1e-5;
    down[k] -= 1e-5;
    const Dense change = (reported_covariance(problem, up) - reported_covariance(problem, down)) / 2e-5;
    jacobian.col(k) << change(0, 0), change(1, 1), change(2, 2), change(0, 1), change(0, 2), change(1, 2);
  }
  return 0.5 * eigenvalues(jacobian.transpose() * jacobian).array().log().sum();
}

Settings three_outcomes() {
  return {{"m.1.sd", 0.5},      {"m.2.sd", 1.5},         {"m.3.sd", 0.8}, {"m.cor[1,2]", 0.6},
          {"m.cor[1,3]", -0.3}, {"m.partial[2,3]", 0.4}, {"m.rho", 0.7}};
}

}  // namespace

TEST_CASE("mleroux is Leroux in space times the reported covariance between outcomes") {
  const core::Problem problem = with_outcomes("mleroux", {1, 2, 3});
  CHECK(problem.derived.at(0).name == "m.cor[2,3]");
  CHECK(problem.coefficient_names.size() == 3);
  const Dense in_space = covariance_of(0.7 * laplacian(archipelago()) + 0.3 * identity(12), ones_row(12));
  check_effect(problem, "m", three_outcomes(),
               kronecker(in_space, reported_covariance(problem, theta_of(problem, three_outcomes()))));
}

TEST_CASE("under the default prior every correlation has the marginal of LKJ(1)") {
  // With four outcomes that is beta(2, 2) on (−1, 1), whose second and fourth moments are 1/5 and 3/35.
  const core::Problem problem = with_outcomes("mleroux", {1, 2, 3, 4});
  constexpr int draws = 20000;
  core::Random random(3);
  core::Vector theta = problem.starting_theta();
  Dense moments = Dense::Zero(3, 2);
  for (int draw = 0; draw < draws; ++draw) {
    for (int k = 4; k < 10; ++k) theta[k] = problem.hyperparameters[k].prior->from_probit(random.normal());
    for (int k = 0; k < 3; ++k) {
      const double squared = core::square(problem.derived.at(k).value(theta));
      moments(k, 0) += squared / draws;
      moments(k, 1) += squared * squared / draws;
    }
  }
  for (int k = 0; k < 3; ++k) {
    CHECK(moments(k, 0) == Approx(1.0 / 5).margin(0.006));  // four standard errors
    CHECK(moments(k, 1) == Approx(3.0 / 35).margin(0.0045));
  }
}

TEST_CASE("the inverse Wishart prior has its textbook density") {
  const core::Problem problem =
      with_outcomes("mleroux", {1, 2, 3}, {.priors = {"m.covariance ~ inverse_wishart(4, 0.5)"}});
  const core::Vector theta = theta_of(problem, three_outcomes());
  const Eigen::ArrayXd values = eigenvalues(reported_covariance(problem, theta));
  const double multivariate_gamma =
      std::pow(std::numbers::pi, 1.5) * std::tgamma(2) * std::tgamma(1.5) * std::tgamma(1);
  const double density =
      6 * std::log(0.5 / 2) - std::log(multivariate_gamma) - 4 * values.log().sum() - 0.25 * values.inverse().sum();
  CHECK(problem.log_prior(theta) == Approx(density + log_jacobian(problem, theta)));
}

TEST_CASE("shared is one common field, weighted by delta and its inverse, and a field for each outcome") {
  const core::Problem problem =
      problem_of("shared(id, t, separate=true, name=m)", long_table(12, {1, 2}), graph_of(archipelago()));
  const Settings settings = {{"m.sd", 2}, {"m.1.sd", 0.5}, {"m.2.sd", 3}, {"m.delta", 1.25}};
  const Dense field = covariance_of(scaled(intrinsic(archipelago()), archipelago_pieces()));
  Dense between(2, 2);
  between << 4 * 1.25 * 1.25 + 0.25, 4, 4, 4 * 0.8 * 0.8 + 9;
  check_effect(problem, "m", settings, kronecker(field, between));
  check_effect(problem, "m.common", settings, 4 * field);
  check_effect(problem, "m.1", settings, 0.25 * field);
  check_effect(problem, "m.2", settings, 9 * field);

  between(1, 1) = 4 * 0.8 * 0.8 + 0.25;
  check_effect(with_outcomes("shared", {1, 2}), "m", {{"m.sd", 2}, {"m.specific.sd", 0.5}, {"m.delta", 1.25}},
               kronecker(field, between));
}

TEST_CASE("a badly posed term for several outcomes says what to change") {
  CHECK_THROWS_WITH(with_outcomes("mleroux", {1}), Contains("only one outcome"));
  CHECK_THROWS_WITH(with_outcomes("mleroux", {1, 2}, {.priors = {"m.covariance ~ inverse_wishart(1, 1)"}}),
                    Contains("df above 1"));
  CHECK_THROWS_WITH(with_outcomes("mleroux", {1, 2},
                                  {.priors = {"m.covariance ~ inverse_wishart(3, 1)", "m.1.variance ~ gamma(1, 1)"}}),
                    Contains("drop one"));
  CHECK_THROWS_WITH(with_outcomes("mleroux", {1, 2}, {.fixed = {{"m.cor[1,2]", 1}}}), Contains("singular"));
}
