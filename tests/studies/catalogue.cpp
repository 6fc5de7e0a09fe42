// Every term and family, simulated and fitted.

#include <catch2/catch.hpp>
#include <map>

#include "core/normal.hpp"
#include "core/parallel.hpp"
#include "lapwing/posterior.hpp"
#include "studies/simulate/simulator.hpp"

namespace lapwing {
namespace {

struct Entry {
  std::string term;
  Family family;  ///< With which it is calibrated.
  std::vector<std::string> sds;
  std::string column = "visit ~ each(1:2)";
  bool is_slow = false;  ///< On so few areas, each nested fit takes thousands of points.
};

// The flat trend of `rw2` cannot be drawn, and only a Gaussian response makes its value immaterial.
std::vector<Entry> catalogue() {
  const std::string times = "t ~ each(1:3)";
  const std::string outcomes = "cancer ~ each(a, b)";
  return {{"iid(id)", Family::negbin, {"iid"}},
          {"icar(id)", Family::zip, {"icar"}},
          {"bym(id)", Family::binomial, {"bym.spatial", "bym.iid"}},
          {"bym2(id)", Family::poisson, {"bym2"}},
          {"leroux(id)", Family::gaussian, {"leroux"}},
          {"car(id)", Family::poisson, {"car"}},
          {"icar(id, by=x)", Family::poisson, {"icar"}},
          {"dissimilarity(id, z)", Family::poisson, {"dissimilarity"}},
          {"dissimilarity(id, z, binary=false)", Family::binomial, {"dissimilarity"}, "visit ~ each(1:2)", true},
          {"rw1(t)", Family::negbin, {"rw1"}, "t ~ each(1:4)"},
          {"rw2(t)", Family::gaussian, {"rw2"}, "t ~ each(1:5)"},
          {"ar1(t)", Family::binomial, {"ar1"}, "t ~ each(1:4)"},
          {"interaction(id, t, type=1)", Family::poisson, {"interaction"}, times},
          {"interaction(id, t, type=2)", Family::zip, {"interaction"}, times},
          {"interaction(id, t, type=3)", Family::gaussian, {"interaction"}, times},
          {"interaction(id, t, type=4)", Family::binomial, {"interaction"}, times},
          {"leroux_ar1(id, t)", Family::poisson, {"leroux_ar1"}, times},
          {"mleroux(id, cancer)", Family::poisson, {"mleroux.a", "mleroux.b"}, outcomes, true},
          {"shared(id, cancer)", Family::poisson, {"shared", "shared.specific"}, outcomes, true}};
}

/// On six areas, with proper priors that do not depend on the responses.
Scenario scenario_of(const Entry& entry, Family family) {
  const bool counts = family != Family::binomial && family != Family::gaussian;
  Scenario scenario{.formula = (counts ? "y ~ x + offset(log(e)) + " : "y ~ x + ") + entry.term,
                    .graph = Graph::lattice(2, 3),
                    .model = {.family = family,
                              .trials = family == Family::binomial ? "n" : "",
                              .priors = {"intercept ~ normal(0, 0.5)", "x ~ normal(0, 0.3)"}},
                    .columns = {"z ~ uniform(0, 1)", entry.column, "e ~ uniform(2, 10)"}};
  std::vector<std::string>& priors = scenario.model.priors;
  for (const std::string& sd : entry.sds) priors.push_back(sd + ".sd ~ lognormal(-0.7, 0.5)");
  if (family == Family::gaussian) priors.emplace_back("noise.sd ~ lognormal(-0.7, 0.5)");
  if (family == Family::negbin) priors.emplace_back("negbin.size ~ gamma(3, 0.5)");
  if (family == Family::zip) priors.emplace_back("zip.probability ~ beta(2, 8)");
  return scenario;
}

/// For the parameters and the first row's fitted value, the posterior probability below the truth.
using Places = std::map<std::string, double>;

Places true_values(const studies::Simulator& simulator, const studies::Replicate& drawn) {
  Places truth = {{"fitted[1]", drawn.fitted[0]}};
  for (std::size_t k = 0; k < drawn.parameters.size(); ++k) {
    const std::string& name = simulator.names()[k];
    if (simulator.problem().priors[name].text().starts_with("fixed")) continue;
    if (!name.ends_with(".variance") && !name.ends_with(".precision")) truth[name] = drawn.parameters[k];
  }
  return truth;
}

Places nested_places(const Model& model, Places truth, int /*replicate*/) {
  // Eighty replicates cannot see an error of 0.2, and on six areas a smaller one often takes exact draws.
  const Posterior posterior = fit(model, {.threads = 1, .accuracy = 0.2});
  for (auto& [name, value] : truth)
    value = (name == "fitted[1]" ? posterior.fitted(0) : posterior.parameter(name)).cdf(value);
  return truth;
}

Places sampled_places(const Model& model, Places truth, int replicate) {
  constexpr int draws = 19;
  const McmcOptions mcmc{.chains = 1, .draws = draws, .warmup = 50, .thin = 4, .keep_field = true};
  const Posterior posterior = fit(model, {.method = Method::mcmc, .mcmc = mcmc, .threads = 1, .seed = 1U + replicate});
  core::Random ties(0, replicate);
  for (auto& place : truth) {
    double rank = ties.uniform();
    for (const double draw : posterior.result().table("draws")[place.first].numbers())
      rank += draw < place.second ? 1 : 0;
    place.second = rank / (draws + 1);
  }
  return truth;
}

/// Simulation-based calibration (Talts and others 2018): the probits of the places are standard normal. Returns the
/// z-scores of their means and spreads.
Places calibration_scores(const Scenario& truth, const Scenario& fitted, Method method) {
  constexpr int replicates = 80;
  const studies::Simulator simulator(truth, 1);
  const auto places_of = method == Method::nested ? nested_places : sampled_places;
  std::vector<Places> places(replicates);
  core::parallel_for(replicates, 0, [&](int k, int) {
    const studies::Replicate drawn = simulator.draw(k + 1);
    places[k] =
        places_of(Model(fitted.formula, drawn.data, fitted.graph, fitted.model), true_values(simulator, drawn), k + 1);
  });
  Places scores;
  for (const Places& replicate : places) {
    for (const auto& [name, place] : replicate) {
      scores["mean of " + name] += core::probit(place) / std::sqrt(replicates);
      scores["spread of " + name] += core::square(core::probit(place)) / replicates;
    }
  }
  // The cube root of a chi-squared is nearly normal (Wilson and Hilferty 1931).
  constexpr double variance = 2.0 / (9 * replicates);
  for (auto& [name, score] : scores) {
    if (name.starts_with("spread")) score = (std::cbrt(score) - 1 + variance) / std::sqrt(variance);
  }
  return scores;
}

/// There are about 400 scores in this file, so sound engines would pass for 99 seeds in 100.
constexpr double greatest_calibration_score = 4.2;

void check_catalogue(Method method, bool slow = false) {
  for (const Entry& entry : catalogue()) {
    if (method == Method::nested && entry.is_slow != slow) continue;
    const Scenario scenario = scenario_of(entry, entry.family);
    for (const auto& [name, score] : calibration_scores(scenario, scenario, method)) {
      INFO(entry.term << ", " << name_of(entry.family) << ": " << name);
      CHECK(std::abs(score) < greatest_calibration_score);
    }
  }
}

}  // namespace

TEST_CASE("the nested fit is calibrated for the quick terms and every family") { check_catalogue(Method::nested); }

// Hidden from a plain run: .ci/slow asks for it.
TEST_CASE("the nested fit is calibrated for the slow terms", "[.slow]") { check_catalogue(Method::nested, true); }

TEST_CASE("the block sampler is calibrated for every term and family") { check_catalogue(Method::mcmc); }

TEST_CASE("calibration catches a prior that is not the true one") {
  const Scenario truth = scenario_of({"icar(id)", Family::poisson, {"icar"}}, Family::poisson);
  Scenario fitted = truth;
  fitted.model.priors.back() = "icar.sd ~ lognormal(0, 0.5)";
  CHECK(std::abs(calibration_scores(truth, fitted, Method::nested).at("mean of icar.sd")) > greatest_calibration_score);
}

TEST_CASE("every family fits with every term") {
  std::vector<Entry> entries = catalogue();
  entries.push_back({"localised(id, groups=2)", Family::poisson, {"localised"}});
  for (const Entry& entry : entries) {
    for (const Family family : {Family::poisson, Family::binomial, Family::gaussian, Family::negbin, Family::zip}) {
      INFO(entry.term << ", " << name_of(family));
      Scenario scenario = scenario_of(entry, family);
      FitOptions options{.accuracy = 0.2};  // which spares these small maps exact draws
      if (entry.term.starts_with("localised")) {
        scenario.model.priors.erase(scenario.model.priors.begin());
        scenario.truth = {{"localised.level[1]", -1}, {"localised.level[2]", 1}};
        options = {.mcmc = {.chains = 2, .draws = 500}};
        if (family == Family::gaussian) {
          CHECK_THROWS_WITH(simulate(scenario), Catch::Contains("cannot be told from the noise"));
          continue;
        }
      }
      const Result drawn = simulate(scenario);
      const Posterior posterior =
          fit(Model(scenario.formula, drawn.table("data"), scenario.graph, scenario.model), options);
      const auto truth = drawn.table("fitted")["value"].numbers();
      double worst = 0;
      for (std::size_t row = 0; row < truth.size(); ++row) {
        const double z = std::abs(core::probit(posterior.fitted(row).cdf(truth[row])));
        if (!(z <= worst)) worst = z;
      }
      CHECK(worst < 4.5);
      CHECK(posterior.result().record["criteria"]["p_waic"].number() > 0);
      CHECK(posterior.result().table("parameters").rows() == drawn.table("parameters").rows());
    }
  }
}

}  // namespace lapwing
