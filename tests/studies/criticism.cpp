#include <algorithm>
#include <catch2/catch.hpp>

#include "lapwing/draws.hpp"
#include "lapwing/error.hpp"
#include "lapwing/leave_out.hpp"
#include "lapwing/moran.hpp"
#include "small_map.hpp"

namespace lapwing::testing::criticism {
namespace {

using Catch::Contains;
using core::square;
using core::Vector;

Model without_responses(const Model& model, const std::string& response, const std::vector<int>& rows) {
  Table data = model.data();
  Vector values(data[response].numbers().begin(), data[response].numbers().end());
  for (const int row : rows) values[row] = core::not_a_number;
  return {model.formula(), data.set({response, values}), model.graph(), model.options()};
}

double expectation(const Marginal& marginal, const std::function<double(double)>& function) {
  double sum = 0;
  for (int k = -300; k <= 300; ++k) {
    sum += 0.02 * core::normal_density(0.02 * k) * function(marginal.quantile(core::normal_cdf(0.02 * k)));
  }
  return sum;
}

double poisson_mass(double y, double mean) { return std::exp(y * std::log(mean) - mean - std::lgamma(y + 1)); }

double log_evidence_of(const Posterior& posterior) {
  return posterior.result().record["criteria"]["log_marginal_likelihood"].number();
}

/// Compares the predictions of the rows `scored` in one group with those of a fit without the rows `left_out`.
void check_against_refit(const Model& model, const Posterior& full, std::size_t group, const std::vector<int>& left_out,
                         const std::vector<int>& scored) {
  const Posterior refit = fit(without_responses(model, "y", left_out));
  const Table& rows = full.result().table("left_out");
  CHECK(full.result().table("left_out_groups")["log_joint_predictive"].numbers()[group] ==
        Approx(log_evidence_of(full) - log_evidence_of(refit)).margin(0.05));
  for (const int row : scored) {
    const double y = model.data()["y"].numbers()[row];
    const double expected = model.data()["e"].numbers()[row];
    const double mass = expectation(refit.fitted(row), [&](double risk) { return poisson_mass(y, expected * risk); });
    const double mean = expectation(refit.fitted(row), [](double risk) { return std::log(risk); });
    const double sd =
        std::sqrt(expectation(refit.fitted(row), [&](double risk) { return square(std::log(risk) - mean); }));
    CHECK(rows["log_predictive"].numbers()[row] == Approx(std::log(mass)).margin(0.05));
    CHECK(rows["predictor_mean"].numbers()[row] == Approx(mean).margin(0.05 * sd));
    CHECK(rows["predictor_sd"].numbers()[row] == Approx(sd).epsilon(0.03));
  }
}

TEST_CASE("leaving out a block, or an area with its neighbours, predicts as a refit does") {
  for (const double expected : {2.0, 50.0}) {
    CAPTURE(expected);
    const Model model("y ~ x + offset(log(e)) + bym2(id)", small_map_data(6, expected), Graph::lattice(6, 6));
    const Posterior posterior = fit(model);
    const Posterior by_band = with_leave_out(model, posterior, {.by = "band"});
    for (int band = 0; band < 6; ++band) {
      std::vector<int> rows(6);
      std::iota(rows.begin(), rows.end(), 6 * band);
      check_against_refit(model, by_band, band, rows, rows);
    }
    const Posterior by_neighbours = with_leave_out(model, posterior);
    for (const int area : {0, 14, 33}) {
      std::vector<int> rows = {area};
      for (const int other : model.graph().neighbours(area)) rows.push_back(other);
      check_against_refit(model, by_neighbours, area, rows, {area});
    }
  }
}

TEST_CASE("leaving out is exact for a Gaussian response, and groups of one give the CPO") {
  const ModelOptions options{
      .family = Family::gaussian, .priors = {"x ~ normal(0, 1)"}, .fixed = {{"icar.sd", 0.5}, {"noise.sd", 0.3}}};
  const Model model("z ~ x + icar(id)", small_map_data(6, 1), Graph::lattice(6, 6), options);
  const Posterior posterior = fit(model);
  const Posterior refit = fit(without_responses(model, "z", {0, 1, 2, 3, 4, 5}));
  const Result by_band = with_leave_out(model, posterior, {.by = "band"}).result();
  const double variance = square(refit.fitted(2).sd()) + square(0.3);
  const double gap = model.data()["z"].numbers()[2] - refit.fitted(2).mean();
  CHECK(by_band.table("left_out")["log_predictive"].numbers()[2] ==
        Approx(-(square(gap) / variance + std::log(variance) + core::log_two_pi) / 2).margin(1e-4));
  CHECK(by_band.table("left_out_groups")["log_joint_predictive"].numbers()[0] ==
        Approx(log_evidence_of(posterior) - log_evidence_of(refit)).margin(1e-6));

  const Model counts("y ~ x + offset(log(e)) + leroux(id)", small_map_data(6, 10), Graph::lattice(6, 6));
  const Value criteria = with_leave_out(counts, fit(counts), {.by = "id"}).result().record["criteria"];
  CHECK(criteria["lgo"].number() == Approx(criteria["lmpl"].number()).margin(0.05));
}

TEST_CASE("a group that the others cannot predict is reported") {
  const Model model("y ~ factor(band) + offset(log(e))", small_map_data(4, 20), {},
                    {.priors = {"coefficients ~ flat"}});
  const Result result = with_leave_out(model, fit(model), {.by = "band"}).result();
  CHECK(result.record["criteria"]["lgo"].is_null());
  CHECK_THAT(result.warnings().at(0), Contains("cannot predict"));
  CHECK_THROWS_WITH(with_leave_out(model, fit(model), {.by = "e"}), Contains("one group"));
  CHECK_THROWS_WITH(with_leave_out(model, fit(model)), Contains("needs a graph"));
}

// With no latent term and a flat intercept, the posterior of the risk is known by quadrature.
TEST_CASE("suppressed counts enter every criterion") {
  const std::vector<std::string> cells = {"12", "<10", "15", "1-9", "11", "<10", "14", "10"};
  const auto likelihood = [&](std::size_t row, double mean) {
    if (cells[row] != "<10" && cells[row] != "1-9") return poisson_mass(std::stod(cells[row]), mean);
    double mass = 0;
    for (int y = cells[row] == "1-9" ? 1 : 0; y < 10; ++y) mass += poisson_mass(y, mean);
    return mass;
  };
  const auto integral = [&](const std::function<double(double)>& function) {
    double sum = 0;
    for (int k = 100; k < 350; ++k) {
      double joint = 0.01;
      for (std::size_t row = 0; row < cells.size(); ++row) joint *= likelihood(row, std::exp(0.01 * k));
      sum += joint * function(std::exp(0.01 * k));
    }
    return sum;
  };
  const double evidence = integral([](double) { return 1; });
  const double plug_in = std::exp(integral([](double mean) { return std::log(mean); }) / evidence);
  double dic = 0;
  double waic = 0;
  double lmpl = 0;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const auto mean_of = [&](double (*of)(double)) {
      return integral([&](double mean) { return of(likelihood(row, mean)); }) / evidence;
    };
    const double mean_log = mean_of([](double p) { return std::log(p); });
    const double variance = mean_of([](double p) { return square(std::log(p)); }) - square(mean_log);
    dic += -4 * mean_log + 2 * std::log(likelihood(row, plug_in));
    waic += -2 * (std::log(mean_of([](double p) { return p; })) - variance);
    lmpl -= std::log(mean_of([](double p) { return 1 / p; }));
  }
  const Model model("y ~ 1", Table({Column("y", cells), Column("row", Vector{1, 2, 3, 4, 5, 6, 7, 8})}));
  const Value criteria = with_leave_out(model, fit(model), {.by = "row"}).result().record["criteria"];
  CHECK(criteria["dic"].number() == Approx(dic).margin(0.02));
  CHECK(criteria["waic"].number() == Approx(waic).margin(0.02));
  CHECK(criteria["lmpl"].number() == Approx(lmpl).margin(0.02));
  CHECK(criteria["lgo"].number() == Approx(lmpl).margin(0.02));
  CHECK(criteria["log_marginal_likelihood"].number() == Approx(std::log(evidence)).margin(0.01));
}

TEST_CASE("Moran's I and its moments are spdep's") {
  const Table data = read_table(source_path("examples/nc_sids/data.csv").string());
  const Graph graph = read_graph(source_path("examples/nc_sids/graph.gal").string());
  // From moran.test(deaths, nb2listw(graph, style)), with the styles "B" and "W".
  const Value binary = moran(data, "deaths", graph).record;
  CHECK(binary["statistic"].number() == Approx(0.11275495607456).epsilon(1e-10));
  CHECK(square(binary["sd"].number()) == Approx(0.00352433475797).epsilon(1e-10));
  CHECK(binary["p_normal"].number() == Approx(0.01925132792172).epsilon(1e-9));
  const Value by_rows = moran(data, "deaths", graph, {.row_standardise = true, .permutations = 0}).record;
  CHECK(by_rows["statistic"].number() == Approx(0.14363558295176).epsilon(1e-10));
  CHECK(by_rows["p_value"].number() == Approx(0.00747521467507).epsilon(1e-9));
  CHECK(moran(data, "deaths", graph, {.threads = 3}).record["p_value"].number() == binary["p_value"].number());
}

TEST_CASE("Moran's permutation test is that of all permutations") {
  const Graph graph = Graph::lattice(2, 3);
  Vector values = {1, 2, 7, 4, 4, 11};
  const auto test = [&](int permutations) {
    const Table data({Column("id", graph.ids()), Column("v", values)});
    return moran(data, "v", graph, {.permutations = permutations}).record;
  };
  const Value found = test(50'000);
  Vector statistics;
  std::sort(values.begin(), values.end());
  do {
    statistics.push_back(test(0)["statistic"].number());
  } while (std::next_permutation(values.begin(), values.end()));
  const auto is_as_large = [&](double each) { return each > found["statistic"].number() - 1e-9; };
  const double size = core::count(statistics);
  const double exact = std::count_if(statistics.begin(), statistics.end(), is_as_large) / size;
  CHECK(found["p_value"].number() == Approx(exact).margin(4 * std::sqrt(exact / 50'000)));
  CHECK(found["expected"].number() == Approx(average_of(statistics)));
  CHECK(square(found["sd"].number()) == Approx(variance_among(statistics) * (size - 1) / size));
}

TEST_CASE("Moran's I averages an area's rows, skips empty cells, and refuses the rest") {
  const Graph path = Graph::lattice(1, 6);
  const auto test = [&](const Vector& ids, const std::vector<std::string>& cells) {
    return moran(Table({Column("id", ids), Column("v", cells)}), "v", path, {.permutations = 0});
  };
  const Result result = test({5, 4, 3, 2, 1, 1, 6}, {"5", "4", "3", "2", "0", "2", ""});
  CHECK(result.record["statistic"].number() == Approx(0.5));  // (5 / 8) · 8 / 10
  CHECK(result.record["notes"].items().size() == 2);
  CHECK_THROWS_WITH(test({1, 2, 3, 4}, {"1", "1", "1", "1"}), Contains("same value"));
  CHECK_THROWS_WITH(test({1, 2, 3, 4}, {"1", "<10", "1", "2"}), Contains("`<10`"));
  CHECK_THROWS_WITH(test({1, 2, 3, 9}, {"1", "2", "3", "4"}), Contains("`9`"));
}

constexpr const char* prices_formula = "log(price) ~ ns(crime, 3) + rooms + sales + factor(type) + log(driveshop)";

TEST_CASE("the residuals of the Glasgow prices have the published Moran's I") {
  if (!has_shared()) return;
  const Model model = shared_model("glasgow_prices", prices_formula, {.family = Family::gaussian});
  const Posterior posterior = fit(model);
  const Value test = moran(model, posterior).record;
  CHECK(test["statistic"].number() == Approx(0.2733).margin(5e-5));
  CHECK(test["p_value"].number() == 1e-4);
  CHECK(posterior.result().record["diagnostics"]["moran"]["p_value"].number() == test["p_normal"].number());
}

/// CARBayes' figures come from at least this many effective draws; we allow three of their standard errors.
constexpr double peer_draws = 700;

void check_peer_parameter(const Marginal& ours, double mean, double low, double high, double last_digit) {
  CHECK(ours.mean() == Approx(mean).margin(3 * ours.sd() / std::sqrt(peer_draws) + last_digit / 2));
  for (const auto& [p, theirs] : {std::pair{0.025, low}, {0.975, high}}) {
    const double error = std::sqrt(p * (1 - p) / peer_draws) / ours.density(ours.quantile(p));
    CHECK(ours.quantile(p) == Approx(theirs).margin(3 * error + last_digit / 2));
  }
}

/// The criteria are means of functions of a draw, to first order, whose spreads give their Monte Carlo errors.
void check_peer_criteria(const Model& model, const Posterior& posterior, const Vector& theirs) {
  const Table draws =
      draw(model, posterior, {.draws = 2000, .fitted = false, .effects = false, .log_likelihood = true});
  std::vector<Vector> influences(4, Vector(draws.rows()));
  for (std::size_t row = 0; row < model.data().rows(); ++row) {
    const core::View terms = draws[row_name("log_lik", row)].numbers();
    Vector likelihoods;
    for (const double term : terms) likelihoods.push_back(std::exp(term));
    const double mean = average_of(terms);
    const double mean_likelihood = average_of(likelihoods);
    for (std::size_t k = 0; k < terms.size(); ++k) {
      influences[0][k] += 4 * terms[k];
      influences[1][k] += 2 * terms[k];
      influences[2][k] += 2 * (likelihoods[k] / mean_likelihood - square(terms[k] - mean));
      influences[3][k] += square(terms[k] - mean);
    }
  }
  const std::vector<std::string> names = {"dic", "p_dic", "waic", "p_waic"};
  for (std::size_t k = 0; k < names.size(); ++k) {
    const double error = std::sqrt(variance_among(influences[k]) / peer_draws);
    CAPTURE(names[k], error);
    CHECK(posterior.result().record["criteria"][names[k]].number() == Approx(theirs[k]).margin(3 * error));
  }
}

TEST_CASE("the Glasgow prices match CARBayes") {
  if (!has_shared()) return;
  const ModelOptions options{.family = Family::gaussian,
                             .priors = {"coefficients ~ normal(0, 316)", "noise.variance ~ inverse_gamma(1, 0.01)",
                                        "leroux.variance ~ inverse_gamma(1.5, 0.01)", "leroux.rho ~ beta(1, 1.5)"}};
  const Model model = shared_model("glasgow_prices", std::string(prices_formula) + " + leroux(id)", options);
  const Posterior posterior = fit(model);
  check_peer_parameter(posterior.parameter("intercept"), 4.243, 3.965, 4.520, 1e-3);
  check_peer_parameter(posterior.parameter("rooms"), 0.220, 0.170, 0.271, 1e-3);
  check_peer_parameter(posterior.parameter("noise.variance"), 0.0249, 0.0152, 0.0341, 1e-4);
  check_peer_parameter(posterior.parameter("leroux.variance"), 0.0432, 0.0191, 0.0798, 1e-4);
  check_peer_parameter(posterior.parameter("leroux.rho"), 0.927, 0.770, 0.993, 1e-3);
  check_peer_criteria(model, posterior, {-143.0, 92.0, -137.1, 80.2});
}

TEST_CASE("the Glasgow boundaries match CARBayes") {
  if (!has_shared()) return;
  const Model model =
      shared_model("glasgow_respiratory", "observed ~ offset(log(expected)) + dissimilarity(id, incomedep)",
                   {.priors = {"dissimilarity.variance ~ inverse_gamma(1.5, 0.01)"}});
  const Posterior posterior = fit(model);
  check_peer_parameter(posterior.parameter("intercept"), -0.220, -0.243, -0.197, 1e-3);
  check_peer_parameter(posterior.parameter("dissimilarity.variance"), 0.137, 0.098, 0.191, 1e-3);
  check_peer_parameter(posterior.parameter("dissimilarity.alpha[incomedep]"), 0.0498, 0.0466, 0.0513, 1e-4);
  const core::View chances = posterior.result().table("boundaries")["probability"].numbers();
  CHECK(std::count_if(chances.begin(), chances.end(), [](double p) { return p > 0.5; }) == 99);
  check_peer_criteria(model, posterior, {1058.9, 99.1, 1050.0, 66.1});
}

}  // namespace
}  // namespace lapwing::testing::criticism
