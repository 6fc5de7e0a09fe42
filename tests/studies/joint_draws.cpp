#include <catch2/catch.hpp>

#include "core/marginal.hpp"
#include "lapwing/draws.hpp"
#include "lapwing/error.hpp"
#include "lapwing/learn.hpp"
#include "lapwing/store.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/summary/diagnostics.hpp"
#include "posterior/joint/share.hpp"
#include "small_map.hpp"

namespace lapwing::testing::joint {
namespace {

using Catch::Contains;
using core::Vector;

const Model& sparse_counts() {
  static const Model model("y ~ x + offset(log(e)) + bym2(id)", small_map_data(5, 1.5), Graph::lattice(5, 5));
  return model;
}

Vector cells_of(const Column& column) { return {column.numbers().begin(), column.numbers().end()}; }

/// Draws of a function of the state from the exact sampler, in four chains.
Vector exact_draws(const Model& model, int length, const std::function<double(const mcmc::State&)>& read) {
  mcmc::Chains chains(model.problem(), {.method = Method::mcmc});
  std::vector<Vector> by_chain(chains.size());
  chains.advance(length, [&](core::Index chain, const mcmc::State& state) { by_chain[chain].push_back(read(state)); });
  Vector all;
  for (const Vector& chain : by_chain) all.insert(all.end(), chain.begin(), chain.end());
  return all;
}

/// Compares quantiles that rest on `draws` nearly independent draws with four exact chains.
void check_against_chains(const Vector& exact, double draws, const std::function<double(double)>& quantile) {
  const mcmc::Mixing mixing = mcmc::mixing({exact, 4});
  const double effective = 1 / (1 / std::min(mixing.ess_bulk, mixing.ess_tail) + 1 / (0.8 * draws));
  REQUIRE(effective > 1000);
  for (const double p : {0.025, 0.5, 0.975}) CHECK(std::abs(quantile_z(exact, quantile(p), p, effective)) < 4);
}

TEST_CASE("joint draws have the skewed marginals of the fit") {
  const Posterior posterior = fit(sparse_counts());
  constexpr int size = 20'000;
  const Table draws = draw(sparse_counts(), posterior, {.draws = size});
  CHECK(draws.notes().empty());
  double skewness = 0;
  for (std::size_t row = 0; row < 25; ++row) {
    const Marginal& risk = posterior.fitted(row);
    const Marginal& effect = posterior.effect("bym2", std::to_string(row + 1));
    for (const double p : {0.01, 0.5, 0.99}) {
      CHECK(std::abs(quantile_z(draws[row_name("fitted", row)].numbers(), risk.quantile(p), p, 0.8 * size)) < 4);
      CHECK(std::abs(quantile_z(draws[row_name("bym2", row)].numbers(), effect.quantile(p), p, 0.8 * size)) < 4);
    }
    skewness += std::log(risk.quantile(0.01) * risk.quantile(0.99) / core::square(risk.quantile(0.5))) / 25;
  }
  CHECK(skewness < -0.05);  // or Gaussian draws would pass too
  for (const char* name : {"intercept", "x", "bym2.sd", "bym2.precision", "bym2.phi"}) {
    for (const double p : {0.01, 0.5, 0.99}) {
      CHECK(std::abs(quantile_z(draws[name].numbers(), posterior.parameter(name).quantile(p), p, 0.8 * size)) < 4);
    }
  }
}

TEST_CASE("a function of many areas has the distribution that MCMC gives it") {
  const Model& model = sparse_counts();
  const Table draws =
      draw(model, fit(model),
           {.draws = 10'000, .combinations = {"band = fitted[1] + fitted[2] + fitted[3] - 2 * fitted[25]"}});
  const Vector exact = exact_draws(model, 2500, [&](const mcmc::State& state) {
    const auto risk = [&](int row) { return std::exp(state.predictor[model.problem().site_of_row[row]]); };
    return risk(0) + risk(1) + risk(2) - 2 * risk(24);
  });
  const Marginal band = core::marginal_from_draws(cells_of(draws["band"]));
  check_against_chains(exact, 10'000, [&](double p) { return band.quantile(p); });
}

TEST_CASE("each joint draw obeys the model") {
  const Model& model = sparse_counts();
  const Table draws = draw(model, fit(model), {.draws = 20, .log_likelihood = true});
  for (std::size_t k = 0; k < draws.rows(); ++k) {
    const auto at = [&](const std::string& name) { return draws[name].numbers()[k]; };
    double sum = 0;
    for (std::size_t row = 0; row < 25; ++row) {
      const double effect = at(row_name("bym2.spatial", row)) + at(row_name("bym2.iid", row));
      const double risk = std::exp(at("intercept") + at("x") * model.data()["x"].numbers()[row] + effect);
      const double y = model.data()["y"].numbers()[row];
      CHECK(at(row_name("fitted", row)) == Approx(risk).epsilon(1e-9));
      CHECK(at(row_name("log_lik", row)) == Approx(y * std::log(1.5 * risk) - 1.5 * risk - std::lgamma(y + 1)));
      sum += at(row_name("bym2.spatial", row));
    }
    CHECK(sum == Approx(0).margin(1e-8));
  }
}

TEST_CASE("joint draws depend on the seed, and not on the threads, on what is kept, or on storage") {
  const Model& model = sparse_counts();
  const Posterior posterior = fit(model);
  const Vector first = cells_of(draw(model, posterior, {.draws = 300, .threads = 1})["psi"]);
  CHECK(cells_of(draw(model, posterior, {.draws = 300, .fitted = false, .predictions = true, .threads = 3})["psi"]) ==
        first);
  CHECK(cells_of(draw(model, posterior, {.draws = 300, .seed = 2})["psi"]) != first);
  const Scratch scratch;
  write_result(posterior, scratch.path() / "fit", {.report = false});
  const Table again = draw(model, read_posterior(scratch.path() / "fit"), {.draws = 300});
  CHECK_THAT(cells_of(again["psi"]), Catch::Approx(first).margin(1e-4));
}

TEST_CASE("ranks and predictions summarise the draws") {
  Table data = small_map_data(5, 30);
  Vector counts = cells_of(data["y"]);
  counts[3] = core::not_a_number;
  counts[7] = 600;
  const Model model("y ~ offset(log(e)) + iid(id)", data.set({"y", counts}));
  const Posterior posterior = with_draws(model, fit(model), {.combinations = {"a = intercept + iid[8]", "b = exp(a)"}});
  const Result& result = posterior.result();
  CHECK(average_of(result.table("ranks")["mean"].numbers()) == Approx(13));
  CHECK(result.table("ranks")["p_highest"].numbers()[7] > 0.99);
  CHECK(result.table("ranks")["sd"].numbers()[3] > 5);
  CHECK(result.table("combinations")["mean"].numbers()[1] == Approx(posterior.fitted(7).mean()).epsilon(0.005));
  CHECK(result.table("draws").find("predicted[1]") == nullptr);
  for (const std::size_t row : {0, 7}) {
    const double mean = 30 * posterior.fitted(row).mean();
    const double sd = std::sqrt(mean + core::square(30 * posterior.fitted(row).sd()));
    CHECK(result.table("predictions")["mean"].numbers()[row] == Approx(mean).margin(4 * sd / std::sqrt(4000)));
    CHECK(result.table("predictions")["sd"].numbers()[row] == Approx(sd).epsilon(0.05));
  }
  CHECK(result.table("predictions")["q0.975"].numbers()[3] > 60);
}

TEST_CASE("joint draws refuse what they cannot do") {
  const Model& model = sparse_counts();
  const Posterior posterior = fit(model);
  const auto combine = [&](const char* text) { draw(model, posterior, {.draws = 50, .combinations = {text}}); };
  CHECK_THROWS_WITH(combine("fitted[1] - fitted[2]"), Contains("must begin with a name"));
  CHECK_THROWS_WITH(combine("x = fitted[1]"), Contains("a column `x` already"));
  CHECK_THROWS_WITH(combine("a = fitted[0]"), Contains("reads `fitted[0]`"));
  CHECK_THROWS_WITH(combine("a = log(bym2[1] - 100)"), Contains("not finite in 50"));
  CHECK_THROWS_AS(combine("a = "), InputError);
  CHECK_THROWS_AS(combine("a = `fitted[1"), InputError);
  CHECK_THROWS_WITH(draw(model, fit(model, {.method = Method::mode})), Contains("`nested`"));
  CHECK_THROWS_WITH(draw(Model("y ~ x", model.data()), posterior), Contains("differ in `formula`"));
  CHECK_THROWS_AS(draw(model, posterior, {.monitor = {.interrupted = [] { return true; }}}), Interrupted);
}

TEST_CASE("the prior and posterior of psi on Scotland agree with MCMC") {
  if (!has_shared()) return;
  const std::string formula = "observed ~ I(aff/10) + offset(log(expected)) + bym(id)";
  const ModelOptions free = {.priors = {"intercept ~ normal(0, 3)", "bym.spatial.precision ~ gamma(1, 1)",
                                        "bym.iid.precision ~ gamma(3.2761, 1.81)"}};
  const ModelOptions fixed = {.priors = {"intercept ~ normal(0, 3)"},
                              .fixed = {{"bym.spatial.precision", 1}, {"bym.iid.precision", 1}}};
  for (ModelOptions options : {ModelOptions{.priors = {"intercept ~ normal(0, 3)"}}, free, fixed}) {
    const Model model = shared_model("scotland_lip", formula, options);
    const Alternative same{"same", {"intercept ~ normal(0, 3)"}};
    const Table lessons = learn(model, {.alternatives = {same}, .draws = 8000, .starts = 0}).table("learn");
    const std::size_t row = lessons.rows() / 2 - 1;
    REQUIRE(lessons["name"].text(row) == "psi");
    for (const std::string side : {"prior", "posterior"}) {
      options.prior_only = side == "prior";
      const Model sampled = shared_model("scotland_lip", formula, options);
      const posterior::Convolution term = posterior::convolutions_in(sampled.problem())[0];
      const Vector exact = exact_draws(
          sampled, 2500, [&](const mcmc::State& state) { return term.spatial_share(state.theta, state.x); });
      CAPTURE(side, options.priors.size(), options.fixed.size());
      check_against_chains(exact, 8000, [&](double p) {
        return lessons[side + (p < 0.5 ? "_low" : p > 0.5 ? "_high" : "_median")].numbers()[row];
      });
    }
  }
}

}  // namespace
}  // namespace lapwing::testing::joint
