#include "model/coefficients.hpp"

#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

/// How one column is standardised. Its moments are over the rows of its outcome.
struct Scaling {
  double mean = 0;
  double sd = 0;  // Its root mean square if it is constant.
  double centre = 0;
  double scale = 1;
};

std::vector<Scaling> standardise(const Design& design) {
  const SparseMatrix& x = design.matrix;
  Vector rows_of_outcome(design.copies(), design.outcomes.empty() ? x.rows() : 0);
  for (const Index outcome : design.outcome_of_row) ++rows_of_outcome[outcome];
  const auto rows_of = [&](Index j) { return rows_of_outcome[design.coefficients[j].outcome]; };

  std::vector<bool> has_intercept(x.columns == 0 ? 0 : design.coefficients.back().part + 1);
  for (const Coefficient& each : design.coefficients)
    has_intercept[each.part] = has_intercept[each.part] || each.is_intercept;

  std::vector<Scaling> scalings(x.columns);
  Vector filled(x.columns);
  Vector squares(x.columns);
  for (Index e = 0; e < x.entries(); ++e) {
    ++filled[x.column[e]];
    scalings[x.column[e]].mean += x.value[e];
  }
  for (Index j = 0; j < x.columns; ++j) scalings[j].mean /= rows_of(j);
  for (Index e = 0; e < x.entries(); ++e) squares[x.column[e]] += square(x.value[e] - scalings[x.column[e]].mean);

  for (Index j = 0; j < x.columns; ++j) {
    Scaling& scaling = scalings[j];
    const std::string& name = design.coefficients[j].name;
    if (filled[j] == 0)
      throw InputError(
          fmt::format("`{}` is 0 in every row, so it has no effect to estimate; drop it, or merge levels", name));
    const double rows = rows_of(j);
    const double deviations = squares[j] + (rows - filled[j]) * square(scaling.mean);
    const double size = std::sqrt((deviations + rows * square(scaling.mean)) / filled[j]);
    if (!(size > 1e-100 && size < 1e100))
      throw InputError(fmt::format("`{}` is too large or too small to compute with; rescale it", name));
    const double sd = std::sqrt(deviations / std::max(rows - 1, 1.0));
    const bool constant = sd <= 1e-10 * size;
    scaling.sd = constant ? size : sd;
    // A column that is mostly zeros is far from the intercept as it stands, and centring would fill it.
    const bool centred = has_intercept[design.coefficients[j].part] && !constant && 2 * filled[j] > rows;
    scaling.centre = centred ? scaling.mean : 0;
    scaling.scale = centred ? sd : size;
  }
  return scalings;
}

/// Each site's loadings, followed by its standardised covariates.
SparseMatrix whole_design(const Design& design, const std::vector<Scaling>& scalings, const SparseMatrix& loadings) {
  const SparseMatrix& x = design.matrix;
  const Index start = loadings.columns;
  std::vector<std::vector<Index>> centred(design.copies());
  for (Index j = 0; j < x.columns; ++j) {
    if (scalings[j].centre != 0) centred[design.coefficients[j].outcome].push_back(j);
  }
  SparseMatrix whole{.columns = start + x.columns};
  whole.column.reserve(loadings.column.size() + x.column.size());
  whole.value.reserve(whole.column.capacity());
  const auto add = [&](Index j, double value) {
    whole.add(start + j, (value - scalings[j].centre) / scalings[j].scale);
  };
  for (Index site = 0; site < x.rows(); ++site) {
    for (Index e = loadings.start[site]; e < loadings.start[site + 1]; ++e)
      whole.add(loadings.column[e], loadings.value[e]);
    Index e = x.start[site];
    const Index end = x.start[site + 1];
    for (const Index j : centred[design.outcomes.empty() ? 0 : design.outcome_of_row[site]]) {
      for (; e < end && x.column[e] < j; ++e) add(x.column[e], x.value[e]);
      add(j, e < end && x.column[e] == j ? x.value[e++] : 0);
    }
    for (; e < end; ++e) add(x.column[e], x.value[e]);
    whole.end_row();
  }
  return whole;
}

/// T in β = Tz. It is upper triangular.
SparseMatrix unstandardising(const Design& design, const std::vector<Scaling>& scalings) {
  SparseMatrix map{.columns = count(scalings)};
  for (Index j = 0; j < map.columns; ++j) {
    map.add(j, 1 / scalings[j].scale);
    for (Index k = j + 1; design.coefficients[j].is_intercept && k < map.columns; ++k) {
      const bool shifts = scalings[k].centre != 0 && design.coefficients[k].outcome == design.coefficients[j].outcome &&
                          design.coefficients[k].part == design.coefficients[j].part;
      if (shifts) map.add(k, -scalings[k].centre / scalings[k].scale);
    }
    map.end_row();
  }
  return map;
}

/// With β = Tz and β's precisions in D, z has precision TᵀDT, and its density gains the Jacobian det T.
Block prior_block(const SparseMatrix& map, const std::vector<CoefficientPrior>& priors) {
  Block block{.name = "coefficients", .constraints = {.columns = map.columns}};
  std::vector<Entry> entries;
  double log_normaliser = 0;
  for (Index j = 0; j < map.columns; ++j) {
    entries.push_back({j, j, 0});
    log_normaliser += std::log(map.value[map.start[j]]);
    const double sd = priors[j].sd;
    if (std::isinf(sd) || std::isfinite(priors[j].df)) {
      block.pins.push_back(j);
      continue;
    }
    log_normaliser -= std::log(sd) + 0.5 * log_two_pi;
    for (Index e = map.start[j]; e < map.start[j + 1]; ++e) {
      for (Index f = map.start[j]; f <= e; ++f)
        entries.push_back({map.column[e], map.column[f], (map.value[e] / sd) * (map.value[f] / sd)});
    }
  }
  block.pattern = SparseMatrix::from_entries(map.columns, map.columns, entries);
  block.precision = constant_precision(block.pattern.value);
  block.log_normaliser = [log_normaliser](Theta) { return log_normaliser; };
  block.rank = map.columns - count(block.pins);
  block.proper = block.pins.empty();
  return block;
}

/// Solves Tz = the prior means of β.
void set_prior_mean(const SparseMatrix& map, const std::vector<CoefficientPrior>& priors, Span z) {
  for (Index j = map.columns - 1; j >= 0; --j) {
    const double rest = map.row_times(j, z);  // z[j] is still 0
    z[j] = (priors[j].mean - rest) / map.value[map.start[j]];
  }
}

Curve curve_of(const Smooth& smooth, Index outcome, const Design& design, const std::vector<Scaling>& scalings,
               Index start) {
  constexpr Index points = 101;
  const Variable& variable = smooth.variable;
  Curve curve{.name = variable.label, .covariate = variable.covariate, .map = {.columns = start + count(scalings)}};
  if (!design.outcomes.empty()) curve.name += '[' + design.outcomes[outcome] + ']';
  Vector values(variable.width);
  for (Index point = 0; point < points; ++point) {
    curve.at.push_back(std::lerp(variable.low, variable.high, point / (points - 1.0)));
    variable.basis->evaluate(curve.at.back(), values);
    for (Index k = 0; k < variable.width; ++k) {
      const Index j = smooth.first + k * design.copies() + outcome;
      curve.map.add(start + j, (values[k] - scalings[j].mean) / scalings[j].scale);
    }
    curve.map.end_row();
  }
  return curve;
}

}  // namespace

void add_coefficients(const Design& design, const SparseMatrix& loadings, PriorBook& priors, Problem& problem) {
  const Index start = loadings.columns;
  const std::vector<Scaling> scalings = standardise(design);
  problem.design = whole_design(design, scalings, loadings);

  std::vector<CoefficientPrior>& chosen = problem.coefficient_priors;
  for (Index j = 0; j < count(scalings); ++j) {
    problem.coefficient_names.push_back(design.coefficients[j].name);
    chosen.push_back(priors.coefficient(design.coefficients[j], scalings[j].sd));
  }
  SparseMatrix map = unstandardising(design, scalings);
  problem.blocks.emplace_back(prior_block(map, chosen)).start = start;
  problem.prior_mean.assign(problem.latent_size(), 0);
  set_prior_mean(map, chosen, Span(problem.prior_mean).subspan(start));

  for (Index& column : map.column) column += start;
  map.columns += start;
  problem.coefficients = std::move(map);
  problem.coefficient_moments.assign(scalings.size(), infinity);
  for (const Smooth& smooth : design.smooths) {
    for (Index outcome = 0; outcome < design.copies(); ++outcome) {
      problem.curves.push_back(curve_of(smooth, outcome, design, scalings, start));
    }
  }
}

}  // namespace lapwing::model
