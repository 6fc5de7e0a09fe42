// Times the nested approximation beside each sampler, on one thread.
//
//     samplers DATA GRAPH [FORMULA [SECONDS [PRIOR...]]]
//
// Each sampler runs four chains for about SECONDS after its warm-up. Its time to equal accuracy is its warm-up, and
// then as long as its worst parameter needs for the 2.5% and 97.5% quantiles to have a standard error of 0.03 probit
// units, the accuracy for which the approximation is built. `lapwing check` tests that on the data at hand.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/normal.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "lapwing/lapwing.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/summary/draws.hpp"

namespace {

using namespace lapwing;
using core::Index;

constexpr double tail = 0.025;
constexpr double target_error = 0.03;
constexpr Index kept_draws = 1 << 15;  // of each chain

struct Contender {
  const char* name;
  McmcOptions options;
};

/// Effective draws a second, of the worst parameter.
struct Rates {
  double hyperparameters = core::not_a_number;  // in the bulk
  double coefficients = core::not_a_number;     // in the bulk
  double tails = core::not_a_number;
  double rhat = core::not_a_number;
};

Rates rates_of(const mcmc::Draws& draws, double seconds) {
  Rates rates;
  for (Index k = 0; k < core::count(draws.parameters()); ++k) {
    const mcmc::Mixing mixing = mcmc::mixing(draws.series(k));
    const bool is_coefficient = draws.parameters()[k].kind == mcmc::Parameter::Kind::coefficient;
    double& bulk = is_coefficient ? rates.coefficients : rates.hyperparameters;
    bulk = std::fmin(bulk, mixing.ess_bulk / seconds);
    rates.tails = std::fmin(rates.tails, mixing.ess_tail / seconds);
    rates.rhat = std::fmax(rates.rhat, mixing.rhat);
  }
  return rates;
}

/// The median of several fits.
double time_approximation(const Model& model) {
  core::Vector times;
  for (const core::Stopwatch total; times.size() < 3 || (times.size() < 21 && total.seconds() < 2);) {
    const core::Stopwatch stopwatch;
    fit(model, {.threads = 1});
    times.push_back(stopwatch.seconds());
  }
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

void time_sampler(const Model& model, const Contender& contender, double seconds, double approximation) {
  core::Stopwatch stopwatch;
  mcmc::Chains chains(model.problem(), {.method = Method::mcmc, .mcmc = contender.options, .threads = 1});
  const double warming = stopwatch.lap();
  mcmc::Draws draws(model.problem(), chains.size(), kept_draws, false);
  Index length = 0;
  while (length < kept_draws && stopwatch.seconds() < seconds) {
    length += chains.advance(16, [&](Index chain, const mcmc::State& state) { draws.observe(chain, state); });
  }
  const double sampling = stopwatch.lap();
  draws.finish();

  const Rates rates = rates_of(draws, sampling);
  const double needed = tail * (1 - tail) / core::square(core::normal_density(core::probit(tail)) * target_error);
  const double to_accuracy = warming + needed / rates.tails;
  fmt::print("{:<16}{:>9.2f}{:>9}{:>8.3f}{:>12.1f}{:>12.1f}{:>12.1f}{:>12.2f}{:>9.0f}{}\n", contender.name, warming,
             length * chains.size(), rates.rhat, rates.hyperparameters, rates.coefficients, rates.tails, to_accuracy,
             to_accuracy / approximation, rates.rhat <= 1.05 ? "" : "  unmixed, so these flatter it");
}

void run(const std::vector<std::string>& words) {
  const std::string formula = words.size() > 2 ? words[2] : "observed ~ offset(log(expected)) + bym(id)";
  const double seconds = words.size() > 3 ? core::parse_number(words[3]).value_or(0) : 10;
  if (!(seconds > 0)) throw InputError("SECONDS must be a positive number");
  ModelOptions options;
  if (words.size() > 4) options.priors.assign(words.begin() + 4, words.end());
  const Model model(formula, read_table(words[0]), read_graph(words[1]), options);

  const double approximation = time_approximation(model);
  fmt::print("{}\nnested: {:.4f} s, with every summary\n\n", formula, approximation);
  fmt::print("{:<42}{:>36}{:>21}\n", "", "effective draws a second", "to equal accuracy");
  fmt::print("{:<16}{:>9}{:>9}{:>8}{:>12}{:>12}{:>12}{:>12}{:>9}\n", "sampler", "warm-up", "draws", "R-hat", "hyper",
             "coefficient", "tails", "seconds", "ratio");
  const int parts = std::max(2, static_cast<int>(model.graph().size()) / 50);
  for (const Contender& contender : {Contender{"block", {}},
                                     {"gibbs-block", {.sampler = Sampler::gibbs_block}},
                                     {"  in parts", {.sampler = Sampler::gibbs_block, .blocks = parts}},
                                     {"gibbs", {.sampler = Sampler::gibbs}},
                                     {"single-site", {.sampler = Sampler::single_site}}}) {
    try {
      time_sampler(model, contender, seconds, approximation);
    } catch (const InputError& unsuited) {
      fmt::print("{:<16}{}\n", contender.name, unsuited.what());
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc < 3) throw InputError("usage: samplers DATA GRAPH [FORMULA [SECONDS [PRIOR...]]]");
    run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    std::fputc('\n', stderr);
    return 1;
  }
}
