#include "model/complete_rows.hpp"
#include "model/terms/copies.hpp"

// Each element of the term holds (s, t₁, t₂, …): the common field, and the totals tⱼ = δⱼs + uⱼ. With the totals in x
// in place of the specific fields u, δ is in the precision and the design is constant.

namespace lapwing::model {
namespace {

/// Where the parts lie in θ.
struct SharedParameters {
  Index common_sd = 0;
  std::vector<Index> specific_sds;
  std::vector<Index> deltas;  // The weights multiply to 1, so the last outcome has none.

  Index outcomes() const { return count(specific_sds); }

  double weight(Theta theta, Index outcome) const {
    if (outcome < count(deltas)) return theta[deltas[outcome]];
    double last = 1;
    for (const Index delta : deltas) last /= theta[delta];
    return last;
  }
};

Block shared_component_block(const SharedParameters& parts) {
  const Index size = parts.outcomes() + 1;
  Block block{.pattern = {.columns = size}, .rank = size, .depends_on = {parts.common_sd}};
  for (Index row = 0; row < size; ++row) {
    if (row > 0) block.pattern.add(0, 0);
    block.pattern.add(row, 0);
    block.pattern.end_row();
  }
  append(block.depends_on, parts.specific_sds);
  append(block.depends_on, parts.deltas);
  block.precision = [parts](Theta theta, Span values) {
    values[0] = 1 / square(theta[parts.common_sd]);
    for (Index j = 0; j < parts.outcomes(); ++j) {
      const double precision = 1 / square(theta[parts.specific_sds[j]]);
      values[0] += precision * square(parts.weight(theta, j));
      values[2 * j + 1] = -precision * parts.weight(theta, j);
      values[2 * j + 2] = precision;
    }
  };
  block.log_normaliser = [parts, size](Theta theta) {
    double log_sds = std::log(theta[parts.common_sd]);
    for (const Index sd : parts.specific_sds) log_sds += std::log(theta[sd]);
    return gaussian_normaliser(-2 * log_sds, size);
  };
  return block;
}

/// Two outcomes inform two variances and a covariance. With one sd for both specific fields there are as many
/// parameters, and they still reach every covariance with a positive correlation.
std::vector<Index> add_specific_sds(TermContext& context, const std::vector<std::string>& outcomes) {
  if (!context.flag("separate", false)) {
    const Index sd = add_sd(context, "specific.sd");
    return mapped(outcomes, [&](const std::string&) { return sd; });
  }
  if (outcomes.size() == 2 && !context.fixed(context.prefix() + ".delta")) {
    context.note(
        fmt::format("with `separate=true` the data only bound `{}.delta`; its prior decides the rest, and MCMC is the "
                    "quicker method",
                    context.prefix()));
  }
  return mapped(outcomes, [&](const std::string& outcome) { return add_sd(context, outcome + ".sd"); });
}

/// By default the log weights are independent normals, given that they sum to zero (Held and others 2005). The ratio of
/// any two weights is then between 1/5 and 5 with probability 0.95.
void add_weights(TermContext& context, const std::vector<std::string>& outcomes, SharedParameters& parts) {
  constexpr double log_sd = 0.58;
  const bool is_pair = outcomes.size() == 2;
  const auto name_of = [&](Index j) { return context.prefix() + (is_pair ? ".delta" : ".delta[" + outcomes[j] + "]"); };
  const Index last = count(outcomes) - 1;
  bool by_default = true;
  for (Index j = 0; j < last; ++j) {
    by_default = by_default && !context.fixed(name_of(j)) && !context.joint_prior(name_of(j));
    const std::string prior = fmt::format("lognormal(0, {})", is_pair ? 0.41 : log_sd);
    parts.deltas.push_back(context.add_hyperparameter({.name = name_of(j), .default_prior = prior, .start = 1}));
    if (fixed_value(context, parts.deltas.back()) == 0.0)
      refuse(context, "`delta` cannot be 0, since the weights multiply to 1");
  }
  if (is_pair) return;
  Problem& problem = context.problem();
  const auto last_weight = [parts, last](Theta theta) { return parts.weight(theta, last); };
  if (std::ranges::any_of(parts.deltas, [&](Index delta) { return !fixed_value(context, delta); }))
    problem.derived.push_back({name_of(last), last_weight, 0});
  if (!by_default) return;
  problem.joint_log_prior = [last_weight, last, earlier = problem.joint_log_prior](Theta theta) {
    return 0.5 * (std::log(last + 1) - square(std::log(last_weight(theta)) / log_sd)) + (earlier ? earlier(theta) : 0);
  };
}

SparseMatrix elements_from(Index first, Index end, Index size) {
  SparseMatrix map{.columns = size};
  for (Index element = first; element < end; ++element) {
    map.add(element, 1);
    map.end_row();
  }
  return map;
}

Across shared_component(TermContext& context, const Layout& outcomes, const std::string& stem) {
  const std::vector<std::string>& names = outcomes.levels.labels;
  if (!stem.empty()) refuse(context, "it shares a term that has one sd, such as `icar` or `bym2`");
  if (contains(names, "common")) refuse(context, "`common` names the shared field; rename that outcome");
  if (names.size() > 20) refuse(context, fmt::format("it has {} outcomes, and can take at most 20", names.size()));
  SharedParameters parts{add_sd(context), add_specific_sds(context, names)};
  add_weights(context, names, parts);

  const Index size = parts.outcomes() + 1;
  const SparseMatrix common = elements_from(0, 1, size);
  Across across{.block = shared_component_block(parts),
                .basis = elements_from(1, size, size),
                .sd = parts.common_sd,
                .parts = {{"common", common}}};
  for (Index j = 0; j < parts.outcomes(); ++j) {
    across.parts.push_back(
        {names[j], elements_from(j + 1, j + 2, size), [=](Theta theta) { return -parts.weight(theta, j); }, common});
  }
  return across;
}

}  // namespace

/// The shared component model of Knorr-Held and Best (2001), by default with intrinsic fields (Held and others 2005).
void build_shared(TermContext& context) {
  const std::vector<std::string> arguments = arguments_like(context, {"id", "outcome"});
  context.copy({.column = arguments[1], .over = Copies::Over::outcomes, .takes_sds = true, .make = shared_component});
  const Expression field = column_or_expression(arguments[0], context.data());
  context.build_as(is_term(field) ? term_call(field) : TermCall{"icar", "", {arguments[0]}, {{"scale", "true"}}});
}

}  // namespace lapwing::model
