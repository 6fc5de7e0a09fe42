#include "core/coordinates.hpp"

#include <catch2/catch.hpp>

#include "synthetic.hpp"

namespace lapwing::testing {
namespace {

using Scale = core::Coordinate::Scale;

TEST_CASE("a coordinate carries its prior with it") {
  const core::Hyperparameter hyperparameter =
      GENERATE(exponential_sd(4.6), exponential_sd(1e-6), exponential_precision(0.01), uniform(-1, 1), flat_sd(),
               flat_on_the_line());
  const core::Coordinate coordinate(hyperparameter, GENERATE(Scale::light_tailed, Scale::plain));
  for (const double u : {-3.0, -0.5, 0.0, 2.0, 4.0}) {
    const double value = coordinate.value(u);
    const double slope = (coordinate.value(u + 1e-5) - coordinate.value(u - 1e-5)) / 2e-5;
    CHECK(coordinate.at(value) == Approx(u).margin(1e-8));
    CHECK(coordinate.log_prior(u) == Approx(hyperparameter.prior->log_density(value) + std::log(slope)).margin(1e-5));
    CHECK(coordinate.from_unbounded(coordinate.unbounded(u).x) == Approx(value).margin(1e-12));
  }
}

TEST_CASE("values stop short of the ends of the support") {
  const core::Coordinate weight(uniform(0, 1));
  CHECK(1 - weight.value(9) > 0.9e-11);
  CHECK(weight.log_prior(9) == Approx(std::log(core::normal_density(9))));
  CHECK(core::Coordinate(exponential_sd(4.6)).value(-9) == Approx(3e-8));
  CHECK(core::Coordinate(flat_sd()).log_prior(100) == -infinity);
}

TEST_CASE("the coordinate goes on where the prior's probit would overflow") {
  const core::Hyperparameter hyperparameter = exponential_sd(4.6);
  const core::Coordinate coordinate(hyperparameter);
  const double u = coordinate.at(1e4);
  const double slope = (coordinate.value(u + 1e-5) - coordinate.value(u - 1e-5)) / 2e-5;
  CHECK(coordinate.value(u) == Approx(1e4));
  CHECK(coordinate.log_prior(u) == Approx(hyperparameter.prior->log_density(1e4) + std::log(slope)).epsilon(1e-9));
}

}  // namespace
}  // namespace lapwing::testing
