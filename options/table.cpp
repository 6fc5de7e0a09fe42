// Every option, once. The command line, its help, manifests, study files, R and Python all read these lines.
#include "options/table.hpp"

#include "lapwing/check.hpp"
#include "lapwing/derive.hpp"
#include "lapwing/merge.hpp"

namespace lapwing::options {
namespace {

constexpr Range from_0 = {0};
constexpr Range from_1 = {1};
constexpr Range positive = {0};
constexpr Range positive_or_infinite = {0, std::numeric_limits<double>::quiet_NaN()};
constexpr Range probability = {0, 1};

/// Without `names`, they are those that name_of() gives.
template <class Enumeration>
Choice choice(Enumeration& member, Texts names = {}) {
  if constexpr (requires { name_of(member); }) {
    while (!name_of(Enumeration(names.size())).empty()) names.emplace_back(name_of(Enumeration(names.size())));
  }
  return {std::move(names), static_cast<std::size_t>(member), [&member](std::size_t k) { member = Enumeration(k); }};
}

}  // namespace

// clang-format off
Group table(TableOptions& reader) {
  return {"Data", {
      {"encoding", &reader.encoding, "NAME", "of the data, such as windows-1250 (default: detected)"},
      {"delimiter", &reader.delimiter, "CHAR", "between cells: one character, or tab (default: detected)"},
      {"decimal", &reader.decimal, "CHAR", "the decimal mark, . or , (default: detected)"},
      {"sheet", &reader.sheet, "NAME", "of a workbook that has several; or a data frame of R, or a file in an archive"},
      {"recode", &reader.recodings, "\"SIGN=MEANING\"",
       "what a sign among the numbers means: \"-=0\", \"*=1-4\", \"-999=missing\" or, in one column, \"age:99=missing\""},
      {"dates", &reader.dates, "dmy|mdy|ymd", "the order in dates such as 01/02/03 (default: detected)"},
      {"wide", &reader.wide, "TIME[,VALUE]",
       "makes rows of columns named like 2019 or deaths_2019, and names the new columns, as in year,deaths"}}};
}

Group table(GraphOptions& graph) {
  return {"Graph", {
      {"symmetrise", choice(graph.symmetrise, {"", "either", "both", "binary"}), "",
       "mends a graph: link a pair if either lists the other, or only if both do; binary is either, with every "
       "weight 1"}}};
}

Group table(MapOptions& map) {
  return {"Map", {
      {"map-id", &map.id, "COLUMN", "the map's attribute that holds the ids (default: id)"},
      {"layer", &map.layer, "NAME", "of a map file that has several"}}};
}

Group table(ContiguityOptions& contiguity) {
  return {"Contiguity", {
      {"contiguity", choice(contiguity.rule, {"queen", "rook"}), "",
       "neighbours share a point, or a stretch of border"},
      {"snap", &contiguity.snap, "DISTANCE",
       "borders this close, in the map's units, meet (default: hairline gaps only)"}}};
}

Group table(ModelOptions& model) {
  return {"Model", {
      {"family", choice(model.family), "", "the distribution of the response"},
      {"trials", &model.trials, "COLUMN", "the trials of a binomial response; without it the response is 0 or 1"},
      {"link", choice(model.link, {"", "identity", "log", "logit", "probit", "cloglog"}), "",
       "the function of the mean that the predictor is (default: the family's own)"},
      {"sd", &model.sd, "COLUMN", "the known sd of each Gaussian response, in place of noise.sd"},
      {"weights", &model.weights, "COLUMN", "multiplies each row's log likelihood, or a Gaussian response's precision"},
      {"zero", &model.zero, "\"~ TERMS\"", "a formula for the log odds that a hurdle's response is zero"},
      {"outcome", &model.outcome, "COLUMN", "each row's outcome or category, if no term names it"},
      {"families", &model.families, "OUTCOME=FAMILY", "another family for one outcome, such as \"obese=binomial(probit)\""},
      {"within", &model.within, "COLUMN", "the rows of each of its levels share a multinomial total"},
      {"expected-hazard", &model.expected_hazard, "COLUMN",
       "the hazard from other causes at the end of follow-up, for relative survival"},
      {"prior", &model.priors, "\"NAME ~ DIST\"", "a prior; the name `coefficients` stands for all but the intercept"},
      {"fix", &model.fixed, "NAME=VALUE", "holds a hyperparameter"},
      {"constraint", &model.constraints, "EQUATION", "on the levels of a term, such as \"iid[a] + iid[b] = 0\""},
      {"borders", &model.borders, "FILE", "values on borders, for dissimilarity(): two ids, then the values"},
      {"lookup", &model.lookup, "FILE", "further columns for the data, such as each area's region, joined by id"},
      {"with", &model.with, "NAME=FILE", "names a graph or matrix for the formula, or a standard population"},
      {"prior-only", &model.prior_only, "", "ignores the responses; every prior must be proper or fixed"},
      {"drop-incomplete", &model.drop_incomplete, "", "leaves out rows with a missing covariate"}}};
}

Group table(FitOptions& fit) {
  const std::vector nested = {Method::nested};
  const std::vector classical = {Method::clayton_kaldor, Method::yasui_lele};
  return {"Method", {
      {"method", choice(fit.method), "", "how to fit"},
      {"correction", choice(fit.correction), "", "none keeps the plain Gaussian approximation at the mode", {}, nested},
      {"accuracy", &fit.accuracy, "X", "the error allowed in any quantile, in probit units", {0, 1}, nested},
      {"cholmod", &fit.cholmod, "", "factor by CHOLMOD, on the BLAS that is installed", {}, nested},
      {"eta-z", &fit.grid.step, "S[,S...]", "a grid by hand: its step in standardised units, for all axes or for each",
       positive, nested},
      {"eta-pi", &fit.grid.drop, "D", "a grid by hand: the drop in log density at which it ends", positive, nested},
      {"bootstrap", &fit.bootstrap, "N", "replicates behind the classical estimators' standard errors", from_0,
       classical}}};
}

Group table(McmcOptions& mcmc) {
  Group group = {"MCMC", {
      {"sampler", choice(mcmc.sampler), "", "how to move"},
      {"chains", &mcmc.chains, "N", "independent chains", from_1},
      {"draws", &mcmc.draws, "N", "kept draws in each chain", from_1},
      {"warmup", &mcmc.warmup, "N", "discarded iterations in each chain (default: what suits the sampler)", from_0},
      {"thin", &mcmc.thin, "N", "keeps one iteration in N", from_1},
      {"blocks", &mcmc.blocks, "K", "the parts in which gibbs-block updates the field", from_1},
      {"init", &mcmc.init, "NAME=VALUE[,VALUE...]", "a starting value for all chains, or one for each"},
      {"keep-field", &mcmc.keep_field, "", "draws.csv also holds fitted[k] for each row"}}};
  for (Option& option : group.options) option.methods = {Method::mcmc};
  return group;
}

Group table(SummaryOptions& summary) {
  return {"Summaries", {
      {"level", &summary.level, "P", "the mass of the HPD intervals", probability},
      {"quantiles", &summary.quantiles, "P[,P...]", "the q columns", probability},
      {"exceed", &summary.threshold, "X",
       "the threshold of p_exceed, on the scale of fitted.csv (default: 1, or for rates the overall rate)"},
      {"per", &summary.per, "N", "gives rates for so many people, such as 100000", positive}}};
}

Group running(int& threads, std::uint64_t& seed) {
  return {"Running", {
      {"threads", &threads, "N", "0 uses every core; results do not depend on it", from_0},
      {"seed", &seed, "N", "of the random numbers"}}};
}

Group table(CheckOptions& check) {
  return {"Check", {
      {"budget", &check.budget, "SECONDS", "ends the sampling, decided or not", positive_or_infinite},
      {"tolerance", &check.tolerance, "X", "the error allowed in a quantile, in probit units", positive}}};
}

Group table(LearnOptions& learn) {
  return {"Learning", {
      {"starts", &learn.starts, "N", "single-site chains from different or given starts; 0 runs none", from_0},
      {"sweeps", &learn.sweeps, "N", "the length of each of those chains", {10}}}};
}

Group table(MoranOptions& moran) {
  return {"Test", {
      {"id", &moran.id, "COLUMN", "the areas' ids in the data (default: the spatial term's, or id)"},
      {"row-standardise", &moran.row_standardise, "", "scales each area's weights to sum to 1"},
      {"permutations", &moran.permutations, "N", "0 uses the normal approximation", from_0}}};
}

Group table(DeriveOptions& derive) {
  return {"Derived quantities", {
      {"derive", &derive.quantities, "\"NAME = EXPR by COLUMN, ...\"",
       "writes derived_NAME.csv, as in \"asr = 100000 * standardised(age, esp2013) by id\""}}};
}

Group table(MonteCarloOptions& monte_carlo) {
  return {"Monte Carlo", {
      {"mc-draws", &monte_carlo.draws, "N", "behind whatever is derived and has no deterministic marginal", {100}}}};
}

Group table(HotSpotOptions& hot_spots) {
  return {"Hot spots", {
      {"joint-probability", &hot_spots.probability, "P", "that all of the joint set exceed the threshold", probability},
      {"false-discovery", &hot_spots.false_discovery, "P", "the false discovery rate of the other set", probability},
      {"hot-spots-of", &hot_spots.of, "NAME", "a derived quantity, in place of the fitted values"}}};
}

Group table(MergeOptions& merge) {
  return {"Merging", {
      {"weights", &merge.weights, "W[,W...]", "one for each fit, in any unit (default: equal)"},
      {"stacking", &merge.stacking, "", "takes the weights that best predict each response without it"}}};
}
// clang-format on

std::vector<Group> tables(FitOptions& fit) {
  return {table(fit), table(fit.mcmc), table(fit.summary), running(fit.threads, fit.seed)};
}

}  // namespace lapwing::options
