#include "validate/learn/analysis.hpp"

#include "core/parallel.hpp"
#include "core/table_builder.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/parameters.hpp"
#include "mcmc/summary/diagnostics.hpp"
#include "posterior/joint/share.hpp"

namespace lapwing::validate {
namespace {

/// Above this R-hat, the chains still tell where they began.
constexpr double remembering_rhat = 1.1;
constexpr Index most_traced_coefficients = 6;
constexpr Index most_stored_sweeps = 500;

struct StartTrace {
  std::string name;
  std::function<double(const mcmc::State&)> read;
  Vector values;  // chain after chain
};

/// The two parts in the first area and their sum; the mean of the independent part, and its sum with the intercept.
void add_part_traces(const Problem& problem, const posterior::Convolution& term, std::vector<StartTrace>& traces) {
  const auto in_first = [](const Effect* part) {
    return StartTrace{fmt::format("{}[{}]", part->name, part->levels[0]),
                      [part](const mcmc::State& state) { return part->map.row_times(0, state.x); }};
  };
  const auto add_sum = [&](const StartTrace& left, const StartTrace& right) {
    traces.push_back({left.name + " + " + right.name, [first = left.read, second = right.read](const auto& state) {
                        return first(state) + second(state);
                      }});
  };
  traces.push_back(in_first(term.spatial));
  traces.push_back(in_first(term.independent));
  add_sum(in_first(term.spatial), in_first(term.independent));

  if (problem.coefficient_names.empty() || problem.coefficient_names[0] != "intercept") return;
  const StartTrace level{fmt::format("mean({})", term.independent->name), [term](const mcmc::State& state) {
                           const Vector levels = posterior::levels_of(*term.independent, state.theta, state.x);
                           return std::accumulate(levels.begin(), levels.end(), 0.0) / count(levels);
                         }};
  traces.push_back(level);
  add_sum(StartTrace(traces[0]), level);
}

std::vector<StartTrace> traces_for(const Problem& problem) {
  std::vector<StartTrace> traces;
  for (const mcmc::Parameter& each : mcmc::parameters_of(problem)) {
    const bool is_surplus = each.kind == mcmc::Parameter::Kind::coefficient && each.index >= most_traced_coefficients;
    if (each.power != 1 || is_surplus) continue;
    traces.push_back({each.name, [&problem, each](const mcmc::State& state) { return each.of(problem, state); }});
  }
  for (const posterior::Convolution& term : posterior::convolutions_in(problem)) add_part_traces(problem, term, traces);
  for (std::size_t row = 0; row < problem.site_of_row.size(); ++row) {
    const Index site = problem.site_of_row[row];
    if (site < 0 || site >= problem.likelihood.observed) continue;
    traces.push_back(
        {fmt::format("predictor[{}]", row + 1), [site](const mcmc::State& state) { return state.predictor[site]; }});
    break;
  }
  return traces;
}

/// Unless the user gives starts, the first coefficient's are spread over three times its central 68%.
FitOptions single_site_options(const Problem& problem, const Posterior& fit, const LearnOptions& options) {
  FitOptions chosen{.method = Method::mcmc,
                    .mcmc = {.sampler = Sampler::single_site, .chains = options.starts, .warmup = 0},
                    .threads = options.fit.threads,
                    .seed = options.fit.seed,
                    .monitor = options.fit.monitor};
  chosen.mcmc.init = options.fit.mcmc.init;
  if (!chosen.mcmc.init.empty() || problem.coefficient_names.empty()) return chosen;
  const Marginal& first = fit.parameter(problem.coefficient_names[0]);
  const double span = 3 * (first.quantile(0.84) - first.quantile(0.16));
  Vector values(options.starts);
  for (int k = 0; k < options.starts; ++k) values[k] = first.quantile(0.5) + span * (k / (options.starts - 1.0) - 0.5);
  chosen.mcmc.init.emplace_back(problem.coefficient_names[0], std::move(values));
  return chosen;
}

Table long_traces(std::span<const StartTrace> traces, Index chains, Index sweeps) {
  const Index stride = (sweeps + most_stored_sweeps - 1) / most_stored_sweeps;
  TableBuilder table{text_column("name"), "chain", "draw", "value"};
  for (const StartTrace& trace : traces) {
    for (Index chain = 0; chain < chains; ++chain) {
      for (Index sweep = 0; sweep < sweeps; sweep += stride) {
        table.add({trace.name, chain + 1.0, sweep + 1.0, mcmc::Series{trace.values, chains}.chain(chain)[sweep]});
      }
    }
  }
  return table.table();
}

Table trace_mixing(std::span<const StartTrace> traces, Index chains) {
  TableBuilder table{text_column("name"), text_column("remembers_start"), "rhat", "autocorrelation"};
  for (const StartTrace& trace : traces) {
    const mcmc::Series series{trace.values, chains};
    const double rhat = mcmc::mixing(series).rhat;
    table.add({trace.name, rhat <= remembering_rhat ? "no" : "yes", rhat, mcmc::autocorrelation(series)});
  }
  return table.table();
}

}  // namespace

StartsStudy study_starts(const Model& model, const Posterior& fit, const LearnOptions& options) {
  const Problem& problem = model.problem();
  std::vector<StartTrace> traces = traces_for(problem);
  for (StartTrace& trace : traces) trace.values.resize(static_cast<std::size_t>(options.starts) * options.sweeps);
  std::vector<std::size_t> filled(options.starts);
  const auto observe = [&](Index chain, const mcmc::State& state) {
    const std::size_t at = static_cast<std::size_t>(chain) * options.sweeps + filled[chain]++;
    for (StartTrace& trace : traces) trace.values[at] = trace.read(state);
  };

  mcmc::Chains chains(problem, single_site_options(problem, fit, options));
  constexpr int round = 50;
  for (int done = 0; done < options.sweeps; done += round) {
    checkpoint(options.fit.monitor, "single-site chains", done, options.sweeps);
    const int wanted = std::min(round, options.sweeps - done);
    if (chains.advance(wanted, observe) < wanted) throw Interrupted();
  }
  return {long_traces(traces, options.starts, options.sweeps), trace_mixing(traces, options.starts)};
}

}  // namespace lapwing::validate
