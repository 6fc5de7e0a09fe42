#include <catch2/catch.hpp>
#include <cmath>

#include "core/random.hpp"
#include "support.hpp"

namespace lapwing::testing {
namespace {

using Catch::Contains;
using core::infinity;

Table panel(const Numbers& y = {3, 1, 4, 1, 5, 9, 2, 6}) {
  return Table({Column("y", y), Column("id", Words{"a", "b", "c", "d", "a", "b", "c", "d"}),
                Column("t", Numbers{1, 2, 3, 4, 5, 6, 8, 9}), Column("size", Numbers{2, 7, 1, 8, 2, 7, 1, 8}),
                Column("f", Words{"u", "u", "u", "v", "v", "v", "w", "w"})});
}

core::Problem panel_problem(const std::string& formula, const ModelOptions& options, const Graph& graph = path()) {
  return model::build_problem(formula, panel(), graph, options);
}

/// Whether some line has no success on one side and no failure on the other. If one has, so has a line through two
/// points.
bool has_separating_line(const Numbers& u, const Numbers& v, const Numbers& y) {
  for (std::size_t i = 0; i < y.size(); ++i) {
    for (std::size_t j = 0; j < y.size(); ++j) {
      bool separates = u[i] != u[j] || v[i] != v[j];
      for (std::size_t k = 0; k < y.size(); ++k) {
        const double side = (u[j] - u[i]) * (v[k] - v[i]) - (v[j] - v[i]) * (u[k] - u[i]);
        separates = separates && side * (2 * y[k] - 1) >= 0;
      }
      if (separates) return true;
    }
  }
  return false;
}

}  // namespace

TEST_CASE("counts that hold a coefficient one way only are an error if its prior is flat, and else a warning") {
  const Table zeros = panel(Numbers(8));
  CHECK_THAT(refusal("y ~ bym2(id)", zeros, {}, path()), Contains("improper") && Contains("all counts are zero"));
  CHECK_THAT(joined(model::build_problem("y ~ 1", zeros, {}, {.priors = {"intercept ~ normal(0, 1)"}}).warnings),
             Contains("all counts are zero"));
  CHECK_THAT(joined(model::build_problem("y ~ 0 + iid(id)", zeros, {}, {}).warnings), Contains("all counts are zero"));
  CHECK_THAT(refusal("y ~ 1", panel(Numbers(8, 1)), {.family = Family::binomial}),
             Contains("every trial is a success"));

  const Table empty_level = panel({3, 1, 4, 0, 0, 0, 2, 6});
  CHECK_THAT(refusal("y ~ t + f", empty_level, {.priors = {"coefficients ~ flat"}}),
             Contains("improper: `f[v]` separates zero counts"));
  CHECK_THAT(joined(model::build_problem("y ~ t + f", empty_level, {}, {}).warnings),
             Contains("`f[v]`") && Contains("rests on the prior"));
  CHECK(panel_problem("y ~ t + f + bym2(id)", {}).warnings.empty());
}

TEST_CASE("zeros on both sides hold a Poisson slope, but not a zero-inflated one") {
  const Table data = panel({0, 0, 0, 7, 0, 0, 0, 0});
  CHECK(refusal("y ~ t", data, {.priors = {"t ~ flat"}}).empty());
  CHECK(refusal("y ~ t", data, {.family = Family::negbin, .priors = {"t ~ flat"}}).empty());
  CHECK_THAT(refusal("y ~ t", data, {.family = Family::zip, .priors = {"t ~ flat"}}), Contains("improper"));
}

TEST_CASE("separation is found just when a search of all lines finds it") {
  core::Random random(3);
  int separated = 0;
  int overlapping = 0;
  for (int trial = 0; trial < 600; ++trial) {
    Numbers u, v, y;
    for (int row = 0; row < 6 + trial % 14; ++row) {
      u.push_back(std::floor(7 * random.uniform()));
      v.push_back(1000 * std::floor(5 * random.uniform()));
      y.push_back(u.back() - v.back() / 1000 + 1.5 * random.normal() > 1 ? 1 : 0);
    }
    const std::string message = refusal("y ~ u + v", Table({Column("y", y), Column("u", u), Column("v", v)}),
                                        {.family = Family::binomial, .priors = {"coefficients ~ flat"}});
    if (!message.empty() && message.find("improper") == std::string::npos) continue;
    ++(message.empty() ? overlapping : separated);
    CHECK(message.empty() != has_separating_line(u, v, y));
  }
  CHECK(separated > 100);
  CHECK(overlapping > 100);
}

TEST_CASE("a flat direction that the data cannot see is an error") {
  const auto cause = [](const std::string& terms, const Words& priors = {}) {
    return refusal("y ~ " + terms, panel(), {.priors = priors}, path());
  };
  CHECK_THAT(cause("icar(id, constrain = false)"), Contains("improper") && Contains("`icar` and `intercept`"));
  CHECK_THAT(cause("0 + f + icar(id, constrain = false)", {"f ~ flat"}), Contains("`f[u]`, `f[v]` and `f[w]`"));
  CHECK_THAT(cause("0 + icar(id, constrain = false) + rw1(t, constrain = false)"), Contains("`icar` and `rw1`"));
  CHECK_THAT(cause("t + rw2(t)", {"t ~ flat"}), Contains("`rw2`") && Contains("drop `t`"));
  CHECK(cause("0 + icar(id, constrain = false)").empty());
  CHECK(cause("size + rw2(t)", {"size ~ flat"}).empty());
  CHECK(cause("t + rw1(t)", {"t ~ flat"}).empty());
  CHECK(cause("icar(id, constrain = false)", {"intercept ~ normal(0, 1)"}).empty());
  CHECK_THAT(joined(panel_problem("y ~ t + rw2(t)", {}).warnings), Contains("rests on the prior"));

  const Graph two_pieces({"a", "b", "c", "d"}, {{0, 1}, {1, 0}, {2, 3}, {3, 2}});
  const Table half_seen = panel({3, 1, missing, missing, 5, 9, missing, missing});
  CHECK_THAT(refusal("y ~ 0 + icar(id, constrain = false)", half_seen, {}, two_pieces),
             Contains("no observed row bears on"));
  CHECK(refusal("y ~ icar(id)", half_seen, {}, two_pieces).empty());
  CHECK_THAT(refusal("y ~ f", half_seen, {.priors = {"f ~ flat"}}), Contains("no observed row bears on `f[w]`"));
}

TEST_CASE("the trend of a long second-order walk is still recognised") {
  Numbers t(2000);
  for (int k = 0; k < core::count(t); ++k) t[k] = k;
  const Table data({Column("t", t), Column("y", Numbers(t.size(), 2))});
  CHECK_THAT(refusal("y ~ t + rw2(t)", data, {.priors = {"t ~ flat"}}), Contains("improper"));
  CHECK(refusal("y ~ I(t^2) + rw2(t)", data, {.priors = {"coefficients ~ flat"}}).empty());
}

// Gelman (2006): with a flat mean, a flat prior on the sd of J groups needs J ≥ 3, and J ≥ 4 for a finite mean.
TEST_CASE("an sd's tail counts the levels that the data hold") {
  const auto tail = [](const std::string& terms, const Words& priors) {
    return panel_problem("y ~ " + terms, {.priors = priors}).hyperparameters[0].tails.at_infinity;
  };
  CHECK(tail("iid(f)", {"iid.sd ~ flat"}) == 2);
  CHECK(tail("iid(id)", {"iid.sd ~ flat"}) == 3);
  CHECK(tail("iid(id)", {"iid.variance ~ flat"}) == 2);
  CHECK(tail("iid(id)", {"iid.sd ~ half_cauchy(1)"}) == 5);
  CHECK(tail("iid(id)", {"iid.sd ~ flat", "intercept ~ normal(0, 1)"}) == 4);
  CHECK(tail("t + iid(id)", {"iid.sd ~ flat", "t ~ flat"}) == 3);
  CHECK(tail("size + iid(id)", {"iid.sd ~ flat", "size ~ flat"}) == 2);
  CHECK(tail("icar(id)", {"icar.sd ~ flat"}) == 3);
  CHECK(tail("0 + icar(id, constrain = false)", {"icar.sd ~ flat"}) == 3);
  CHECK(tail("iid(id)", {}) == infinity);

  CHECK_THAT(refusal("y ~ iid(f)", panel(), {.priors = {"iid.variance ~ flat"}}),
             Contains("improper") && Contains("too few"));
  CHECK_THAT(refusal("y ~ iid(f)", panel({3, 1, 4, 0, 0, 0, 2, 6}), {.priors = {"iid.sd ~ flat"}}),
             Contains("too few"));
  CHECK_THAT(refusal("y ~ iid(id)", panel(), {.priors = {"iid.precision ~ flat"}}), Contains("near `iid.sd` = 0"));
  CHECK_THAT(refusal("y ~ 1", panel(), {.family = Family::negbin, .priors = {"negbin.size ~ flat"}}),
             Contains("improper"));
}

TEST_CASE("Gaussian noise has the tails of the classical linear model") {
  const auto gaussian = [](const Words& priors) { return ModelOptions{.family = Family::gaussian, .priors = priors}; };
  // With n = 8 and p = 2, σ⁻³ σ^-(n − p); each coefficient is Student's t on 8 degrees of freedom.
  const core::Problem regression = panel_problem("y ~ t", gaussian({"t ~ flat", "noise.precision ~ flat"}));
  CHECK(regression.hyperparameters[0].tails.at_zero == infinity);
  CHECK(regression.hyperparameters[0].tails.at_infinity == 9);
  CHECK(regression.coefficient_moments == Numbers{8, 8});

  CHECK(panel_problem("y ~ bym(id)", gaussian({})).hyperparameters[2].tails.at_zero == infinity);
  CHECK(panel_problem("y ~ iid(t)", gaussian({})).hyperparameters[1].tails.at_zero == 0);
  CHECK_THAT(refusal("y ~ iid(t)", panel(), gaussian({"noise.precision ~ flat"})), Contains("near `noise.sd` = 0"));
  CHECK_THAT(refusal("I(2 * t + 1) ~ t", panel(), gaussian({})), Contains("fit the response exactly"));
}

TEST_CASE("a flat intercept loses its variance when a field can turn intrinsic") {
  const auto order = [](const std::string& term, const Words& priors, const Graph& graph = path()) {
    return panel_problem("y ~ t + " + term, {.priors = priors}, graph).coefficient_moments;
  };
  const std::string light = "car.sd ~ pc(1, 0.01)";
  CHECK(order("car(id)", {light, "t ~ flat"}) == Numbers{2, infinity});
  CHECK(order("car(id)", {light, "car.gamma ~ beta(1, 2)"})[0] == 4);
  CHECK(order("car(id)", {light, "car.gamma ~ uniform(-1, 0.99)"})[0] == infinity);
  CHECK(order("car(id)", {light, "intercept ~ normal(0, 1)"})[0] == infinity);
  CHECK(order("car(id)", {light}, Graph({"a", "b", "c", "d"}, {{0, 1}, {1, 0}, {2, 3}, {3, 2}}))[0] == 3);
  CHECK(order("car(id)", {light}, Graph({"a", "b", "c", "d"}, {{0, 1}, {1, 0}, {1, 2}, {2, 1}}))[0] == infinity);
  CHECK(order("leroux(id, constrain = false)", {})[0] == 2);
  for (const char* term : {"leroux(id)", "bym2(id)", "ar1(t)"}) CHECK(order(term, {})[0] == infinity);
}

TEST_CASE("a model of the prior alone hides the responses, and needs proper priors") {
  const ModelOptions proper{.priors = {"intercept ~ normal(0, 1)"}, .prior_only = true};
  const core::Problem prior = panel_problem("y ~ t + car(id)", proper);
  CHECK(prior.likelihood.observed == 0);
  CHECK(prior.sites() == 8);
  CHECK(prior.priors["car.variance"].text() == panel_problem("y ~ t + car(id)", {}).priors["car.variance"].text());
  CHECK(refusal("future ~ iid(id)", panel(), proper).empty());
  CHECK_THAT(refusal("y ~ iid(id)", panel(), {.priors = {"iid.sd ~ flat"}, .prior_only = true}),
             Contains("`intercept` and `iid.sd` are flat"));
  CHECK_THAT(refusal("y ~ rw2(t)", panel(), proper), Contains("`rw2` has a flat"));
  CHECK(model::assemble_problem("y ~ rw2(t)", panel(), {}, {.prior_only = true}).sites() == 8);
}

}  // namespace lapwing::testing
