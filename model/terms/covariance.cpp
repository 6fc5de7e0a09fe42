#include "model/terms/covariance.hpp"

#include <numbers>

#include "core/special.hpp"

// Σ is held as sds and the partial correlations z(i, j), j < i, of outcomes i and j given those before j. Any values in
// (−1, 1) make it positive definite, and under LKJ(1) they are independent and symmetric betas (Lewandowski, Kurowicka
// and Joe 2009).

namespace lapwing::model {
namespace {

/// Where each part of Σ lies in θ.
struct CovarianceParameters {
  std::vector<Index> sds;
  std::vector<std::vector<Index>> partials;

  Index size() const { return count(sds); }

  /// Row i of the Cholesky factor of the correlation matrix.
  Vector factor_row(Theta theta, Index i) const {
    Vector row;
    double unexplained = 1;
    for (const Index partial : partials[i]) {
      row.push_back(theta[partial] * std::sqrt(unexplained));
      unexplained *= (1 - theta[partial]) * (1 + theta[partial]);
    }
    row.push_back(std::sqrt(unexplained));
    return row;
  }

  double correlation(Theta theta, Index i, Index j) const { return inner(factor_row(theta, j), factor_row(theta, i)); }

  double log_determinant(Theta theta) const {
    double sum = 0;
    for (Index i = 0; i < size(); ++i) sum += 2 * std::log(theta[sds[i]] * factor_row(theta, i).back());
    return sum;
  }

  /// The lower triangle of Σ⁻¹, row by row: the sum of the outer products of the rows of the inverse factor.
  void precision(Theta theta, Span values) const {
    std::fill(values.begin(), values.end(), 0.0);
    std::vector<Vector> inverse(size());
    for (Index i = 0; i < size(); ++i) {
      const Vector row = factor_row(theta, i);
      inverse[i].resize(i + 1);
      inverse[i][i] = 1 / (theta[sds[i]] * row[i]);
      for (Index k = 0; k < i; ++k) {
        for (Index j = 0; j <= k; ++j) inverse[i][j] -= row[k] * inverse[k][j] / row[i];
      }
      for (Index j = 0, entry = 0; j <= i; ++j) {
        for (Index k = 0; k <= j; ++k) values[entry++] += inverse[i][j] * inverse[i][k];
      }
    }
  }
};

/// The density ∝ |Σ|^(−(ν + J + 1)/2) exp(−scale · tr Σ⁻¹ / 2).
struct InverseWishart {
  std::string name;
  double degrees = 0;
  double scale = 0;
  double log_constant = 0;

  /// Of the sds and partial correlations, Jacobian included.
  double log_density(const CovarianceParameters& covariance, Theta theta) const {
    const Index size = covariance.size();
    Vector precision(size * (size + 1) / 2);
    covariance.precision(theta, precision);
    double sum = log_constant - 0.5 * (degrees + size + 1) * covariance.log_determinant(theta);
    for (Index i = 0; i < size; ++i) {
      sum += std::numbers::ln2 + size * std::log(theta[covariance.sds[i]]) - 0.5 * scale * precision[i * (i + 3) / 2];
      for (Index j = 0; j < i; ++j) sum += 0.5 * (size - 2 - j) * std::log1p(-square(theta[covariance.partials[i][j]]));
    }
    return sum;
  }
};

std::optional<InverseWishart> requested_wishart(TermContext& context, const std::string& family, Index size) {
  std::optional<std::string> text = context.joint_prior(family + "covariance");
  if (!text) return {};
  std::erase(*text, ' ');
  constexpr std::string_view opening = "inverse_wishart(";
  const std::size_t comma = text->find(',');
  InverseWishart prior{family + "covariance"};
  if (text->starts_with(opening) && text->ends_with(')') && comma != std::string::npos) {
    prior.degrees = parse_number(text->substr(opening.size(), comma - opening.size())).value_or(0);
    prior.scale = parse_number(text->substr(comma + 1, text->size() - comma - 2)).value_or(0);
  }
  if (!(prior.degrees > size - 1 && prior.scale > 0)) {
    refuse(context, fmt::format("the prior on `{}covariance` must be `inverse_wishart(df, scale)`, with df above {} "
                                "and a positive scale, such as `inverse_wishart({}, 1)`",
                                family, size - 1, size + 1));
  }
  prior.log_constant =
      0.5 * prior.degrees * size * std::log(prior.scale / 2) - 0.25 * size * (size - 1) * std::log(std::numbers::pi);
  for (Index j = 0; j < size; ++j) prior.log_constant -= log_gamma(0.5 * (prior.degrees - j));
  return prior;
}

void require_no_prior_of_its_own(TermContext& context, const InverseWishart& wishart, const std::string& name) {
  if (!context.fixed(name) && !context.joint_prior(name)) return;
  refuse(context,
         fmt::format("`{}` is part of `{}`, which has a prior; drop one of the two settings", name, wishart.name));
}

Index add_outcome_sd(TermContext& context, const std::string& outcome, Index size,
                     const std::optional<InverseWishart>& wishart) {
  if (!wishart) return add_sd(context, outcome + ".sd");
  const std::string stem = context.prefix() + "." + outcome;
  for (const char* scale : {".sd", ".variance", ".precision"})
    require_no_prior_of_its_own(context, *wishart, stem + scale);
  // The Wishart's own marginal.
  return add_sd(context, outcome + ".sd",
                {.default_prior = fmt::format("inverse_gamma({}, {})", number_text(0.5 * (wishart->degrees - size + 1)),
                                              number_text(0.5 * wishart->scale)),
                 .default_prior_on = stem + ".variance"});
}

/// Given no other outcome, a partial correlation is the correlation itself.
Index add_partial_correlation(TermContext& context, const std::string& family, const std::vector<std::string>& outcomes,
                              Index i, Index j, const std::optional<InverseWishart>& wishart) {
  const std::string name = fmt::format("{}{}[{},{}]", family, j == 0 ? "cor" : "partial", outcomes[j], outcomes[i]);
  if (wishart) require_no_prior_of_its_own(context, *wishart, name);
  const double shape = 0.5 * (count(outcomes) - j);
  return context.add_hyperparameter(
      {.name = name,
       .low = -1,
       .high = 1,
       .default_prior = shape == 1 ? "uniform(-1, 1)" : fmt::format("beta({0}, {0}, -1, 1)", shape),
       .start = 0});
}

/// Replaces the product of the parts' own priors, which still set the coordinates of the engines.
void impose_wishart(Problem& problem, const CovarianceParameters& covariance, const std::vector<Index>& parts,
                    const InverseWishart& wishart) {
  const auto separate = mapped(parts, [&](Index part) { return std::pair(part, problem.hyperparameters[part].prior); });
  problem.joint_log_prior = [=, earlier = problem.joint_log_prior](Theta theta) {
    double sum = wishart.log_density(covariance, theta) + (earlier ? earlier(theta) : 0);
    for (const auto& [part, prior] : separate) sum -= prior->log_density(theta[part]);
    return std::isnan(sum) ? -infinity : sum;
  };
}

}  // namespace

Block covariance_block(TermContext& context, const std::vector<std::string>& outcomes, const std::string& stem) {
  const std::string family = context.prefix() + "." + stem;
  const Index size = count(outcomes);
  const std::optional<InverseWishart> wishart = requested_wishart(context, family, size);
  CovarianceParameters covariance{.partials = std::vector<std::vector<Index>>(size)};
  for (const std::string& outcome : outcomes)
    covariance.sds.push_back(add_outcome_sd(context, stem + outcome, size, wishart));
  std::vector<Index> parts = covariance.sds;
  for (Index j = 0; j < size; ++j) {
    for (Index i = j + 1; i < size; ++i) {
      parts.push_back(
          covariance.partials[i].emplace_back(add_partial_correlation(context, family, outcomes, i, j, wishart)));
      if (std::abs(fixed_value(context, parts.back()).value_or(0)) == 1) {
        refuse(context, "a correlation fixed at 1 or -1 makes the covariance singular; choose a value between them");
      }
    }
  }
  for (Index j = 1; j < size; ++j) {
    for (Index i = j + 1; i < size; ++i) {
      context.problem().derived.push_back({fmt::format("{}cor[{},{}]", family, outcomes[j], outcomes[i]),
                                           [=](Theta theta) { return covariance.correlation(theta, i, j); }, -1, 1});
    }
  }
  if (wishart) impose_wishart(context.problem(), covariance, parts, *wishart);

  return {.pattern = full_lower_pattern(size),
          .precision = [=](Theta theta, Span values) { covariance.precision(theta, values); },
          .log_normaliser = [=](Theta theta) { return gaussian_normaliser(-covariance.log_determinant(theta), size); },
          .rank = size,
          .depends_on = parts};
}

}  // namespace lapwing::model
