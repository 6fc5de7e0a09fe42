#include <catch2/catch.hpp>

#include "core/kept_states.hpp"
#include "core/normal.hpp"
#include "lapwing/error.hpp"
#include "posterior/derived/estimate.hpp"
#include "support/example.hpp"

using namespace lapwing;
using namespace lapwing::testing;

TEST_CASE("a linear quantity that is too dear to solve for is drawn, and states its error") {
  const Model model = lattice_model();
  const Posterior posterior = fit(model);
  const posterior::Program program = posterior::compile_derived(model, {{"risk = exp(intercept + leroux) by id"}});
  const auto solved = posterior::estimate(program, posterior, {.thresholds = {1}}).quantities[0];
  const auto drawn =
      posterior::estimate(program, posterior, {.thresholds = {1}, .seconds_for_solves = 0}).quantities[0];
  CHECK(solved.error == 0);
  CHECK(drawn.error == Approx(0.029).margin(1e-4));
  for (std::size_t area = 0; area < solved.groups.size(); ++area) {
    for (const double probability : {0.025, 0.5, 0.975}) {
      const double mass = solved.groups[area].marginal.cdf(drawn.groups[area].marginal.quantile(probability));
      CHECK(core::probit(mass) == Approx(core::probit(probability)).margin(4 * drawn.error));
    }
  }
}

TEST_CASE("a damaged definition is compiled or refused") {
  const Model model = lattice_model();
  core::Random random(1);
  const std::string pieces = "()[]`'\"=<!,:c1-* ";
  int refused = 0;
  for (const std::string sound :
       {"a = average()[id!=c(1, 2)] / exp(intercept + leroux[3]) by id", "a = total(id=2)[id>=2] by I(id > 3)"}) {
    for (int mutation = 0; mutation < 400; ++mutation) {
      std::string text = sound;
      for (int edit = 0; edit <= mutation % 2; ++edit)
        text.replace(random.below(core::count(text)), random.below(2), random.below(2),
                     pieces[random.below(core::count(pieces))]);
      CAPTURE(text);
      try {
        check_derived(model, {{text}});
      } catch (const InputError&) {
        ++refused;
      }
    }
  }
  CHECK((refused > 100 && refused < 800));
}

TEST_CASE("a chain's kept states are evenly spaced, and their memory is bounded") {
  core::KeptStates kept(1000);
  for (int k = 0; k < 1000; ++k) kept.observe({{1.0 * k}, {1e9 + k, -1.0 * k}});
  REQUIRE((kept.size() > 1000 / 34 / 2 && kept.size() <= 1000 / 34));
  const double stride = kept.at(1).theta[0];
  for (int k = 0; k < kept.size(); ++k) CHECK(kept.at(k).field == core::Vector{1e9 + k * stride, -k * stride});
  CHECK(kept.size() * stride >= 1000);
  CHECK(kept.last().theta[0] == 999);
}

TEST_CASE("a tally keeps the quantiles of a skewed value, however poor its pilot") {
  constexpr int draws = 20000;
  for (const double spread : {0.1, 1.0, 5.0}) {
    posterior::Tally tally({std::exp(-spread), 1, std::exp(spread)}, 2, 1);
    for (int k = 0; k < draws; ++k) tally.add(k % 2, std::exp(core::probit((k + 0.5) / draws)));
    const posterior::Estimate found = tally.estimate({}, true);
    CHECK(found.p_exceed == 0.5);
    for (const double probability : {0.025, 0.5, 0.975}) {
      CHECK(std::log(found.marginal.quantile(probability)) == Approx(core::probit(probability)).margin(0.02));
    }
  }
}

TEST_CASE("a tally resolves the short tail of a value that spans orders of magnitude") {
  constexpr int draws = 20000;
  constexpr int pilot_draws = 128;
  const double sd = GENERATE(0.3, 1.0, 2.0, 3.0);
  const double sign = GENERATE(1.0, -1.0);
  const auto value = [&](int k, int of) { return sign * std::exp(sd * core::probit((k + 0.5) / of)); };
  core::Vector pilot(pilot_draws);
  for (int k = 0; k < pilot_draws; ++k) pilot[k] = value(k, pilot_draws);
  posterior::Tally tally(pilot, 1, 1);
  for (int k = 0; k < draws; ++k) tally.add(0, value(k, draws));
  const Marginal found = tally.estimate({}, true).marginal;
  for (const double probability : {0.025, 0.5, 0.975}) {
    CAPTURE(sd, sign, probability);
    CHECK(sign * std::log(sign * found.quantile(probability)) / sd == Approx(core::probit(probability)).margin(0.02));
  }
}
