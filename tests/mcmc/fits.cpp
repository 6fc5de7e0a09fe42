#include <algorithm>
#include <catch2/catch.hpp>
#include <functional>
#include <set>

#include "core/normal.hpp"
#include "lapwing/error.hpp"
#include "lapwing/posterior.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/fit.hpp"

namespace lapwing::mcmc {
namespace {

using Catch::Contains;

constexpr int areas = 12;

/// Twelve areas over three years, with a response for each family.
Table panel() {
  core::Random random(3);
  std::array<Vector, 7> columns;
  auto& [id, year, x, z, count, share, height] = columns;
  for (int row = 0; row < 3 * areas; ++row) {
    id.push_back(row % areas + 1);
    year.push_back(2001 + row / areas);  // NOLINT(bugprone-integer-division)
    x.push_back(random.normal());
    z.push_back(std::sin(3 * id.back()));
    const double predictor = 0.3 * x.back() + 0.6 * z.back() + 0.3 * random.normal();
    count.push_back(row % 7 == 0 ? 0 : random.poisson(5 * std::exp(predictor)));
    share.push_back(random.binomial(10, core::normal_cdf(predictor)));
    height.push_back(100 + predictor + 0.3 * random.normal());
  }
  return Table({{"id", id},
                {"year", year},
                {"x", x},
                {"z", z},
                {"y", count},
                {"k", share},
                {"h", height},
                {"n", Vector(id.size(), 10)}});
}

Model panel_model(const std::string& formula, const ModelOptions& options = {}) {
  return {formula, panel(), Graph::lattice(3, 4), options};
}

Posterior sample(const Model& model, const McmcOptions& mcmc, int threads = 1) {
  return fit(model, {.method = Method::mcmc, .mcmc = mcmc, .threads = threads});
}

Vector numbers(const Posterior& posterior, const char* table, std::string_view column) {
  const View values = posterior.result().table(table)[column].numbers();
  return {values.begin(), values.end()};
}

bool warns(const Posterior& posterior, std::string_view words) {
  const std::vector<std::string> warnings = posterior.result().warnings();
  return std::any_of(warnings.begin(), warnings.end(),
                     [&](const std::string& each) { return each.find(words) != std::string::npos; });
}

/// The mass that one fit puts below each of the other's medians is ½, within 4.5 Monte Carlo errors.
void check_agreement(const Posterior& first, const Posterior& second) {
  const Column& names = first.result().table("chains")["name"];
  const Vector first_sizes = numbers(first, "chains", "ess_bulk");
  const Vector second_sizes = numbers(second, "chains", "ess_bulk");
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string name = names.text(k);
    CAPTURE(name, first_sizes[k], second_sizes[k]);
    const double error = 0.5 * std::sqrt(1 / first_sizes[k] + 1 / second_sizes[k]);
    CHECK(error < 0.05);
    CHECK(first.parameter(name).cdf(second.parameter(name).quantile(0.5)) == Approx(0.5).margin(4.5 * error));
  }
}

double poisson_probability(double y, double mean) { return std::exp(y * std::log(mean) - mean) / std::tgamma(y + 1); }

/// E f(r) for r ~ Gamma(shape, rate), by the trapezoid rule in log r.
double gamma_mean(double shape, double rate, const std::function<double(double)>& f) {
  double sum = 0;
  double mass = 0;
  for (int k = -2000; k <= 2000; ++k) {
    const double t = 0.002 * k;
    const double density = std::exp(shape * (t - std::expm1(t)));
    sum += density * f(shape / rate * std::exp(t));
    mass += density;
  }
  return sum / mass;
}

}  // namespace

TEST_CASE("the samplers agree across families, terms and constraints") {
  const std::vector<std::string> priors = {"iid.sd ~ lognormal(-1, 0.5)"};
  const std::vector<Model> models = {
      panel_model("y ~ x + iid(id)", {.family = Family::negbin, .priors = priors}),
      panel_model("y ~ x + car(id)",
                  {.family = Family::zip, .priors = {"car.sd ~ lognormal(-1, 0.5)", "car.gamma ~ uniform(0, 0.9)"}}),
      panel_model("h ~ x + iid(id)", {.family = Family::gaussian,
                                      .priors = priors,
                                      .constraints = {"iid[1] + iid[2] = 0", "iid[2] + iid[3] + iid[4] = 0"}}),
      panel_model("k ~ rw1(year) + interaction(id, year, type=4)",
                  {.family = Family::binomial,
                   .trials = "n",
                   .priors = {"rw1.sd ~ lognormal(-1, 0.5)", "interaction.sd ~ lognormal(-1, 0.5)"}}),
      panel_model("y ~ dissimilarity(id, z)", {.priors = {"dissimilarity.sd ~ lognormal(-1, 0.5)"}}),
      panel_model("y ~ x + iid(id)",
                  {.priors = {priors[0], "intercept ~ normal(1, 1)", "x ~ normal(0, 1)"}, .prior_only = true}),
  };
  for (const Model& model : models) {
    INFO(model.formula() << ", " << name_of(model.options().family));
    const Posterior block = sample(model, {});
    check_agreement(block, sample(model, {.sampler = Sampler::gibbs_block, .warmup = 300}));
    check_agreement(block, sample(model, {.sampler = Sampler::gibbs_block, .warmup = 300, .thin = 2, .blocks = 3}));
    check_agreement(block, sample(model, {.sampler = Sampler::single_site, .warmup = 1000, .thin = 3}));
  }
}

TEST_CASE("a common Poisson rate has its gamma posterior, criteria and leave-one-out predictions") {
  const Vector y = {2, 5, 3, 0, 4, 6, 1, 3, 2, 4, 7, 3};
  const double total = 40;
  const Model model("y ~ 1", Table({{"y", y}}));
  const core::Inference found = fit_mcmc(model.problem(), {.mcmc = {.draws = 10000}});
  CHECK(found.fitted[0].mean() == Approx(total / areas).epsilon(0.005));
  CHECK(found.fitted[0].sd() == Approx(std::sqrt(total) / areas).epsilon(0.02));
  for (const double p : {0.001, 0.5, 0.999}) {
    const double quantile = found.fitted[0].quantile(p);
    const double below = gamma_mean(total, areas, [&](double r) { return r < quantile ? 1 : 0; });
    CHECK(core::probit(below) == Approx(core::probit(p)).margin(p == 0.5 ? 0.04 : 0.2));
  }
  for (int row = 0; row < areas; ++row) {
    const Index site = model.problem().site_of_row[row];
    const auto likelihood = [&](double r) { return poisson_probability(y[row], r); };
    const double mean = gamma_mean(total, areas, [&](double r) { return std::log(likelihood(r)); });
    const double variance = gamma_mean(total, areas, [&](double r) { return square(std::log(likelihood(r)) - mean); });
    const auto left_out = [&](double value) {
      return gamma_mean(total - y[row], areas - 1, [&](double r) { return poisson_probability(value, r); });
    };
    double pit = 0.5 * left_out(y[row]);
    for (int value = 0; value < y[row]; ++value) pit += left_out(value);
    CHECK(found.pointwise.mean_log_likelihood[site] == Approx(mean).margin(0.015));
    CHECK(found.pointwise.variance_log_likelihood[site] == Approx(variance).epsilon(0.1));
    CHECK(found.pointwise.log_mean_likelihood[site] ==
          Approx(std::log(gamma_mean(total, areas, likelihood))).margin(0.015));
    CHECK(found.pointwise.log_cpo[site] == Approx(std::log(left_out(y[row]))).margin(0.03));
    CHECK(found.pointwise.pit[site] == Approx(pit).margin(0.005));
  }
  CHECK(found.diagnostics["unreliable_cpo"].number() == 0);
}

TEST_CASE("a chain depends on neither the threads nor the other chains") {
  const Model model = GENERATE(panel_model("y ~ x + bym(id)"), panel_model("y ~ localised(id, groups=2)"));
  const Sampler sampler = GENERATE(Sampler::block, Sampler::gibbs_block, Sampler::single_site);
  McmcOptions options{.sampler = sampler, .chains = 5, .draws = 300, .warmup = 20, .keep_field = true};
  const Posterior serial = sample(model, options, 1);
  const Posterior parallel = sample(model, options, 8);
  const Vector draws = numbers(serial, "draws", "fitted[7]");
  CHECK(draws == numbers(parallel, "draws", "fitted[7]"));
  CHECK(numbers(serial, "fitted", "q0.975") == numbers(parallel, "fitted", "q0.975"));
  CHECK(numbers(serial, "effects", "sd") == numbers(parallel, "effects", "sd"));
  options.chains = 3;
  for (const int threads : {1, 2}) {
    CHECK(numbers(sample(model, options, threads), "draws", "fitted[7]") == Vector(draws.begin(), draws.begin() + 900));
  }
}

TEST_CASE("the paths that a large problem takes give the posterior of a small one") {
  const auto [formula, tuning] = GENERATE(table<std::string, Tuning>({
      {"y ~ x + bym2(id)", {.lanes = 1}},
      {"y ~ x + bym2(id)", {.central_acceptance = 0.97, .longest_path = 1}},
      {"y ~ x + bym2(id)", {.most_search_rounds = 1, .most_refining_rounds = 1, .most_components = 1}},
      {"y ~ x + bym2(id)", {.values_per_round = 1}},
      {"y ~ localised(id, groups=3)", {.most_joint_moves = 2, .most_groupings = 2}},
  }));
  const Model model = panel_model(formula);
  const core::Inference usual = fit_mcmc(model.problem(), {.threads = 1});
  const core::Inference forced = fit_mcmc(model.problem(), {.threads = 1, .seed = 2}, tuning);
  for (const double p : {0.1, 0.5, 0.9}) {
    CHECK(usual.hyperparameters[0].cdf(forced.hyperparameters[0].quantile(p)) == Approx(p).margin(0.05));
    CHECK(usual.fitted[3].cdf(forced.fitted[3].quantile(p)) == Approx(p).margin(0.05));
  }
}

TEST_CASE("chains can be advanced in any rounds") {
  const Model model = panel_model("y ~ bym2(id)");
  const auto path = [&](std::initializer_list<Index> rounds) {
    Chains chains(model.problem(), {.mcmc = {.chains = 1, .thin = 3}});
    Vector values;
    for (const Index round : rounds) {
      CHECK(chains.advance(round, [&](Index, const State& state) { values.push_back(state.x[0]); }) == round);
    }
    return values;
  };
  CHECK(path({50}) == path({1, 30, 19}));
}

TEST_CASE("the draws are named as the parameters are, and match their summaries") {
  const Posterior posterior =
      sample(panel_model("y ~ x + localised(id, groups=3)"), {.chains = 2, .draws = 500, .keep_field = true});
  const Table& draws = posterior.result().table("draws");
  const Column& names = posterior.result().table("parameters")["name"];
  REQUIRE(draws.rows() == 1000);
  CHECK(draws["chain"].numbers()[500] == 2);
  CHECK(draws["draw"].numbers()[500] == 1);
  for (std::size_t k = 0; k < names.size(); ++k) CHECK(draws.columns()[2 + k].name() == names.text(k));
  double mean = 0;
  for (const double draw : draws["fitted[20]"].numbers()) mean += draw / 1000;
  CHECK(posterior.fitted(19).mean() == Approx(mean));

  const Table& clusters = posterior.result().table("clusters");
  REQUIRE(clusters.rows() == areas);
  for (int area = 0; area < areas; ++area) {
    const auto chance = [&](const std::string& group) {
      return clusters["probability[" + group + "]"].numbers()[area];
    };
    CHECK(chance("1") + chance("2") + chance("3") == Approx(1));
    CHECK(chance(clusters["group"].text(area)) == clusters["probability"].numbers()[area]);
  }
}

TEST_CASE("localised finds a sharp step, and makes none of a smooth slope") {
  const auto groups_in_use = [](const std::function<double(int)>& risk) {
    Vector id;
    Vector y;
    for (int area = 0; area < 36; ++area) {
      id.push_back(area + 1);
      y.push_back(std::round(100 * risk(area % 6)));
    }
    const Model model("y ~ localised(id, groups=3)", Table({{"id", id}, {"y", y}}), Graph::lattice(6, 6));
    const Posterior posterior = sample(model, {.draws = 1500, .warmup = 300});
    CHECK(posterior.result().record["diagnostics"]["max_rhat"].number() < 1.05);
    const Vector groups = numbers(posterior, "clusters", "group");
    return std::set(groups.begin(), groups.end()).size();
  };
  CHECK(groups_in_use([](int column) { return column < 2 ? 0.5 : 2; }) == 2);
  CHECK(groups_in_use([](int column) { return std::exp(0.2 * column); }) == 1);
}

TEST_CASE("chains pass between a step in the levels and a step in the field") {
  Vector id;
  Vector y;
  for (int area = 0; area < 36; ++area) {
    id.push_back(area + 1);
    y.push_back(std::round(400 * std::exp((area % 6 < 2 ? -0.28 : 0.2) + 0.06 * std::sin(area * area))));
  }
  const Model model("y ~ localised(id, groups=3)", Table({{"id", id}, {"y", y}}), Graph::lattice(6, 6));
  std::array<int, 4> crossings{};
  std::array<bool, 4> split{};
  Chains(model.problem(), {.threads = 1}).advance(2000, [&](Index chain, const State& state) {
    const bool now = state.labels[0] != state.labels[5] && state.labels[30] != state.labels[35];
    crossings[chain] += std::exchange(split[chain], now) != now ? 1 : 0;
  });
  for (const int each : crossings) CHECK(each > 20);
}

TEST_CASE("a border is a boundary in those draws whose alpha makes it one") {
  const Model model = panel_model("y ~ dissimilarity(id, z)");
  const Posterior posterior = sample(model, {.draws = 250});
  const Table& boundaries = posterior.result().table("boundaries");
  for (std::size_t k = 0; k < boundaries.rows(); ++k) {
    const double gap =
        std::abs(std::sin(3 * boundaries["from"].numbers()[k]) - std::sin(3 * boundaries["to"].numbers()[k]));
    double share = 0;
    for (const double alpha : numbers(posterior, "draws", "dissimilarity.alpha[z]"))
      share += std::exp(-gap * alpha) < 0.5 ? 0.001 : 0;
    CHECK(boundaries["probability"].numbers()[k] == Approx(share).margin(1e-9));
  }
}

TEST_CASE("chains start where they are told to, and say when they have not mixed") {
  // Eberly and Carlin (2000): with vague effects, single-site updates barely move a coefficient.
  const Model vague("y ~ x + bym(id)", panel().select(std::vector<std::size_t>{1, 2, 3, 4, 5, 6, 8, 9, 10, 11}),
                    Graph::lattice(3, 4), {.fixed = {{"bym.spatial.precision", 1e-3}, {"bym.iid.precision", 1e-3}}});
  McmcOptions options{
      .sampler = Sampler::single_site, .chains = 2, .draws = 200, .warmup = 0, .init = {{"x", {-15, 15}}}};
  const Posterior slow = sample(vague, options);
  CHECK(numbers(slow, "draws", "x")[0] == Approx(-15).margin(1));
  CHECK(numbers(slow, "draws", "x")[200] == Approx(15).margin(1));
  CHECK(warns(slow, "have not mixed"));
  CHECK(warns(slow, "are short"));
  const Posterior quick = sample(vague, {.init = {{"x", {-15, 15, 0, 30}}}});
  CHECK(!warns(quick, "the chains"));
}

TEST_CASE("the block sampler leaves starts far out in the tails") {
  const Posterior posterior =
      sample(panel_model("y ~ x + bym2(id)"), {.init = {{"bym2.sd", {1e-4, 30, 1, 1}}, {"x", {0, 0, -5, 5}}}});
  CHECK(posterior.result().record["diagnostics"]["max_rhat"].number() < 1.01);
}

TEST_CASE("a huge Gaussian response makes no trap where the noise vanishes") {
  const Table data = panel().select(std::vector<std::size_t>{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
  const auto fitted = [&](const std::string& formula) {
    return sample(Model(formula, data, Graph::lattice(3, 4), Family::gaussian), {.draws = 4000});
  };
  const Posterior plain = fitted("h ~ bym2(id)");
  const Posterior huge = fitted("I(h + 1e8) ~ bym2(id)");
  for (const double p : {0.05, 0.5}) {
    CHECK(plain.parameter("noise.sd").cdf(huge.parameter("noise.sd").quantile(p)) == Approx(p).margin(0.025));
  }
}

TEST_CASE("bad options for a sampler are refused") {
  const Model model = panel_model("y ~ x + leroux(id)");
  CHECK_THROWS_WITH(sample(model, {.sampler = Sampler::gibbs}), Contains("needs a `bym`"));
  CHECK_THROWS_WITH(sample(model, {.sampler = Sampler::gibbs_block, .blocks = 13}), Contains("only 12 elements"));
  CHECK_THROWS_WITH(sample(model, {.init = {{"rho", {0.5}}}}), Contains("`leroux.rho`"));
  CHECK_THROWS_WITH(sample(model, {.init = {{"leroux.rho", {1}}}}), Contains("strictly inside"));
  CHECK_THROWS_WITH(sample(model, {.init = {{"leroux.precision", {-2}}}}), Contains("strictly inside"));
  CHECK_THROWS_WITH(sample(model, {.init = {{"x", {1, 2}}}}), Contains("each of the 4 chains"));
  CHECK_THROWS_WITH(sample(model, {.init = {{"leroux.sd", {1}}, {"leroux.variance", {1}}}}),
                    Contains("same parameter"));
  CHECK_THROWS_WITH(sample(model, {.init = {{"x", {1e6}}}}), Contains("all but zero"));
  CHECK_THROWS_WITH(sample(model, {.chains = 1000, .draws = 2000000000}), Contains("lower `draws`"));
  CHECK_THROWS_WITH(sample(panel_model("y ~ localised(id, groups=2)"), {.init = {{"localised.level[1]", {0}}}}),
                    Contains("all 2 levels"));
}

TEST_CASE("an interrupted run returns the draws that it has") {
  const Model model = panel_model("y ~ bym2(id)");
  bool stop = false;
  FitOptions options{.method = Method::mcmc, .mcmc = {.draws = 100000}};
  options.monitor = {[&](const Progress& progress) { stop = progress.stage == "sampling" && progress.done > 0; },
                     [&] { return stop; }};
  const Posterior stopped = fit(model, options);
  CHECK(warns(stopped, "was stopped"));
  const Vector draws = numbers(stopped, "draws", "bym2.sd");
  CHECK(draws == numbers(sample(model, {.draws = count(draws) / 4}), "draws", "bym2.sd"));

  options.monitor = {.interrupted = [] { return true; }};
  CHECK_THROWS_AS(fit(model, options), Interrupted);
}

}  // namespace lapwing::mcmc
