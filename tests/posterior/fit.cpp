#include <catch2/catch.hpp>

#include "support/example.hpp"

using namespace lapwing;
using namespace lapwing::testing;
using Catch::Contains;

namespace {

double fitted_cell(const Posterior& posterior, std::string_view column, std::size_t row) {
  return posterior.result().table("fitted")[column].numbers()[row];
}

double criterion(const Posterior& posterior, std::string_view name) {
  return posterior.result().record["criteria"][name].number();
}

}  // namespace

TEST_CASE("criteria equal their closed forms for a normal mean with a known sd") {
  const Numbers y = {1.2, -0.7, 3.1, 0.4, 2.2, 1.9};
  const double n = 6;
  const double mean = 1.35;
  const double variance = 4;
  const Posterior posterior =
      fit(Model("y ~ 1", Table({{"y", y}}), {}, {.family = Family::gaussian, .fixed = {{"noise.sd", 2}}}));

  const auto log_normal = [](double gap, double v) { return -(std::log(2 * M_PI * v) + gap * gap / v) / 2; };
  double deviance = 0;
  double lppd = 0;
  double p_waic = 0;
  double lmpl = 0;
  for (const double each : y) {
    const double gap = each - mean;
    deviance -= 2 * log_normal(gap, variance);
    lppd += log_normal(gap, variance * (1 + 1 / n));
    p_waic += gap * gap / (n * variance) + 1 / (2 * n * n);
    lmpl += log_normal(gap * n / (n - 1), variance * n / (n - 1));
  }
  CHECK(criterion(posterior, "p_dic") == Approx(1).margin(1e-4));
  CHECK(criterion(posterior, "dic") == Approx(deviance + 2).margin(1e-3));
  CHECK(criterion(posterior, "p_waic") == Approx(p_waic).margin(1e-4));
  CHECK(criterion(posterior, "waic") == Approx(-2 * (lppd - p_waic)).margin(1e-3));
  CHECK(criterion(posterior, "lmpl") == Approx(lmpl).margin(1e-3));
  CHECK(criterion(posterior, "deviance_explained") == Approx(0).margin(1e-6));
  CHECK(fitted_cell(posterior, "residual_pearson", 2) == Approx((3.1 - mean) / 2));
  CHECK(fitted_cell(posterior, "residual_deviance", 1) == Approx((-0.7 - mean) / 2));
  CHECK(posterior.parameter("noise.precision").quantile(0.9) == Approx(0.25));
  CHECK(posterior.parameter("noise.variance").sd() == 0);
}

TEST_CASE("the deviance explained by a line is its R squared") {
  const Table data({{"y", Numbers{1, 3, 2, 6}}, {"x", Numbers{0, 1, 2, 3}}});
  const ModelOptions options{.family = Family::gaussian, .priors = {"x ~ flat"}, .fixed = {{"noise.sd", 1}}};
  CHECK(criterion(fit(Model("y ~ x", data, {}, options)), "deviance_explained") == Approx(70));  // 7² / (5 · 14)
}

TEST_CASE("the fitted table follows the data's rows, with counts and residuals") {
  const Table data = lattice_counts();
  const Posterior posterior = fit(lattice_model(), {.summary = {.level = 0.8, .quantiles = {0.001}, .exceed = 1.2}});
  double waic = 0;
  for (std::size_t row = 0; row < 11; ++row) {
    const Marginal& risk = posterior.fitted(row);
    const double y = data["y"].numbers()[row];
    const double count = risk.mean() * data["e"].numbers()[row];
    const double deviance = 2 * ((y > 0 ? y * std::log(y / count) : 0) - (y - count));
    CHECK(fitted_cell(posterior, "row", row) == row + 1);
    CHECK(fitted_cell(posterior, "id", row) == data["id"].numbers()[row]);
    CHECK(fitted_cell(posterior, "observed", row) == y);
    CHECK(fitted_cell(posterior, "count", row) == Approx(count));
    CHECK(fitted_cell(posterior, "residual_pearson", row) == Approx((y - count) / std::sqrt(count)));
    CHECK(fitted_cell(posterior, "residual_deviance", row) == Approx(std::copysign(std::sqrt(deviance), y - count)));
    CHECK(risk.cdf(fitted_cell(posterior, "q0.001", row)) == Approx(0.001));
    CHECK(fitted_cell(posterior, "p_exceed", row) == Approx(1 - risk.cdf(1.2)).margin(1e-12));
    CHECK(risk.cdf(fitted_cell(posterior, "hpd_high", row)) - risk.cdf(fitted_cell(posterior, "hpd_low", row)) ==
          Approx(0.8).margin(1e-4));
    waic += fitted_cell(posterior, "waic", row);
  }
  CHECK(waic == Approx(criterion(posterior, "waic")));
  CHECK(fitted_cell(posterior, "count", 11) == Approx(7 * posterior.fitted(11).mean()));
  CHECK(std::isnan(fitted_cell(posterior, "residual", 11)));
}

TEST_CASE("a binomial count takes the offset inside the logistic function") {
  const Table data({{"y", Numbers{3, 8, 5}}, {"n", Numbers{10, 12, 20}}, {"shift", Numbers{0, 1.5, -1}}});
  const Posterior posterior = fit(Model("y ~ offset(shift)", data, {}, {.family = Family::binomial, .trials = "n"}));
  double probability = 0;
  for (int k = 0; k < 2000; ++k) {
    probability += 1 / (1 + std::exp(-1.5 - posterior.parameter("intercept").quantile((k + 0.5) / 2000))) / 2000;
  }
  CHECK(fitted_cell(posterior, "count", 1) == Approx(12 * probability).epsilon(1e-3));
  CHECK(fitted_cell(posterior, "expected", 1) == 12);
}

TEST_CASE("an sd comes with its variance and precision, less the moments that are infinite") {
  const Posterior posterior = fit(lattice_model());
  const Marginal& sd = posterior.parameter("leroux.sd");
  const Marginal& precision = posterior.parameter("leroux.precision");
  CHECK(posterior.parameter("leroux.variance").quantile(0.9) == Approx(std::pow(sd.quantile(0.9), 2)));
  CHECK(precision.quantile(0.1) == Approx(std::pow(sd.quantile(0.9), -2)));
  CHECK(posterior.parameter("leroux.variance").mean() ==
        Approx(sd.mean() * sd.mean() + sd.sd() * sd.sd()).epsilon(0.01));
  CHECK(std::isnan(precision.mean()));
  CHECK_THAT(posterior.result().summary, !Contains("do not exist"));

  const Posterior gamma = fit(lattice_model({.priors = {"leroux.precision ~ gamma(2, 0.5)"}}));
  CHECK(std::isfinite(gamma.parameter("leroux.precision").sd()));
  const Value& curve = gamma.result().record["prior_curves"]["leroux.precision"];
  const double at = curve["x"].items().at(10).number();
  CHECK(curve["density"].items().at(10).number() == Approx(0.25 * at * std::exp(-at / 2)).epsilon(1e-3));
}

TEST_CASE("in the marginal likelihood a flat prior has density 1 on the scale that it is given on") {
  const auto evidence = [](const std::string& prior) {
    return criterion(fit(lattice_model({.priors = {prior}})), "log_marginal_likelihood");
  };
  for (const std::string name : {"leroux.sd", "leroux.variance"})
    CHECK(evidence(name + " ~ flat") == Approx(evidence(name + " ~ uniform(0, 50)") + std::log(50)).margin(0.01));
}

TEST_CASE("a dropped row stays, empty, and an index column keeps clear of the results") {
  Table data = lattice_counts();
  data.set(data["id"].renamed("mean")).set({"x", Numbers{1, NAN, 2, 0, 1, 3, 2, 1, 0, 2, 1, 3}});
  const Posterior posterior = fit(Model("y ~ x + offset(log(e)) + iid(mean)", data, {}, {.drop_incomplete = true}));
  CHECK(posterior.result().table("fitted").rows() == 12);
  CHECK(fitted_cell(posterior, "data.mean", 2) == 12);
  CHECK(fitted_cell(posterior, "mean", 2) == posterior.fitted(2).mean());
  CHECK(std::isnan(fitted_cell(posterior, "q0.5", 1)));
  CHECK(std::isnan(fitted_cell(posterior, "count", 1)));
}

TEST_CASE("look-ups say what there is") {
  const Posterior posterior = fit(lattice_model());
  const double predictor = posterior.parameter("intercept").mean() + 1.2 * posterior.parameter("x").mean() +
                           posterior.effect("leroux", "12").mean();
  CHECK(predictor == Approx(std::log(posterior.fitted(2).quantile(0.5))).margin(0.02));
  CHECK_THROWS_WITH(posterior.parameter("z"), Contains("`leroux.rho`"));
  CHECK_THROWS_WITH(posterior.effect("bym", "1"), Contains("it has `leroux`"));
  CHECK_THROWS_WITH(posterior.effect("leroux", "13"), Contains("no level `13`"));
  CHECK_THROWS_AS(posterior.fitted(12), InputError);
}

TEST_CASE("options that are out of range or have no effect are refused") {
  const Model model = lattice_model();
  const std::vector<std::pair<FitOptions, std::string>> cases = {
      {{.summary = {.level = 95}}, "`level`"},
      {{.summary = {.quantiles = {0.5, 0.5}}}, "twice"},
      {{.summary = {.quantiles = {0}}}, "`quantiles`"},
      {{.grid = {.step = {1, 1, 1}}}, "2 axes"},
      {{.grid = {.drop = -1}}, "positive"},
      {{.method = Method::mode, .grid = {.drop = 5}}, "`eta-pi` has no effect"},
      {{.method = Method::mcmc, .correction = Correction::none}, "`correction` has no effect"},
      {{.method = Method::mcmc, .mcmc = {.blocks = 2}}, "`blocks` has no effect"},
      {{.mcmc = {.chains = 2}}, "`chains` has no effect"},
      {{.bootstrap = 10}, "`bootstrap` has no effect"},
      {{.threads = -1}, "`threads`"}};
  for (const auto& each : cases) CHECK_THROWS_WITH(fit(model, each.first), Contains(each.second));
  CHECK_THROWS_WITH(fit(Model("y ~ x", lattice_counts()), {.grid = {.step = {1}}}), Contains("no free hyperparameter"));
}

TEST_CASE("a model with discrete labels goes to the sampler, and says so") {
  const Model model("y ~ offset(log(e)) + localised(id, groups=3)", lattice_counts(), Graph::lattice(3, 4));
  const Posterior posterior = fit(model, {.mcmc = {.chains = 2, .draws = 100, .warmup = 100}});
  CHECK(posterior.result().record["method"]["name"].text() == "mcmc");
  CHECK_THAT(posterior.result().summary, Contains("fitted by MCMC"));
  CHECK_THROWS_WITH(fit(model, {.method = Method::mode}), Contains("use the method `mcmc`"));
}

TEST_CASE("a monitor can stop a fit") {
  CHECK_THROWS_AS(fit(lattice_model(), {.monitor = {.interrupted = [] { return true; }}}), Interrupted);
}
