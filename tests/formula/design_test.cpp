#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "core/random.hpp"
#include "formula/formula.hpp"
#include "formula/sums.hpp"
#include "support.hpp"

namespace lapwing::testing {
namespace {

using Catch::Contains;
using core::Index;

Table survey() {
  return Table({Column("y", Numbers{3, 1, 4, 1, 5, 9, 2, 6, 5, 3}),
                Column("x", Numbers{1, 2, 4, 7, 8, 11, 15, 16, 22, 30}),
                Column("z", Numbers{2, -7, 1, 8, -2, 8, 1, 8, 2, 0}),
                Column("a", Words{"q", "p", "r", "p", "q", "r", "p", "q", "r", "p"}),
                Column("b", Words{"u", "u", "u", "v", "v", "v", "u", "u", "v", "v"}),
                Column("g", Numbers{10, 9, 2, 10, 9, 2, 10, 9, 2, 10}),
                Column("âge moyen", Numbers{5, 3, 8, 1, 9, 2, 7, 4, 6, 0})});
}

core::Problem built(const std::string& formula, const ModelOptions& options = {}) {
  return model::build_problem(formula, survey(), {}, options);
}

void check_close(const Numbers& found, const Numbers& expected, double margin = 1e-11) {
  REQUIRE(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k) CHECK(found[k] == Approx(expected[k]).epsilon(0).margin(margin));
}

/// `expected` holds the given rows of a basis.
void check_basis(const std::string& term, const std::vector<int>& rows, const std::vector<Numbers>& expected) {
  const core::Problem problem = built("y ~ " + term);
  for (Index j = 0; j < 3; ++j) {
    const Numbers column = design_column(problem, j + 1);
    for (std::size_t k = 0; k < rows.size(); ++k)
      CHECK(column[rows[k]] == Approx(expected[k][j]).epsilon(0).margin(1e-11));
  }
}

}  // namespace

TEST_CASE("formulas give the columns of R's model.matrix, in its order") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"1", "intercept"},
      {"x * z", "intercept x z x:z"},
      {"x:z + z", "intercept z x:z"},
      {"a * b", "intercept a[q] a[r] b[v] a[q]:b[v] a[r]:b[v]"},
      {"0 + a + b", "a[p] a[q] a[r] b[v]"},
      {"x + b - 1", "x b[u] b[v]"},
      {"-1 + x + 1", "intercept x"},
      {"0 + a:b", "a[p]:b[u] a[q]:b[u] a[r]:b[u] a[p]:b[v] a[q]:b[v] a[r]:b[v]"},
      {"a:x", "intercept a[p]:x a[q]:x a[r]:x"},
      {"a / x", "intercept a[q] a[r] a[p]:x a[q]:x a[r]:x"},
      {"a + x %in% a", "intercept a[q] a[r] a[p]:x a[q]:x a[r]:x"},
      {"(x + z + b)^2 - x:z", "intercept x z b[v] x:b[v] z:b[v]"},
      {"factor(g)", "intercept g[9] g[10]"},
      {"relevel(a, ref = 'r')", "intercept a[p] a[q]"},
      {"factor(a, levels = c('r', 'q', 'p'))", "intercept a[q] a[p]"},
      {"cut(x, c(0, 8, Inf))", "intercept cut(x,c(0,8,Inf))[(8,Inf]]"},
      {"I(x / 10) + log( x ) + I(x > 7)", "intercept I(x/10) log(x) I(x>7)[TRUE]"},
      {"ns(x, 2) + offset(log(x))", "intercept ns(x,2)[1] ns(x,2)[2]"},
      {"`âge moyen` + `x`", "intercept âge moyen x"},
  };
  for (const auto& [terms, names] : cases) CHECK(joined(built("y ~ " + terms).coefficient_names) == names);
  CHECK_THAT(joined(built("y ~ a").notes), Contains("`a` is a factor with 3 levels; its baseline is `p`"));
}

TEST_CASE("columns hold what their expressions say") {
  const auto column = [](const std::string& term) { return design_column(built("y ~ " + term), 1); };
  check_close(column("I(-z^2 + 2^-1 * x)"), {-3.5, -48, 1, -60.5, 0, -58.5, 6.5, -56, 7, 15});
  check_close(column("I(x %% 4 + z %/% 3)"), {1, -1, 0, 5, -1, 5, 3, 2, 2, 2});
  check_close(column("ifelse(a == 'p' & !(z < 0), pmin(x, 10), 1e-1)"), {.1, .1, .1, 7, .1, .1, 10, .1, .1, 10});
  check_close(column("I(g %in% c(2, 9))"), {0, 1, 1, 0, 1, 1, 0, 1, 1, 0});
  check_close(column("I(log(2^x, base = 2) - median(x))"), {-8.5, -7.5, -5.5, -2.5, -1.5, 1.5, 5.5, 6.5, 12.5, 20.5});
  check_close(column("scale(z)"), column("I((z - mean(z)) / sd(z))"));
  check_close(design_column(built("y ~ a * x"), 5), {0, 0, 4, 0, 0, 11, 0, 0, 22, 0});
}

TEST_CASE("ns and poly equal those of R 4") {
  check_basis("ns(x, 3)", {0, 3, 7, 9},
              {{0, 0, 0},
               {-0.129640385301, 0.553052851300, -0.334742515260},
               {0.457674807473, 0.415516341474, -0.147454017513},
               {-0.156960873521, 0.397634212921, 0.759326660601}});
  check_basis("ns(x, knots = c(5, 9), Boundary.knots = c(2, 20))", {0, 4, 9},
              {{0.0988724379708, -0.233698489749, 0.134826051778},
               {0.1639750641996, 0.567617380723, -0.310163873494},
               {-1.3649706457926, 0.499021526419, 1.865949119374}});
  check_basis("poly(x, 3)", {0, 3, 9},
              {{-0.380910718157, 0.405429873977, -0.389753839183},
               {-0.165300877691, -0.111103887843, 0.353348645897},
               {0.661203510762, 0.589075391219, 0.312548515863}});
}

TEST_CASE("a curve is the smooth term, centred on the data") {
  const core::Problem problem = built("y ~ z + poly(x, 2, raw = TRUE)");
  REQUIRE(problem.curves.size() == 1);
  const core::Curve& curve = problem.curves[0];
  CHECK(curve.covariate == "x");
  CHECK(curve.at.front() == 1);
  CHECK(curve.at.back() == 30);
  const Numbers x = latent_for(problem, {5, 7, 2, 3});
  for (Index point = 0; point < core::count(curve.at); point += 20) {
    const double at = curve.at[point];
    CHECK(curve.map.row_times(point, x) == Approx(2 * (at - 11.6) + 3 * (at * at - 212)));
  }
}

TEST_CASE("the coefficients' prior is the user's, whatever is centred and scaled inside") {
  struct Case {
    Words priors;
    Numbers means;
    Numbers sds;  // 0 if flat
  };
  const double default_sd = 10 / std::sqrt(774.4 / 9);
  const std::vector<Case> cases = {
      {{"intercept ~ normal(1, 2)", "x ~ normal(sd = 0.5, mean = -1/4)", "coefficients ~ normal(3, 4)"},
       {1, -0.25, 3, 3, 3},
       {2, 0.5, 4, 4, 4}},
      {{"(Intercept) ~ normal(1, 2)", "coefficients ~ flat", "a ~ normal(0, 1)", "a[r] ~ normal(2, 3)"},
       {1, 0, 0, 0, 2},
       {2, 0, 0, 1, 3}},
      {{"z ~ flat", "a ~ flat()"}, {0, 0, 0, 0, 0}, {0, default_sd, 0, 0, 0}},
  };
  const Numbers beta = {0.3, -0.2, 0.7, 1.1, -0.4};
  for (const auto& [priors, means, sds] : cases) {
    const core::Problem problem = built("y ~ x + z + a", {.priors = priors});
    const core::Block& block = problem.blocks.back();
    Numbers z = latent_for(problem, beta);
    for (Index j = 0; j < 5; ++j) z[j] -= problem.prior_mean[j];
    Numbers precision(block.pattern.entries());
    block.precision({}, precision);
    double found = block.log_normaliser({});
    double expected = 0;
    for (Index i = 0; i < 5; ++i) {
      for (Index e = block.pattern.start[i]; e < block.pattern.start[i + 1]; ++e) {
        const Index j = block.pattern.column[e];
        found -= (i == j ? 0.5 : 1) * precision[e] * z[i] * z[j];
      }
      found -= std::log(problem.coefficients.value[problem.coefficients.start[i]]);  // the Jacobian of z from β
      if (sds[i] > 0)
        expected -=
            0.5 * core::square((beta[i] - means[i]) / sds[i]) + std::log(sds[i] * std::sqrt(2 * std::numbers::pi));
      CHECK(std::count(block.pins.begin(), block.pins.end(), i) == (sds[i] == 0 ? 1 : 0));
    }
    CHECK(found == Approx(expected).epsilon(1e-12));
  }
}

TEST_CASE("a covariate's units change nothing inside") {
  const core::Problem small = built("y ~ I(x / 1e6)");
  const core::Problem large = built("y ~ I(x * 1e6)");
  for (Index row = 0; row < 10; ++row) {
    CHECK(small.design.row_times(small.site_of_row[row], Numbers{0, 1}) ==
          Approx(large.design.row_times(large.site_of_row[row], Numbers{0, 1})));
  }
  check_close(small.blocks.back().pattern.value, large.blocks.back().pattern.value);
  CHECK(small.coefficients.value.back() == Approx(1e12 * large.coefficients.value.back()));
}

TEST_CASE("each outcome has its own coefficients") {
  const core::Problem problem = model::build_problem("y ~ x + mleroux(a, b)", survey(), path({"p", "q", "r"}),
                                                     {.priors = {"x ~ flat", "x[v] ~ normal(0, 1)"}});
  CHECK(joined(problem.coefficient_names) == "intercept[u] intercept[v] x[u] x[v]");
  check_close(design_column(problem, 1), {0, 0, 0, 1, 1, 1, 0, 0, 1, 1});
  check_close(design_column(problem, 2), {1, 2, 4, 0, 0, 0, 15, 16, 0, 0});
  CHECK(problem.priors["x[u]"].text() == "flat");
  CHECK(problem.priors["x[v]"].text() == "normal(0, 1)");
  CHECK(problem.description["outcome_column"].text() == "b");
}

TEST_CASE("a faulty formula is refused with its cause") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "at its start"},
      {"x + z", "needs a response"},
      {"y ~ x ~ z", "more than one `~`"},
      {"y ~ x +", "after `y ~ x +`"},
      {"y ~ log(x", "`,` or `)`"},
      {"y ~ `x", "never closed"},
      {"y ∼ x", "typeset"},
      {"y ~ 2x", "backticks"},
      {"y ~ x^0.5", "write `I(x^0.5)`"},
      {"y ~ x / 10", "inside I()"},
      {"y ~ y", "both sides"},
      {"y ~ 0", "nothing to estimate"},
      {"y ~ (1 | a)", "write `iid(a)`"},
      {"y ~ x:iid(a)", "cannot be part of an interaction"},
      {"y ~ iid(a, colour = 1)", "`colour` is not an option"},
      {"y ~ iid(a, constrain = maybe)", "`true` or `false`"},
      {"y ~ icar(a)", "option `graph"},
      {"y ~ bim2(a)", "no function `bim2`"},
      {"y ~ w", "no column `w`"},
      {"y ~ log(z)", "row 2: `log(z)` has no finite value, as `z` is -7"},
      {"y ~ log(a)", "row 1: `q` in column `a` is not a number"},
      {"y ~ ns(x, 2.5)", "whole number"},
      {"y ~ ns(g, 4)", "not inside its boundaries"},
      {"y ~ poly(g, 3)", "distinct values"},
      {"y ~ I(a == 's')", "is `FALSE` in every row"},
      {"y ~ x + z + I(x + z)", "`I(x+z)` is a weighted sum of `x` and `z`"},
      {"y ~ x + I(1e6 * x + 5e6)", "of `intercept` and `x`"},
      {"y ~ z + I(0 * x + 7)", "the same in every row"},
      {"y ~ a + factor(g)", "collinear"},
      {"y ~ " + std::string(200, '(') + "x" + std::string(200, ')'), "nested more than 100 deep"},
      {"y ~ " + std::string(200'000, 'x'), "the limit is"},
  };
  Table data = survey();
  data.set(Column("g", Numbers{9, 10, 2, 10, 9, 2, 10, 9, 2, 10}));
  for (const auto& [formula, cause] : cases) CHECK_THAT(refusal(formula, data), Contains(cause));

  std::string product = "y ~ x0";
  for (int k = 1; k < 40; ++k) product += " * x" + std::to_string(k);
  CHECK_THAT(refusal(product, data), Contains("expands to more than"));
}

TEST_CASE("any string of tokens is built or refused, and what parses prints back") {
  const Words pieces = {"x",       "z",    "a",       "b", "1",  "0", "2",   "+",  "+",    "-",
                        "*",       ":",    "/",       "^", "(",  ")", ")",   "I(", "log(", "ns(",
                        "factor(", "iid(", "offset(", ",", "==", "!", "'p'", "~",  "%in%"};
  core::Random random(1);
  const Table data = survey();
  int models = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string terms;
    for (int k = 0; k <= trial % 7; ++k)
      terms += pieces[static_cast<std::size_t>(random.uniform() * core::count(pieces))] + ' ';
    if (!refusal("y ~ " + terms, data).empty()) continue;
    ++models;
    const std::string printed = formula::source_of(formula::parse_expression(terms));
    CHECK(built("y ~ " + printed).coefficient_names == built("y ~ " + terms).coefficient_names);
  }
  CHECK(models > 500);
}

TEST_CASE("orderless sums are exact where plain ones are not") {
  CHECK(formula::orderless_sum(Numbers{1e16, 1, -1e16, missing, 0.5}) == 1.5);
  CHECK(formula::orderless_sum(Numbers{0.1, 0.2, 0.3}) == formula::orderless_sum(Numbers{0.3, 0.2, 0.1}));
  CHECK(formula::orderless_sum(Numbers{3e-310, 1e-310}) == 3e-310 + 1e-310);
}

}  // namespace lapwing::testing
