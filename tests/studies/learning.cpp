#include <catch2/catch.hpp>

#include "core/marginal.hpp"
#include "lapwing/error.hpp"
#include "lapwing/learn.hpp"
#include "small_map.hpp"
#include "validate/learn/alternatives.hpp"
#include "validate/learn/overlap.hpp"

namespace lapwing::testing::learning {
namespace {

using Catch::Contains;

Model lattice_model(const std::string& terms, const ModelOptions& options = {}) {
  return {"y ~ x + offset(log(e)) + " + terms, small_map_data(6, 20), Graph::lattice(6, 6), options};
}

/// The first row about `name`, under the priors `label` if the table has several.
Table row_about(const Table& table, const std::string& name, const std::string& label = "given") {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const bool has_label = table.find("prior") == nullptr || table["prior"].text(row) == label;
    if (has_label && table["name"].text(row) == name) return table.select({&row, 1});
  }
  throw InputError("no row about " + name);
}

double figure_in(const Table& row, const std::string& column) { return row[column].numbers()[0]; }

TEST_CASE("the overlap of two normals is the closed form, on any scale") {
  for (const core::MarginalLink link : {core::MarginalLink{}, core::link_onto(0, core::infinity)}) {
    const auto normal = [&](double mean, double sd) {
      return validate::Univariate(core::gaussian_marginal(mean, sd, link));
    };
    CHECK(overlap(normal(1, 2), normal(1, 2)) == Approx(1));
    CHECK(overlap(normal(0, 1), normal(1.3, 1)) == Approx(2 * core::normal_cdf(-0.65)).margin(1e-3));
    const double crossing = std::sqrt(2 * std::log(10) / 0.99);
    const double shared = 2 * core::normal_cdf(-crossing) + 2 * core::normal_cdf(crossing / 10) - 1;
    CHECK(overlap(normal(0, 1), normal(0, 10)) == Approx(shared).margin(1e-3));
  }
}

TEST_CASE("learn tells what the data identify from what they do not") {
  Table data = small_map_data(6, 20);
  core::Vector faint(36);
  faint[0] = 1e-5;
  const Model model("y ~ x + faint + offset(log(e)) + iid(id)", data.set({"faint", faint}), {},
                    {.priors = {"faint ~ normal(2, 3)", "iid.sd ~ flat"}});
  const Result result = learn(model, {.alternatives = {{"moved", {"faint ~ normal(5, 3)"}}}, .starts = 0});
  const Table& pairs = result.table("learn");
  CHECK(row_about(pairs, "x")["identified"].text(0) == "yes");
  CHECK(row_about(pairs, "faint")["identified"].text(0) == "no");
  CHECK(figure_in(row_about(pairs, "faint"), "overlap") > 0.99);
  CHECK(figure_in(row_about(pairs, "faint"), "prior_high") == Approx(2 + 3 * 1.959964));
  CHECK(figure_in(row_about(pairs, "faint", "moved"), "shift") == Approx(1).margin(0.01));
  CHECK_THAT(result.record["finding"].text(), Contains("the median of `faint` by"));
  CHECK(row_about(pairs, "iid.sd")["overlap"].is_missing(0));
  CHECK_THAT(result.summary, Contains("improper: `intercept` and `iid.sd`"));
}

TEST_CASE("a rescaled prior is that of the rescaled sd") {
  for (const char* prior :
       {"iid.sd ~ pc(1, 0.1)", "iid.precision ~ gamma(2, 0.5)", "iid.variance ~ inverse_gamma(2, 1)",
        "iid.precision ~ lognormal(1, 2)", "iid.variance ~ uniform(0.5, 3)", "iid.precision ~ pc(2, 0.1)",
        "iid.sd ~ half_cauchy(2)", "iid.precision ~ exponential(3)"}) {
    const Model model = lattice_model("iid(id)", {.priors = {prior}});
    const core::Hyperparameter& before = model.problem().hyperparameters[0];
    Alternative doubled;
    validate::add_rescaled(doubled, "iid.sd", before, 2);
    const Model changed = validate::with_alternative(model, doubled);
    CAPTURE(prior);
    for (const double z : {-1.0, 1.5}) {
      CHECK(changed.problem().hyperparameters[0].prior->from_probit(z) ==
            Approx(2 * before.prior->from_probit(z)).epsilon(1e-3));
    }
  }
}

// On a complete graph of n areas R = nI − 11ᵀ, so the spatial part is a centred iid field with variance σ²/n.
TEST_CASE("the fair prior on a complete graph is the closed form") {
  std::vector<Link> links;
  for (int k = 0; k < 36 * 36; ++k) {
    if (k / 36 != k % 36) links.push_back({k / 36, k % 36});
  }
  const Graph complete(Graph::lattice(6, 6).ids(), links);
  for (const std::string terms : {"bym(id)", "icar(id) + iid(id)", "0 + bym(id, constrain=false)"}) {
    const Model model("y ~ offset(log(e)) + " + terms, small_map_data(6, 20), complete);
    const Table fair = learn(model, {.draws = 2000, .starts = 0}).table("fair");
    CHECK(fair["sd_ratio"].numbers()[0] == Approx(0.7 * std::sqrt(35)));
    CHECK(fair["sd_ratio"].numbers()[1] == Approx(6).epsilon(0.02));
    CHECK(fair["prior_median"].numbers()[1] == Approx(0.5).margin(0.03));
  }
}

TEST_CASE("the fair prior of bym2 centres psi, and the data move it") {
  const Result result = learn(lattice_model("bym2(id)"), {.starts = 0});
  CHECK_THAT(result.record["alternatives"]["fair"].text(), Contains("bym2.phi ~ beta("));
  const Table psi = row_about(result.table("learn"), "psi", "fair");
  CHECK(figure_in(psi, "prior_median") == Approx(0.5).margin(0.02));
  CHECK(figure_in(psi, "overlap") < 0.95);
}

TEST_CASE("chains of unidentified parts remember their starts, and those of their sums do not") {
  const Model model =
      lattice_model("bym(id)", {.fixed = {{"bym.spatial.precision", 1e-3}, {"bym.iid.precision", 1e-3}}});
  const Result result = learn(model, {.draws = 500});
  const Table& mixing = result.table("mixing");
  for (const char* name : {"intercept", "x", "bym.iid[1]", "mean(bym.iid)"}) {
    CHECK(row_about(mixing, name)["remembers_start"].text(0) == "yes");
  }
  CHECK(figure_in(row_about(mixing, "x"), "autocorrelation") > 0.98);
  CHECK(row_about(mixing, "predictor[1]")["remembers_start"].text(0) == "no");
  CHECK(result.table("starts").rows() == mixing.rows() * 4 * 500);
}

TEST_CASE("learn finds the same by MCMC") {
  const Model model = lattice_model("bym(id)");
  const std::vector<Alternative> firm = {{"firm", {}, {{"bym.iid.precision", 10}}}};
  const Table nested = learn(model, {.alternatives = firm, .starts = 0}).table("learn");
  const Table sampled =
      learn(model, {.fit = {.method = Method::mcmc}, .alternatives = firm, .starts = 0}).table("learn");
  REQUIRE(nested.rows() == sampled.rows());
  for (std::size_t row = 0; row < nested.rows(); ++row) {
    if (nested["overlap"].is_missing(row)) continue;
    CHECK(sampled["overlap"].numbers()[row] == Approx(nested["overlap"].numbers()[row]).margin(0.05));
  }
}

TEST_CASE("learn refuses what it cannot do") {
  const Model model = lattice_model("iid(id)");
  CHECK_THROWS_WITH(learn(model, {.fit = {.method = Method::mode}}), Contains("no posterior"));
  CHECK_THROWS_WITH(learn(model, {.alternatives = {{"given", {"x ~ flat"}}}}), Contains("taken"));
  CHECK_THROWS_WITH(learn(model, {.alternatives = {{"a", {"bym.sd ~ flat"}}}}), Contains("names nothing"));
  CHECK_THROWS_WITH(learn(model, {.draws = 500}), Contains("no psi"));
  CHECK_THROWS_WITH(learn(model, {.starts = 1}), Contains("at least 2"));
}

}  // namespace
}  // namespace lapwing::testing::learning
