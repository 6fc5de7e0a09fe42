#include "mcmc/chains.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "core/sparse/lanes.hpp"
#include "core/stopwatch.hpp"
#include "mcmc/block/block.hpp"
#include "mcmc/clusters/clusters.hpp"
#include "mcmc/gibbs/single_site.hpp"
#include "mcmc/gibbs/taylor.hpp"
#include "mcmc/start/starts.hpp"

namespace lapwing::mcmc {
namespace {

int usual_warmup(const core::Problem& problem, Sampler sampler, const Tuning& tuning) {
  if (sampler == Sampler::single_site) return tuning.single_site_warmup;
  return sampler == Sampler::block && !problem.clusters ? tuning.block_warmup : tuning.gibbs_warmup;
}

Parts parts_for(const core::Problem& problem, const McmcOptions& options) {
  if (options.sampler == Sampler::gibbs) return split_bym(problem);
  return options.sampler == Sampler::gibbs_block ? split_field(problem, options.blocks) : Parts{};
}

void resume(const State& from, const core::Problem& problem, State& state) {
  state = from;
  state.predictor.resize(problem.sites());
  core::multiply(problem.design, state.x, state.predictor);
  if (problem.clusters) add_levels(*problem.clusters, state, state.predictor);
}

}  // namespace

struct Chains::Workers {
  Workers(const core::Problem& problem, const FitOptions& options, const Tuning& tuning, std::vector<GivenStart> given,
          std::span<const State> from)
      : problem(problem),
        options(options),
        warmup(options.mcmc.warmup.value_or(usual_warmup(problem, options.mcmc.sampler, tuning))),
        parts(parts_for(problem, options.mcmc)),
        adaptation(adapt(problem, options, tuning)) {
    if (!from.empty()) warmup = options.mcmc.sampler == Sampler::single_site ? tuning.single_site_warmup : 0;
    if (options.mcmc.sampler == Sampler::block) schedule = tune_block(problem, adaptation, options);
    // Chains share a kernel's lanes only when there are too few threads to give each its own.
    const Index chains = options.mcmc.chains;
    const int lanes = adaptation.lanes();
    kernels.resize(std::max((chains + lanes - 1) / lanes, std::min(chains, core::worker_count(options.threads))));
    const Starts starts{problem, adaptation, std::move(given), tuning.start_dispersion};
    core::parallel_for(count(kernels), options.threads, [&](Index group, int) {
      std::vector<Chain> members;
      for (Index k = first_chain(group); k < first_chain(group + 1); ++k) {
        members.push_back(starts.chain(k, core::Random(options.seed, k)));
        if (!from.empty()) resume(from[k], problem, members.back().state);
      }
      kernels[group] = make_kernel(std::move(members));
    });
  }

  Index first_chain(Index group) const {
    return static_cast<Index>(std::int64_t{group} * options.mcmc.chains / count(kernels));
  }

  std::unique_ptr<Kernel> make_kernel(std::vector<Chain> members) const {
    const Sampler sampler = options.mcmc.sampler;
    if (sampler == Sampler::block)
      return std::make_unique<BlockKernel>(problem, adaptation, schedule, std::move(members));
    if (sampler == Sampler::single_site)
      return std::make_unique<SingleSiteKernel>(problem, adaptation, std::move(members));
    return std::make_unique<TaylorKernel>(problem, adaptation, parts, std::move(members));
  }

  /// Runs up to `most` iterations, as many as fit in a slice of time, and returns how many. With an observer, every
  /// `thin`-th is kept; without one, they are warm-up.
  std::int64_t run_slice(std::int64_t most, const Observer* observer) {
    const std::int64_t iterations = std::min(most, slice);
    const core::Stopwatch stopwatch;
    core::parallel_for(count(kernels), options.threads, [&](Index group, int) {
      Kernel& kernel = *kernels[group];
      for (std::int64_t iteration = 1; iteration <= iterations; ++iteration) {
        kernel.step(observer == nullptr);
        if (observer == nullptr || (sampled + iteration) % options.mcmc.thin != 0) continue;
        for (Index k = 0; k < kernel.size(); ++k) (*observer)(first_chain(group) + k, kernel.chains()[k].state);
      }
    });
    if (iterations == slice && stopwatch.seconds() < adaptation.tuning.seconds_per_slice) slice *= 2;
    if (observer != nullptr) sampled += iterations;
    return iterations;
  }

  const core::Problem& problem;
  FitOptions options;
  int warmup;
  Parts parts;
  Adaptation adaptation;
  BlockSchedule schedule;
  std::vector<std::unique_ptr<Kernel>> kernels;
  std::int64_t slice = 1;
  std::int64_t sampled = 0;  // iterations since the warm-up
};

Chains::Chains(const core::Problem& problem, const FitOptions& options, const Tuning& tuning,
               std::span<const State> from)
    : workers_(std::make_unique<Workers>(problem, options, tuning, given_starts(problem, options.mcmc), from)) {
  for (std::int64_t done = 0; done < workers_->warmup; done += workers_->run_slice(workers_->warmup - done, nullptr)) {
    core::checkpoint(options.monitor, "warm-up", static_cast<double>(done), workers_->warmup);
  }
  for (const auto& kernel : workers_->kernels) {
    for (Chain& chain : kernel->chains()) chain.acceptances = {};
  }
}

Chains::Chains(Chains&& other) noexcept = default;
Chains::~Chains() = default;

Index Chains::size() const { return workers_->options.mcmc.chains; }

Index Chains::advance(Index draws, const Observer& observer) {
  const std::int64_t thin = workers_->options.mcmc.thin;
  const std::int64_t before = workers_->sampled / thin;
  const std::int64_t end = (before + draws) * thin;
  const std::function<bool()>& interrupted = workers_->options.monitor.interrupted;
  while (workers_->sampled < end && !(interrupted && interrupted()))
    workers_->run_slice(end - workers_->sampled, &observer);
  return static_cast<Index>(workers_->sampled / thin - before);
}

void Chains::expose(const Quantities& quantities) {
  for (const auto& kernel : workers_->kernels) kernel->expose(quantities);
}

Value Chains::settings() const {
  const McmcOptions& options = workers_->options.mcmc;
  Value settings = Value::object();
  settings.set("sampler", std::string(name_of(options.sampler))).set("chains", options.chains);
  settings.set("warmup", workers_->warmup).set("thin", options.thin);
  if (options.sampler == Sampler::gibbs_block) settings.set("blocks", options.blocks);
  if (options.sampler == Sampler::block) {
    const BlockSchedule& schedule = workers_->schedule;
    Value tuned = Value::object();
    tuned.set("hyperparameter_moves", schedule.moves).set("random_walk_share", schedule.walk_share);
    tuned.set("hamiltonian_steps", schedule.steps);
    tuned.set("hamiltonian_steps_in_tails", Vector(schedule.outer_steps.begin(), schedule.outer_steps.end()));
    settings.set("tuning", std::move(tuned));
  }
  return settings;
}

Value Chains::acceptance() const {
  Acceptances sum;
  for (const auto& kernel : workers_->kernels) {
    for (const Chain& chain : kernel->chains()) sum += chain.acceptances;
  }
  Value rates = Value::object();
  for (std::size_t move = 0; move < move_names.size(); ++move) {
    if (sum.by_move[move].tried > 0) rates.set(move_names[move], sum.by_move[move].rate());
  }
  return rates;
}

}  // namespace lapwing::mcmc
