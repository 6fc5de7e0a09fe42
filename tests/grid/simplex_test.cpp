#include "grid/hyper/simplex.hpp"

#include <catch2/catch.hpp>

TEST_CASE("the simplex finds the top of Rosenbrock's ridge from a start that cannot be evaluated") {
  using lapwing::core::square;
  int calls = 0;
  const auto ridge = [&](const lapwing::core::Vector& u) {
    ++calls;
    return u[0] < -1 ? -lapwing::core::infinity : -square(1 - u[0]) - 100 * square(u[1] - square(u[0]));
  };
  const auto top = lapwing::grid::simplex_maximum(ridge, {-1.2, 1}, 1e-7, 1000);
  CHECK(top[0] == Approx(1).margin(1e-5));
  CHECK(top[1] == Approx(1).margin(1e-5));
  CHECK(calls < 400);
  calls = 0;
  lapwing::grid::simplex_maximum(ridge, {-1.2, 1}, 1e-7, 20);
  CHECK(calls <= 24);
}
