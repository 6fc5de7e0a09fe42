#include <algorithm>
#include <catch2/catch.hpp>

#include "core/inference.hpp"
#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "examples.hpp"
#include "validate/check/proportion.hpp"
#include "validate/check/tuning.hpp"

namespace lapwing::validate {
namespace {

using Catch::Contains;
using core::Vector;

/// A Gaussian regression with a known noise, whose fit is exact.
Model exact_model() {
  return testing::on_lattice("height ~ x", {.family = Family::gaussian, .fixed = {{"noise.sd", 0.4}}});
}

/// The fit with the quantile of `x` at each probit z moved to the exact one at z + error(z).
Posterior with_error(const Posterior& exact, const std::function<double(double)>& error) {
  const Marginal& slope = exact.parameter("x");
  std::vector<core::Knot> knots;
  for (int step = -50; step <= 50; ++step) {
    const double z = step / 10.0;
    knots.push_back({z, slope.mean() + slope.sd() * (z + error(z)), slope.sd()});
  }
  core::Fitted fitted = exact.data();
  fitted.parameters[1] = core::marginal_from_knots(knots);
  return Posterior(std::make_shared<const core::Fitted>(std::move(fitted)));
}

/// Scores of the event that a standard normal autoregression is below its quantile, in batches as a check makes them.
BatchMeans autoregression_below(double probability, double correlation, core::Random& random) {
  const double threshold = core::probit(probability);
  BatchMeans means(1, 1);
  double value = random.normal();
  while (means.draws() < 10'000) {
    const int length = std::max(8, static_cast<int>(means.draws() / 64));
    for (int draw = 0; draw < length; ++draw) {
      value = correlation * value + std::sqrt(1 - correlation * correlation) * random.normal();
      means.squares(0)[0] = means.sums(0)[0] += static_cast<double>(value <= threshold);
    }
    means.close(length);
  }
  return means;
}

}  // namespace

TEST_CASE("batch means measure autocorrelation") {
  // The signs of an autoregression have autocorrelations (2/π) asin ρᵏ.
  double expected = 1;
  for (int lag = 1; lag < 50; ++lag) expected += 4 / M_PI * std::asin(std::pow(0.6, lag));
  core::Random random(1);
  double found = 0;
  for (int run = 0; run < 50; ++run) found += autoregression_below(0.5, 0.6, random).moments(0).inflation / 50;
  CHECK(found == Approx(expected).epsilon(0.06));
}

TEST_CASE("bands cover, for rare events and correlated draws too") {
  const double probability = GENERATE(0.5, 0.025, 0.0003);
  core::Random random(2);
  int too_low = 0;
  int too_high = 0;
  for (int run = 0; run < 300; ++run) {
    const BatchMeans means = autoregression_below(probability, 0.6, random);
    const Interval band =
        Proportion(means.moments(0), means.draws()).band(critical_value(0.01, means.degrees_of_freedom()));
    too_low += static_cast<int>(band.high < probability);
    too_high += static_cast<int>(band.low > probability);
  }
  // Binomial(300, 0.01) exceeds 9 once in a thousand.
  CHECK(too_low <= 9);
  CHECK(too_high <= 9);
}

TEST_CASE("a band holds the exact binomial interval, and little more") {
  // Clopper and Pearson's 95% limits for 10 events in 1,000, and for one event more or fewer.
  const Interval band = Proportion({.mean = 0.01, .variance = 0.0099}, 1000).band(1.96);
  CHECK((0.004123 < band.low && band.low < 0.004806));
  CHECK((0.018313 < band.high && band.high < 0.019597));
  const double after_none = Proportion({}, 1000).band(1.96).high;
  CHECK((0.003682 < after_none && after_none < 0.005559));
  CHECK(Proportion({}, 1000).standard_error() == Approx(0.001));
  CHECK(critical_value(0.0005, 60) == Approx(3.460).margin(0.02));  // from a table of t
}

TEST_CASE("check recovers an error that is put in") {
  const Model model = exact_model();
  const Posterior exact = fit(model);
  const auto checked = [&](const std::function<double(double)>& error, double tolerance = 0.15) {
    return check(model, with_error(exact, error), {.tolerance = tolerance, .most_draws = 200'000});
  };

  SECTION("one within the tolerance agrees, with a bound above it") {
    const Check found = checked([](double) { return 0.1; });
    CHECK(found.verdict == Verdict::agree);
    CHECK(found.bound > 0.1);
    CHECK(found.bound <= 0.15);
    CHECK(checked([](double) { return 0.1; }, 0.05).verdict == Verdict::disagree);
  }
  SECTION("one beyond it is named, and lies in every band") {
    const Check found = checked([](double) { return -0.25; });
    CHECK(found.verdict == Verdict::disagree);
    CHECK_THAT(found.result.record["reason"].text(), Contains("`x`") && Contains("too low"));
    const Table& table = found.result.table("check");
    const Vector low = testing::where(table, "error_low", "name", "x");
    const Vector high = testing::where(table, "error_high", "name", "x");
    for (std::size_t k = 0; k + 1 < low.size(); ++k) CHECK_FALSE((low[k] > -0.25 || high[k] < -0.25));
  }
  SECTION("one in a far tail alone is found, whichever way it goes") {
    const double size = GENERATE(-0.45, 0.45);
    const Check found = checked([&](double z) { return size * std::clamp((z - 2.5) / 0.6, 0.0, 1.0); });
    CHECK(found.verdict == Verdict::disagree);
    CHECK_THAT(found.result.record["reason"].text(), Contains("99.9% quantile of `x`"));
  }
  SECTION("one at the tolerance is undecided") {
    CHECK(check(model, with_error(exact, [](double) { return 0.15; }), {.most_draws = 20'000}).verdict ==
          Verdict::undecided);
  }
}

TEST_CASE("check finds a wrong effect, and a wrong criterion") {
  const Model model = testing::on_lattice("y ~ x + offset(log(e)) + bym(id)");
  const Posterior sound = fit(model);
  core::Fitted fitted = sound.data();
  const auto checked = [&] {
    return check(model, Posterior(std::make_shared<const core::Fitted>(fitted)), {.most_draws = 50'000});
  };
  SECTION("neither") {
    const Check found = checked();
    CHECK(found.verdict == Verdict::agree);
    CHECK(testing::where(found.result.table("criteria"), "exact", "status", "within").size() == 3);
  }
  SECTION("an effect") {
    const Marginal right = fitted.effects[20];
    fitted.effects[20] = core::gaussian_marginal(right.mean() + right.sd(), right.sd());
    CHECK_THAT(checked().result.record["reason"].text(), Contains("of `bym.spatial[5]`") && Contains("too high"));
  }
  SECTION("one row's log CPO") {
    Table& table = fitted.result.tables[1].second;
    Vector values(table["log_cpo"].numbers().begin(), table["log_cpo"].numbers().end());
    values[3] -= 10;
    table.set({"log_cpo", values});
    const Check found = checked();
    CHECK(found.verdict == Verdict::disagree);
    CHECK_THAT(found.result.record["reason"].text(), Contains("`lmpl`"));
  }
}

TEST_CASE("short or unmixed chains decide nothing, whatever the tolerance") {
  const Model model = testing::on_lattice("y ~ x + offset(log(e)) + bym2(id)");
  const Posterior posterior = fit(model);
  const CheckOptions options = GENERATE(
      CheckOptions{.tolerance = 5, .most_draws = 1}, CheckOptions{.tolerance = 5, .most_draws = 200},
      CheckOptions{.tolerance = 5, .budget = 1e-9},
      CheckOptions{.tolerance = 5, .most_draws = 1000, .mcmc = {.sampler = Sampler::single_site, .warmup = 0}});
  const Check found = check(model, posterior, options);
  CHECK(found.verdict == Verdict::undecided);
  CHECK(std::isinf(found.bound));
  CHECK(testing::where(found.result.table("check"), "nominal", "status", "undecided").size() ==
        found.result.table("check").rows());
}

TEST_CASE("a check depends on its seed, and not on threads, and stores a bounded number of draws") {
  const Model model = testing::on_lattice("y ~ x + offset(log(e)) + iid(id)", {.fixed = {{"iid.sd", 0.4}}});
  const Posterior posterior = fit(model, {.summary = {.level = 0.8, .quantiles = {0.3}}});
  const Check one = check(model, posterior, {.tolerance = 0.02, .threads = 1});
  const Check two = check(model, posterior, {.tolerance = 0.02, .threads = 2});
  REQUIRE(one.verdict == Verdict::agree);
  CHECK(one.bound == two.bound);
  CHECK(one.bound != check(model, posterior, {.tolerance = 0.02, .seed = 2}).bound);
  CHECK(one.result.record["draws"].number() > 10'000);
  CHECK(one.result.table("draws").rows() <= 4 * 4096);

  const Table& table = one.result.table("check");
  CHECK(testing::where(table, "nominal", "name", "iid.sd").empty());
  CHECK(testing::where(table, "exact", "nominal", "0.3").size() == 2 + 16 + 16);
  for (const double inside : testing::where(table, "exact", "measure", "hpd"))
    CHECK(inside == Approx(0.8).margin(0.015));
}

TEST_CASE("thinning the stored draws leaves the verdict and its bound as they are") {
  const Model model = exact_model();
  const Posterior posterior = fit(model);
  const Check thinned = validate::check(model, posterior, {}, {.kept_per_chain = 500});
  CHECK(thinned.result.table("draws").rows() <= 4 * 500);
  CHECK(thinned.result.record["sampler"]["stored_every"].number() >= 4);
  CHECK(thinned.verdict == Verdict::agree);
  CHECK(thinned.bound == check(model, posterior).bound);
}

TEST_CASE("a sampled fit is checked by other chains") {
  const Model model = exact_model();
  const Check found = check(model, fit(model, {.method = Method::mcmc, .mcmc = {.draws = 10}}));
  CHECK(found.verdict == Verdict::disagree);
  CHECK_THAT(found.result.record["notes"].items().at(0).text(), Contains("Monte Carlo error"));
}

TEST_CASE("an interrupted check keeps its last analysis") {
  const Model model = exact_model();
  const Posterior posterior = fit(model);
  double draws = 0;
  const Monitor monitor{[&](const Progress& progress) { draws = progress.stage == "checking" ? progress.done : 0; },
                        [&] { return draws > 2000; }};
  const Check found = check(model, posterior, {.tolerance = 0.01, .monitor = monitor});
  CHECK(found.verdict == Verdict::undecided);
  CHECK_THAT(found.result.record["reason"].text(), Contains("interrupted"));
  CHECK_THROWS_AS(check(model, posterior, {.monitor = {.interrupted = [] { return true; }}}), Interrupted);
}

TEST_CASE("check refuses what it cannot do") {
  const Model model = exact_model();
  const Posterior posterior = fit(model);
  CHECK_THROWS_WITH(check(model, posterior, {.tolerance = 0}), Contains("`tolerance`"));
  CHECK_THROWS_WITH(check(model, posterior, {.budget = -1}), Contains("`budget`"));
  CHECK_THROWS_WITH(check(model, posterior, {.mcmc = {.chains = 1}}), Contains("at least 2"));
  CHECK_THROWS_WITH(check(testing::on_lattice("y ~ x"), posterior), Contains("its own model"));
}

}  // namespace lapwing::validate
