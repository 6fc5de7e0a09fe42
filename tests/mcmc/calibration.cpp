// Simulation-based calibration (Talts and others 2018): a value drawn from the prior is uniformly ranked among draws
// from the posterior of the data that it made.

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "broken_sampler.hpp"
#include "core/normal.hpp"
#include "simulator.hpp"

namespace lapwing::mcmc {
namespace {

using testing::Simulated;
using Run = void (*)(const core::Problem&, const FitOptions&, const Observer&);

constexpr int replicates = 150;
constexpr int ranked_draws = 24;
/// There are about 150 scores in this file, so sound samplers would pass for 99 seeds in 100.
constexpr double greatest_score = 4;

void run_sampler(const core::Problem& problem, const FitOptions& options, const Observer& observer) {
  Chains(problem, options).advance(options.mcmc.draws, observer);
}

/// The true values, and the same from a state. The log likelihood shows faults that no one parameter does.
std::map<std::string, double> quantities(const Simulated& simulated, const State* state) {
  const core::Problem& problem = simulated.problem;
  std::map<std::string, double> values(simulated.parameters.begin(), simulated.parameters.end());
  Vector predictor(problem.sites());
  for (Index row = 0; row < problem.sites(); ++row) predictor[problem.site_of_row[row]] = simulated.predictors[row];
  if (state != nullptr) {
    predictor = state->predictor;
    for (const Parameter& parameter : parameters_of(problem)) {
      if (values.contains(parameter.name)) values[parameter.name] = parameter.of(problem, *state);
    }
  }
  values["predictor of row 6"] = predictor[problem.site_of_row[5]];
  Vector kernels(problem.likelihood.observed);
  problem.likelihood.log_kernel(0, View(predictor).first(kernels.size()), problem.starting_theta(), kernels);
  for (const double kernel : kernels) values["log likelihood"] += kernel;
  return values;
}

/// The most extreme z-score of the mean or spread of any quantity's ranks, and what it is of.
std::pair<double, std::string> worst_score(testing::Simulator simulate, McmcOptions options, Run run = run_sampler) {
  options.chains = 1;
  options.draws = ranked_draws;
  options.warmup = 15 * options.thin;
  core::Random random(1);
  std::map<std::string, double> scores;
  for (std::uint64_t replicate = 0; replicate < replicates; ++replicate) {
    const Simulated simulated = simulate(random);
    const std::map<std::string, double> truth = quantities(simulated, nullptr);
    std::map<std::string, double> ranks;
    run(simulated.problem, {.mcmc = options, .threads = 1, .seed = replicate}, [&](Index, const State& state) {
      for (const auto& [name, value] : quantities(simulated, &state)) ranks[name] += value < truth.at(name) ? 1 : 0;
    });
    for (const auto& [name, rank] : ranks) {
      const double z = core::probit((rank + random.uniform()) / (ranked_draws + 1));
      scores["mean of " + name] += z / std::sqrt(replicates);
      scores["spread of " + name] += (z * z - 1) / std::sqrt(2 * replicates);
    }
  }
  std::pair<double, std::string> worst;
  for (const auto& [name, score] : scores) worst = std::max(worst, {std::abs(score), name});
  return worst;
}

void check_calibration(testing::Simulator simulate, const McmcOptions& options) {
  const auto [score, name] = worst_score(simulate, options);
  INFO(name_of(options.sampler) << " with " << options.blocks << " blocks: " << name);
  CHECK(score < greatest_score);
}

}  // namespace

TEST_CASE("every sampler is calibrated for Poisson BYM") {
  check_calibration(testing::poisson_bym, {.sampler = Sampler::block, .thin = 3});
  check_calibration(testing::poisson_bym, {.sampler = Sampler::gibbs_block, .thin = 15});
  check_calibration(testing::poisson_bym, {.sampler = Sampler::gibbs, .thin = 20});
  check_calibration(testing::poisson_bym, {.sampler = Sampler::single_site, .thin = 40});
}

TEST_CASE("the samplers are calibrated for binomial Leroux with suppressed and missing counts") {
  check_calibration(testing::binomial_leroux, {.sampler = Sampler::block, .thin = 3});
  check_calibration(testing::binomial_leroux, {.sampler = Sampler::gibbs_block, .thin = 10, .blocks = 2});
  check_calibration(testing::binomial_leroux, {.sampler = Sampler::single_site, .thin = 20});
}

TEST_CASE("the samplers are calibrated for localised clusters") {
  check_calibration(testing::poisson_localised, {.sampler = Sampler::block, .thin = 10});
  check_calibration(testing::poisson_localised, {.sampler = Sampler::gibbs_block, .thin = 10});
}

TEST_CASE("calibration catches a sampler that drops its proposal densities") {
  CHECK(worst_score(testing::poisson_bym, {.thin = 15}, testing::run_broken_sampler).first > 2 * greatest_score);
}

}  // namespace lapwing::mcmc
