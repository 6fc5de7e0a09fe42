#include "model/priors/density.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "core/normal.hpp"
#include "support.hpp"

namespace lapwing::testing {
namespace {

using Catch::Contains;
using core::infinity;
using model::PriorCall;

std::shared_ptr<const core::Prior> on_sd(const PriorCall& call, int power) {
  return model::make_prior(call, {.name = "x", .power = power, .is_sd = true});
}

std::vector<PriorCall> proper_calls() {
  return {{"normal", {0.5, 2}},         {"normal", {-3, 1}},      {"gamma", {2.5, 3}},  {"gamma", {0.3, 0.01}},
          {"inverse_gamma", {1, 0.01}}, {"lognormal", {-1, 0.7}}, {"exponential", {4}}, {"half_normal", {2}},
          {"half_cauchy", {5}},         {"uniform", {0, 3}},      {"beta", {2, 1.5}},   {"pc", {1, 0.01}},
          {"shrinkage", {3}},           {"half_t", {3, 2.5}}};
}

/// The density must be the slope of the distribution function, and the two probit maps each other's inverse.
void check_coherent(const core::Prior& prior) {
  INFO(prior.text());
  for (const double z : {-4.0, -2.5, -1.0, 0.1, 1.0, 2.5, 4.0}) {
    const double value = prior.from_probit(z);
    // Near a bound the two ends are rounded coarsely, so the step is measured and not assumed.
    const double low = prior.from_probit(z - 1e-4);
    const double high = prior.from_probit(z + 1e-4);
    const double slope = (high - low) / (prior.to_probit(high) - prior.to_probit(low));
    CHECK(prior.to_probit(value) == Approx(z).margin(1e-7));
    CHECK(std::exp(prior.log_density(value)) * slope == Approx(core::normal_density(z)).epsilon(1e-5));
  }
  CHECK(prior.from_probit(-infinity) == prior.low());
  CHECK(prior.from_probit(infinity) == prior.high());
}

Table four_areas() {
  return Table({Column("id", Words{"a", "b", "c", "d"}), Column("y", Numbers{1, 4, missing, 9}),
                Column("x", Numbers{1, 2, 4, 9})});
}

}  // namespace

TEST_CASE("densities match their formulas") {
  const double root_two_pi = std::sqrt(2 * std::numbers::pi);
  const std::vector<std::pair<PriorCall, double>> at_half = {
      {{"flat"}, 1},
      {{"normal", {0, 1}}, 2 * std::exp(-0.125) / root_two_pi},
      {{"half_normal", {1}}, 2 * std::exp(-0.125) / root_two_pi},
      {{"gamma", {3, 2}}, std::exp(-1)},
      {{"inverse_gamma", {2, 3}}, 72 * std::exp(-6)},
      {{"lognormal", {std::log(0.5), 2}}, 1 / root_two_pi},
      {{"exponential", {2}}, 2 * std::exp(-1)},
      {{"half_cauchy", {0.5}}, 2 / std::numbers::pi},
      {{"uniform", {0.25, 4.25}}, 0.25},
      {{"beta", {2, 3}}, 1.5},
      {{"beta", {2, 3, 0, 2}}, 27.0 / 32},
      {{"pc", {0.5, 0.1}}, 0.2 * std::log(10)},
      {{"shrinkage", {4}}, 1},
  };
  for (const auto& [call, density] : at_half)
    CHECK(std::exp(on_sd(call, 1)->log_density(0.5)) == Approx(density).epsilon(1e-12));
  // τ = σ⁻² = 4, and |dτ/dσ| = 16.
  CHECK(std::exp(on_sd({"gamma", {1, 0.5}}, -2)->log_density(0.5)) == Approx(8 * std::exp(-2)));
  CHECK(on_sd({"uniform", {1, 4}}, -2)->log_density(0.4) == -infinity);
  CHECK(core::normal_cdf(-on_sd({"pc", {3, 0.01}}, -2)->to_probit(3)) == Approx(0.01));
}

TEST_CASE("every prior is coherent on every scale and range") {
  for (const PriorCall& call : proper_calls()) {
    for (const int power : {1, 2, -2}) check_coherent(*on_sd(call, power));
  }
  for (const PriorCall& call : std::vector<PriorCall>{{"flat"},
                                                      {"normal", {0.5, 0.3}},
                                                      {"normal", {9, 1}},
                                                      {"normal", {-9, 1}},
                                                      {"gamma", {2, 1}},
                                                      {"beta", {2, 2, -1, 1}}}) {
    const auto prior = model::make_prior(call, {.name = "x", .low = -1, .high = 1});
    CHECK(prior->high() == 1);
    check_coherent(*prior);
  }
}

TEST_CASE("priors on correlations, shares, sizes and shapes are coherent, and mean what they say") {
  const auto on = [](const PriorCall& call, double low, double high) {
    return model::make_prior(call, {.name = "x", .low = low, .high = high});
  };
  const auto below = [](const auto& prior, double value) { return core::normal_cdf(prior->to_probit(value)); };
  const auto cor0 = on({"pc_cor0", {0.5, 0.05}}, -1, 1);
  const auto cor1 = on({"pc_cor1", {0.7, 0.9}}, -1, 1);
  const auto size = on({"pc_size", {model::pc_size_rate(2, 0.1)}}, 0, infinity);
  const auto dof = on({"pc_dof", {15, 0.5}}, 1, infinity);
  const auto shape = on({"pc_weibull", {5}}, 0, infinity);
  const auto stretched = on({"logit_normal", {0.3, 2, -1, 1}}, -1, 1);
  const auto odds = on({"gamma_odds", {2, 0.1}}, 0, 1);
  for (const auto& prior : {cor0, cor1, size, on({"pc_dof", {15, 0.2}}, 1, infinity), shape, stretched, odds})
    check_coherent(*prior);
  CHECK(2 * below(cor0, -0.5) == Approx(0.05));
  CHECK(below(cor1, 0.7) == Approx(0.1));
  CHECK(below(size, 2) == Approx(0.1));
  CHECK(below(dof, 15) == Approx(0.5));
  CHECK(below(stretched, std::tanh(0.15)) == Approx(0.5));
  CHECK(below(odds, 1.0 / 11) == Approx(2 / std::numbers::e));
  // The divergences from the base models, by R's integrate().
  CHECK(below(on({"pc_size", {7}}, 0, infinity), 4) ==
        Approx(std::exp(-7 * std::sqrt(2 * (std::log(4) - 1.2561176684)))));
  CHECK(below(dof, 5) == Approx(std::pow(0.5, std::sqrt(0.0468486727 / 0.00382408618))).epsilon(1e-4));
  CHECK(1 - below(shape, 2) == Approx(0.5 * std::exp(-5 * std::sqrt(2 * 0.290766274))));
}

TEST_CASE("probits stay accurate far into the tails") {
  for (const PriorCall& call : proper_calls()) {
    if (call.function == "uniform" || call.function == "beta") continue;
    const auto prior = on_sd(call, -2);
    for (const double z : {-15.0, -9.0, 9.0, 15.0})
      CHECK(prior->to_probit(prior->from_probit(z)) == Approx(z).epsilon(1e-7));
  }
  const auto vague = on_sd({"gamma", {0.001, 0.001}}, -2);
  for (const double z : {-5.0, 0.0, 5.0}) CHECK(std::isfinite(vague->log_density(vague->from_probit(z))));
}

TEST_CASE("tails and conjugate forms are those of the density") {
  std::vector<PriorCall> calls = proper_calls();
  calls.push_back({"flat"});
  for (const PriorCall& call : calls) {
    for (const int power : {1, 2, -2}) {
      const auto prior = on_sd(call, power);
      INFO(prior->text() << " to the power " << power);
      const auto slope = [&](double at) { return (prior->log_density(2 * at) - prior->log_density(at)) / std::log(2); };
      const auto [at_zero, at_infinity] = prior->tails();
      CHECK((std::isinf(at_zero) ? !(slope(1e-9) < 20) : std::abs(slope(1e-9) - at_zero) < 1e-4));
      CHECK((std::isinf(at_infinity) ? !(slope(1e9) > -20) : std::abs(slope(1e9) + at_infinity) < 1e-4));
      const auto [shape, rate] = prior->conjugate();
      if (!std::isnan(shape)) CHECK(slope(1) == Approx(-2 * shape - 1 + 0.75 * rate / std::log(2)).margin(1e-12));
    }
  }
  CHECK(on_sd({"inverse_gamma", {2, 3}}, 2)->conjugate().rate == 3);
}

TEST_CASE("a model lists every prior under the name that it was given on") {
  const auto problem = [](const std::string& term, const ModelOptions& options) {
    return model::build_problem("y ~ x + " + term, four_areas(), path(), options);
  };
  const core::Problem bym2 = problem("bym2(id)", {});
  CHECK(bym2.priors.keys() == Words{"intercept", "x", "bym2.sd", "bym2.phi"});
  CHECK(bym2.priors["x"].text() == "normal(0, 2.8097574)");
  CHECK(bym2.priors["bym2.sd"].text() == "pc(1, 0.01)");
  CHECK(bym2.priors["bym2.phi"].text() == "pc(0.5, 0.5)");
  // The mean of 1.5/1, 4.5/2 and 9.5/1.
  CHECK(problem("car(id)", {}).priors["car.variance"].text() == "shrinkage(4.4166667)");
  // The responses have sd 7/√3.
  const core::Problem gaussian = problem("iid(id)", {.family = Family::gaussian});
  CHECK(gaussian.priors["iid.sd"].text() == "pc(4.0414519, 0.01)");
  CHECK(gaussian.priors["noise.sd"].text() == "pc(12.124356, 0.01)");

  const core::Problem set =
      problem("leroux(id, name = area)", {.priors = {"area.rho ~ normal(1, 1)"}, .fixed = {{"area.precision", 4}}});
  CHECK(set.hyperparameters[0].fixed == 0.5);
  CHECK(set.priors["area.precision"].text() == "fixed at 4");
  CHECK_THAT(joined(set.notes), Contains("truncated to the range 0 to 1"));
}

TEST_CASE("starting values follow the data's scale and the prior's support") {
  const auto start = [](const std::string& response, const Words& priors) {
    return model::build_problem(response + " ~ 1", four_areas(), {}, {.family = Family::gaussian, .priors = priors})
        .hyperparameters[0]
        .start;
  };
  CHECK(start("y", {}) == Approx(7 / std::sqrt(3)));
  CHECK(start("I(1e6 * y)", {}) == Approx(7e6 / std::sqrt(3)));
  CHECK(start("y", {"noise.sd ~ uniform(0, 1e9)"}) == start("y", {}));
  CHECK(start("y", {"noise.sd ~ uniform(10, 11)"}) == Approx(10.5).margin(0.49));
  CHECK(start("y", {"noise.precision ~ gamma(1000, 10)"}) == Approx(0.1).margin(0.01));
}

TEST_CASE("a faulty prior or fixed value is refused with its cause") {
  const std::vector<std::pair<ModelOptions, std::string>> cases = {
      {{.priors = {"leroux.sd"}}, "NAME ~ DISTRIBUTION"},
      {{.priors = {"leroux.sd ~ gamma(1, "}}, "one distribution"},
      {{.priors = {"leroux.sd ~ cauchy(1)"}}, "no prior `cauchy`"},
      {{.priors = {"leroux.sd ~ gamma(1)"}}, "`shape` and `rate`"},
      {{.priors = {"leroux.sd ~ gamma(1, scale = 2)"}}, "unknown argument `scale`"},
      {{.priors = {"leroux.sd ~ gamma(1, -2)"}}, "`rate` must be positive"},
      {{.priors = {"leroux.sd ~ pc(1, 5)"}}, "between 0 and 1"},
      {{.priors = {"leroux.rho ~ uniform(0, 2)"}}, "leaves the range"},
      {{.priors = {"leroux.rho ~ uniform(1, 0)"}}, "less than"},
      {{.priors = {"leroux.rho ~ normal(100, 1)"}}, "no mass"},
      {{.priors = {"leroux.rho ~ pc(0.5, 0.5)"}}, "not defined for `leroux.rho`"},
      {{.priors = {"x ~ gamma(1, 1)"}}, "takes `flat`, `normal(mean, sd)` or"},
      {{.priors = {"bym.sd ~ flat"}}, "names nothing in this model, which has `leroux.sd`"},
      {{.priors = {"x ~ flat", "x ~ flat"}}, "set twice"},
      {{.priors = {"leroux.sd ~ flat"}, .fixed = {{"leroux.variance", 1}}}, "set twice"},
      {{.fixed = {{"leroux.rho", 1.5}}}, "outside the range"},
      {{.fixed = {{"leroux.precision", 0}}}, "must be positive"},
      {{.fixed = {{"x", 1}}}, "offset"},
      {{.fixed = {{"noise.sd", 1}}}, "names nothing"},
      {{.family = Family::negbin, .fixed = {{"negbin.size", 0}}}, "cannot be fixed at 0"},
      {{.family = Family::gaussian, .priors = {"leroux.variance ~ shrinkage()"}}, "observed counts"},
  };
  for (const auto& [options, cause] : cases)
    CHECK_THAT(refusal("y ~ x + leroux(id)", four_areas(), options, path()), Contains(cause));
  for (const double rho : {0, 1})
    CHECK(refusal("y ~ leroux(id)", four_areas(), {.fixed = {{"leroux.rho", rho}}}, path()).empty());
  CHECK(refusal("y ~ 1", four_areas(), {.priors = {"coefficients ~ flat"}}).empty());
  CHECK_THAT(refusal("y ~ 1", four_areas(), {.priors = {"coefficients ~ gamma(1, 1)"}}), Contains("takes `flat`"));
}

}  // namespace lapwing::testing
