#include "validate/compare/comparison.hpp"

#include <array>
#include "core/sample.hpp"
#include "core/strings.hpp"

namespace lapwing::validate {
namespace {

struct Criterion {
  const char* name;
  const char* title;
  const char* column;  // of fitted.csv, which sums to it
  double sign;         // that makes the best the least
};

constexpr std::array<Criterion, 4> ranking_criteria = {{{"waic", "WAIC", "waic", 1},
                                                        {"dic", "DIC", "dic", 1},
                                                        {"lmpl", "LMPL", "log_cpo", -1},
                                                        {"log_marginal_likelihood", "marginal likelihood", "", -1}}};

const Value& model_of(const Source& source) { return source.fit->result().record["model"]; }

View pointwise(const Source& source, std::string_view name) {
  const Column* column = source.fit->result().table("fitted").find(name);
  return column == nullptr ? View() : column->numbers();
}

/// Stored tables keep ten digits.
bool same_cells(View one, View other) {
  return std::equal(one.begin(), one.end(), other.begin(), other.end(), [](double a, double b) {
    return (std::isnan(a) && std::isnan(b)) || std::abs(a - b) <= 1e-8 * std::abs(a);
  });
}

/// Why the likelihoods of two fits are not of the same event, or nothing.
std::string_view mismatch_between(const Source& one, const Source& other) {
  const auto how_many_are = [&](std::initializer_list<std::string_view> families) {
    return static_cast<int>(core::is_one_of(model_of(one)["family"].text(), families)) +
           static_cast<int>(core::is_one_of(model_of(other)["family"].text(), families));
  };
  if (!same_cells(pointwise(one, "observed"), pointwise(other, "observed")) ||
      model_of(one)["observed_rows"].number() != model_of(other)["observed_rows"].number()) {
    return "their responses differ, or are in another order";
  }
  if (how_many_are({"gaussian", "student", "gamma", "beta"}) == 1 || how_many_are({"weibull", "cox"}) == 1)
    return "one gives its responses a density, and the other a probability";
  if (how_many_are({"multinomial"}) == 1) return "one takes the totals of its responses as given";
  if (how_many_are({"gaussian"}) < 2 && model_of(one)["weights"].text() != model_of(other)["weights"].text())
    return "their weights differ";
  if (how_many_are({"weibull", "cox"}) == 2 && !same_cells(pointwise(one, "expected"), pointwise(other, "expected")))
    return "their times at risk differ";
  if (how_many_are({"binomial", "betabinomial"}) == 2 &&
      !same_cells(pointwise(one, "expected"), pointwise(other, "expected"))) {
    return "their numbers of trials differ";
  }
  return {};
}

/// √(n Var d) over the pointwise differences d (Vehtari, Gelman and Gabry 2017).
double error_of_difference(View one, View other) {
  Vector differences;
  for (std::size_t row = 0; row < std::min(one.size(), other.size()); ++row) {
    if (!std::isnan(one[row] - other[row])) differences.push_back(one[row] - other[row]);
  }
  return std::sqrt(count(differences) * sample_variance(differences));
}

/// Returns a sentence on the best two, or nothing if two fits do not have the criterion.
std::string rank_by(const Criterion& criterion, std::vector<const Source*> fits, Comparison& into) {
  const auto value_of = [&](const Source* fit) {
    return fit->fit->result().record["criteria"][criterion.name].number();
  };
  std::erase_if(fits, [&](const Source* fit) { return std::isnan(value_of(fit)); });
  if (fits.size() < 2) return {};
  std::ranges::stable_sort(fits, {}, [&](const Source* fit) { return criterion.sign * value_of(fit); });
  const Source* best = fits[0];
  const auto error_of = [&](const Source* fit) {
    return error_of_difference(pointwise(*fit, criterion.column), pointwise(*best, criterion.column));
  };
  for (const Source* fit : fits) {
    into.ranking.add({fit->label, criterion.name, value_of(fit), value_of(fit) - value_of(best), error_of(fit)});
  }
  const double lead = std::abs(value_of(fits[1]) - value_of(best));
  const double error = error_of(fits[1]);
  std::string sentence =
      fmt::format("by {}, `{}` is best, {:.1f} ahead of `{}`", criterion.title, best->label, lead, fits[1]->label);
  if (std::isnan(error)) return sentence;
  return fmt::format("{} with a standard error of {:.1f}{}", sentence, error,
                     lead > 2 * error ? "" : ", which is no clear lead");
}

void warn_of_unlike_evidence(const std::vector<const Source*>& fits, Comparison& into) {
  const auto flat_priors = [](const Source* fit) {
    std::vector<std::string> names;
    const Value& priors = fit->fit->result().record["priors"];
    for (const std::string& name : priors.keys()) {
      if (priors[name].text() == "flat") names.push_back(name);
    }
    std::sort(names.begin(), names.end());
    return names;
  };
  if (std::ranges::all_of(fits, [&](const Source* fit) { return flat_priors(fit) == flat_priors(fits[0]); })) return;
  into.warnings.emplace_back(
      "the fits have flat priors on different parameters, so differences of their marginal likelihoods depend on "
      "the units of those; give them proper priors");
}

}  // namespace

void rank_fits(const std::vector<Source>& sources, Comparison& into) {
  std::vector<const Source*> fits;
  for (const Source& source : sources) {
    if (!source.fit || model_of(source)["prior_only"].flag()) continue;
    fits.push_back(&source);
    if (const std::string_view mismatch = mismatch_between(*fits[0], source); !mismatch.empty()) {
      into.warnings.push_back(fmt::format("the fits are not ranked: `{}` and `{}` cannot be, as {}", fits[0]->label,
                                          source.label, mismatch));
      return;
    }
  }
  std::string finding;
  for (const Criterion& criterion : ranking_criteria) {
    const std::string sentence = rank_by(criterion, fits, into);
    if (finding.empty()) finding = sentence;
    if (!sentence.empty() && &criterion == &ranking_criteria.back()) warn_of_unlike_evidence(fits, into);
  }
  if (!finding.empty()) into.findings.push_back(finding);
}

}  // namespace lapwing::validate
