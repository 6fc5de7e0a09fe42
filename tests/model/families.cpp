#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>

#include "core/likelihood.hpp"
#include "core/random.hpp"
#include "lapwing/error.hpp"
#include "model/families/registry.hpp"

namespace lapwing::model {
namespace {

struct FamilyCase {
  Family family;
  double trials;
  double dispersion;
  Given given() const { return {{&trials, 1}, 1, {&dispersion, 1}}; }
};
const std::vector<FamilyCase> count_cases = {
    {Family::poisson, 1, 0}, {Family::binomial, 17, 0}, {Family::negbin, 1, 2.5}, {Family::zip, 1, 0.3}};

double log_density_of(const Distribution& family, double y, double trials, double eta, double dispersion) {
  double kernel = 0;
  const Given given{{&trials, 1}, 1, {&dispersion, 1}};
  family.log_kernel({&y, 1}, {&eta, 1}, given, {&kernel, 1});
  return kernel + family.log_constant(y, given);
}

Likelihood seven_responses(double trials) {
  Likelihood likelihood;
  likelihood.exact = 5;
  likelihood.observed = 7;
  likelihood.y = {0, 1, 7, 0, 12, 1, 6};
  likelihood.y_high = {9, infinity};
  likelihood.known = Vector(7, trials);
  likelihood.offset = {0, 0.3, -0.2, 1, 0.5, 0.1, 0};
  return likelihood;
}

}  // namespace

TEST_CASE("log densities equal R's") {
  const auto at = [](Family family, double y, double trials, double eta, double dispersion) {
    return log_density_of(*family_entry(family).distribution, y, trials, eta, dispersion);
  };
  // dpois(3, exp(0.7)), dbinom(5, 17, plogis(-0.4)), dnbinom(4, 2.5, mu = exp(1.2)), dnorm(1.5, 0.2, 0.7), log = TRUE
  CHECK(at(Family::poisson, 3, 1, 0.7, 0) == Approx(-1.70551217669853).epsilon(1e-12));
  CHECK(at(Family::binomial, 5, 17, -0.4, 0) == Approx(-1.99089207910624).epsilon(1e-12));
  CHECK(at(Family::negbin, 4, 1, 1.2, 2.5) == Approx(-2.1580300951107).epsilon(1e-12));
  CHECK(at(Family::gaussian, 1.5, 1, 0.2, 0.7) == Approx(-2.28675338518431).epsilon(1e-12));
  CHECK(at(Family::zip, 0, 1, 0.7, 0.3) == Approx(std::log(0.3 + 0.7 * std::exp(-std::exp(0.7)))).epsilon(1e-12));
  CHECK(at(Family::negbin, 3, 1, 0.7, 1e12) == Approx(at(Family::poisson, 3, 1, 0.7, 0)).epsilon(1e-9));
}

TEST_CASE("a count family's masses give its moments, its interval probabilities and its draws") {
  Random random(7);
  for (const FamilyCase& each : count_cases) {
    const auto family = family_entry(each.family).distribution;
    CAPTURE(family->name());
    for (const double eta : {-3.0, 0.4, 2.0}) {
      Vector mass;
      double mean = 0;
      double second = 0;
      for (int y = 0; y <= (each.trials > 1 ? each.trials : 300); ++y) {
        mass.push_back(std::exp(log_density_of(*family, y, each.trials, eta, each.dispersion)));
        mean += y * mass.back();
        second += y * y * mass.back();
      }
      const auto interval = [&](double low, double high) {
        return std::exp(family->log_probability(low, high, eta, each.given()));
      };
      CHECK(std::accumulate(mass.begin(), mass.end(), 0.0) == Approx(1).epsilon(1e-11));
      CHECK(family->mean(eta, each.given()) == Approx(mean).epsilon(1e-10));
      CHECK(family->variance(eta, each.given()) == Approx(second - mean * mean).epsilon(1e-9));
      CHECK(interval(-infinity, 4) == Approx(std::accumulate(mass.begin(), mass.begin() + 5, 0.0)).epsilon(1e-10));
      CHECK(interval(1, 9) == Approx(std::accumulate(mass.begin() + 1, mass.begin() + 10, 0.0)).epsilon(1e-10));
      CHECK(interval(11, infinity) == Approx(std::accumulate(mass.begin() + 11, mass.end(), 0.0)).epsilon(1e-9));

      constexpr int draws = 5000;
      double sum = 0;
      for (int k = 0; k < draws; ++k) sum += family->draw(eta, each.given(), random);
      CHECK(std::abs(sum / draws - mean) < 4.5 * std::sqrt((second - mean * mean) / draws));
    }
  }
}

TEST_CASE("derivatives equal finite differences, for exact and interval responses, at every place in a batch") {
  std::vector<FamilyCase> cases = count_cases;
  cases.push_back({Family::gaussian, 1, 0.8});
  for (const FamilyCase& each : cases) {
    Likelihood likelihood = seven_responses(each.trials);
    likelihood.add_family(family_entry(each.family).distribution, 0, 1);
    CAPTURE(name_of(each.family));
    const Vector theta = {each.dispersion};
    const Vector eta = {-1, 0.2, 1.5, 0.3, 2, 1.9, 0.7};
    Vector value(7);
    Vector slope(7);
    Vector curvature(7);
    likelihood.derivatives(0, eta, theta, value, slope, curvature);
    for (Index i = 0; i < 7; ++i) {
      constexpr double step = 1e-4;
      Vector near(3);
      likelihood.profile(i, Vector{eta[i] - step, eta[i], eta[i] + step}, theta, near);
      CHECK(value[i] == Approx(near[1]).epsilon(1e-13));
      CHECK(slope[i] == Approx((near[2] - near[0]) / (2 * step)).margin(1e-5));
      CHECK(curvature[i] == Approx((2 * near[1] - near[0] - near[2]) / (step * step)).margin(1e-4));
    }
  }
}

TEST_CASE("each row of a likelihood with several families has its own family and hyperparameters") {
  const std::vector<FamilyCase> cases = {
      {Family::negbin, 17, 2.5}, {Family::binomial, 17, 0}, {Family::gaussian, 17, 0.8}};
  Likelihood mixed = seven_responses(17);
  mixed.family_of_site = {0, 0, 2, 1, 0, 1, 2};
  for (const FamilyCase& each : cases) mixed.add_family(family_entry(each.family).distribution, 1, each.dispersion > 0);
  const Vector theta = {99, 2.5, 0.8};
  const Vector eta = {-1, 0.2, 1.5, 0.3, 2, 1.9, 0.7};
  Vector kernels(7);
  mixed.log_kernel(0, eta, theta, kernels);
  double constants = 0;
  for (Index i = 0; i < 7; ++i) {
    const FamilyCase& own = cases[mixed.family_of_site[i]];
    const auto family = family_entry(own.family).distribution;
    const double whole = eta[i] + mixed.offset[i];
    CHECK(kernels[i] + mixed.log_constant(i, theta) ==
          Approx(i < 5 ? log_density_of(*family, mixed.y[i], 17, whole, own.dispersion)
                       : family->log_probability(mixed.y[i], mixed.high(i), whole, own.given())));
    constants += mixed.log_constant(i, theta);
  }
  CHECK(mixed.log_constant(theta) == Approx(constants));
  Vector part(2);
  mixed.of_sites(std::vector<Index>{2, 5}).log_kernel(0, Vector{eta[2], eta[5]}, theta, part);
  CHECK(part == Vector{kernels[2], kernels[5]});
}

TEST_CASE("extreme predictors give no NaN") {
  for (const FamilyCase& each : count_cases) {
    const auto family = family_entry(each.family).distribution;
    for (const double eta : {-1e4, -750.0, 750.0, 1e4}) {
      CAPTURE(family->name(), eta);
      CHECK(std::isfinite(log_density_of(*family, 0, each.trials, eta, each.dispersion)));
      CHECK(std::isfinite(log_density_of(*family, 3, each.trials, eta, each.dispersion)));
      CHECK(std::isfinite(family->log_probability(1, 9, eta, each.given())));
    }
  }
}

TEST_CASE("families are found by name") {
  CHECK(family_named("negbin") == Family::negbin);
  CHECK(name_of(Family::zip) == "zip");
  CHECK_THROWS_WITH(family_named("Poisson"), Catch::Contains("`poisson`"));
}

}  // namespace lapwing::model
