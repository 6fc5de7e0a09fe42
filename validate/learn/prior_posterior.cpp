#include "validate/learn/analysis.hpp"

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/table_builder.hpp"
#include "lapwing/draws.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/parameters.hpp"
#include "validate/learn/alternatives.hpp"

namespace lapwing::validate {
namespace {

/// Garrett and Zeger (2000) call a parameter weakly identified from an overlap of 35%.
constexpr double weak_overlap = 0.35;
constexpr double unidentified_overlap = 0.8;

PriorPosterior parameter_pair(const Problem& problem, const mcmc::Parameter& parameter, const Posterior& fit) {
  PriorPosterior pair{.name = parameter.name, .posterior = Univariate(fit.parameter(parameter.name))};
  if (parameter.kind == mcmc::Parameter::Kind::coefficient) {
    const model::PriorCall call = model::parse_prior(problem.priors[parameter.name].text());
    pair.is_improper = call.function == "flat";
    if (call.function == "normal") pair.prior = Univariate(gaussian_marginal(call.arguments[0], call.arguments[1]));
  } else if (parameter.kind == mcmc::Parameter::Kind::hyperparameter) {
    const Hyperparameter& each = problem.hyperparameters[parameter.index];
    pair.is_improper = !each.prior->proper();
    if (!pair.is_improper) pair.prior = Univariate(each.prior);
  }
  return pair;
}

/// The draws of each ψ from the chains that the fit itself ran.
Table sampled_shares(const Problem& problem, std::span<const posterior::Convolution> terms, const FitOptions& options) {
  mcmc::Chains chains(problem, options);
  const Index length = options.mcmc.draws;
  std::vector<Vector> shares(terms.size(), Vector(static_cast<std::size_t>(chains.size()) * length));
  std::vector<Index> filled(chains.size());
  const auto observe = [&](Index chain, const mcmc::State& state) {
    const Index at = chain * length + filled[chain]++;
    for (std::size_t k = 0; k < terms.size(); ++k) shares[k][at] = terms[k].spatial_share(state.theta, state.x);
  };
  if (chains.advance(length, observe) < length) throw Interrupted();
  Table table;
  for (std::size_t k = 0; k < terms.size(); ++k) table.set({terms[k].name, std::move(shares[k])});
  return table;
}

void add_shares(Analysis& analysis, const Model& model, const SharePriors& priors, const FitOptions& fitting,
                int draws) {
  const std::vector<posterior::Convolution> terms = posterior::convolutions_in(model.problem());
  if (terms.empty()) return;
  const DrawOptions drawing{.draws = draws,
                            .fitted = false,
                            .effects = false,
                            .threads = fitting.threads,
                            .seed = fitting.seed,
                            .monitor = fitting.monitor};
  const Table shares = method_used(model, fitting.method) == Method::nested
                           ? draw(model, analysis.fit, drawing)
                           : sampled_shares(model.problem(), terms, fitting);
  append(analysis.warnings, shares.notes());
  for (const posterior::Convolution& term : terms) {
    const View values = shares[term.name].numbers();
    const Marginal posterior = marginal_from_draws({values.begin(), values.end()}, link_onto(0, 1));
    const auto found = priors.find(term.name);
    const auto prior = found == priors.end() ? std::nullopt : found->second.marginal(model.problem(), term);
    analysis.pairs.push_back({term.name, prior ? Univariate(*prior) : Univariate(), Univariate(posterior), !prior});
  }
}

/// How far the median has moved from that under the user's own priors, in probits of their posterior.
double median_shift(const PriorPosterior& pair, const Analysis& own) {
  const Index place = position_of(own.pairs, pair.name, &PriorPosterior::name);
  if (place == count(own.pairs)) return not_a_number;
  if (&own.pairs[place] == &pair) return 0;
  return std::clamp(probit(own.pairs[place].posterior.cdf(pair.posterior.quantile(0.5))), -8.0, 8.0);
}

const char* identified_word(double shared) {
  if (std::isnan(shared)) return "";
  return shared < weak_overlap ? "yes" : shared < unidentified_overlap ? "weakly" : "no";
}

}  // namespace

Analysis analyse_under(const std::string& label, const Model& model, const SharePriors& shares,
                       const LearnOptions& options) {
  FitOptions fitting = options.fit;
  fitting.mcmc.init.clear();  // those are for the single-site chains
  Analysis analysis{label, fit(model, fitting)};
  if (analysis.fit.result().record["diagnostics"]["interrupted"].flag()) throw Interrupted();
  analysis.warnings = analysis.fit.result().warnings();
  for (const mcmc::Parameter& parameter : mcmc::parameters_of(model.problem())) {
    if (parameter.power == 1) analysis.pairs.push_back(parameter_pair(model.problem(), parameter, analysis.fit));
  }
  add_shares(analysis, model, shares, fitting, options.draws);
  return analysis;
}

Table overlap_table(std::span<const Analysis> analyses, double level) {
  TableBuilder table{text_column("prior"), text_column("name"), "overlap",    text_column("identified"),
                     "prior_median",       "prior_low",         "prior_high", "posterior_median",
                     "posterior_low",      "posterior_high",    "shift"};
  const auto at = [](const Univariate& of, double p) { return of ? of.quantile(p) : not_a_number; };
  const double low = (1 - level) / 2;
  const double high = (1 + level) / 2;
  for (const Analysis& analysis : analyses) {
    for (const PriorPosterior& pair : analysis.pairs) {
      const double shared = pair.prior ? overlap(pair.prior, pair.posterior) : not_a_number;
      table.add({analysis.label, pair.name, shared, identified_word(shared), at(pair.prior, 0.5), at(pair.prior, low),
                 at(pair.prior, high), at(pair.posterior, 0.5), at(pair.posterior, low), at(pair.posterior, high),
                 median_shift(pair, analyses[0])});
    }
  }
  return table.table();
}

Table density_table(std::span<const Analysis> analyses) {
  TableBuilder table{text_column("prior"), text_column("name"), text_column("distribution"), "x", "density"};
  const auto add_curve = [&](const Analysis& analysis, const PriorPosterior& pair, const char* kind,
                             const Univariate& distribution, Vector at) {
    std::sort(at.begin(), at.end());
    at.erase(std::unique(at.begin(), at.end()), at.end());
    for (const double x : at) {
      const double height = distribution.density(x);
      if (std::isfinite(x + height)) table.add({analysis.label, pair.name, kind, x, height});
    }
  };
  for (const Analysis& analysis : analyses) {
    for (const PriorPosterior& pair : analysis.pairs) {
      add_curve(analysis, pair, "posterior", pair.posterior, spanning_quantiles(pair.posterior, 61, 3));
      if (!pair.prior) continue;
      // A vague prior has no quantile of its own where the posterior lies.
      Vector at = spanning_quantiles(pair.prior, 41, 3);
      append(at, spanning_quantiles(pair.posterior, 21, 3));
      add_curve(analysis, pair, "prior", pair.prior, std::move(at));
    }
  }
  return table.table();
}

}  // namespace lapwing::validate
