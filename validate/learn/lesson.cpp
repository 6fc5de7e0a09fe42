#include "validate/learn/lesson.hpp"

#include <algorithm>
#include <cmath>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "lapwing/draws.hpp"
#include "lapwing/error.hpp"
#include "mcmc/chains.hpp"
#include "mcmc/parameters.hpp"
#include "validate/learn/alternatives.hpp"

namespace lapwing::validate {
namespace {

/// Garrett and Zeger (2000) call a parameter weakly identified from an overlap of 35%.
constexpr double weak_overlap = 0.35;
constexpr double vain_overlap = 0.8;

Lesson parameter_lesson(const core::Problem& problem, const mcmc::Parameter& parameter, const Posterior& fit) {
  Lesson lesson{.name = parameter.name, .posterior = Law(fit.parameter(parameter.name))};
  if (parameter.kind == mcmc::Parameter::Kind::coefficient) {
    const model::PriorCall call = recorded_call(problem.priors[parameter.name].text());
    lesson.is_improper = call.function == "flat";
    if (call.function == "normal") lesson.prior = Law(core::gaussian_marginal(call.arguments[0], call.arguments[1]));
  } else if (parameter.kind == mcmc::Parameter::Kind::hyperparameter) {
    const core::Hyperparameter& each = problem.hyperparameters[parameter.index];
    lesson.is_improper = !each.prior->proper();
    if (!lesson.is_improper) lesson.prior = Law(each.prior);
  }
  return lesson;
}

/// The draws of each ψ from the chains that the fit itself ran.
Table sampled_shares(const core::Problem& problem, std::span<const posterior::Convolution> terms,
                     const FitOptions& options) {
  mcmc::Chains chains(problem, options);
  const core::Index length = options.mcmc.draws;
  std::vector<core::Vector> shares(terms.size(), core::Vector(static_cast<std::size_t>(chains.size()) * length));
  std::vector<core::Index> filled(chains.size());
  const auto observe = [&](core::Index chain, const mcmc::State& state) {
    const core::Index at = chain * length + filled[chain]++;
    for (std::size_t k = 0; k < terms.size(); ++k) shares[k][at] = terms[k].spatial_share(state.theta, state.x);
  };
  if (chains.advance(length, observe) < length) throw Interrupted();
  Table table;
  for (std::size_t k = 0; k < terms.size(); ++k) table.set({terms[k].name, std::move(shares[k])});
  return table;
}

void add_share_lessons(Course& course, const Model& model, const SharePriors& priors, const FitOptions& fitting,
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
                           ? draw(model, course.fit, drawing)
                           : sampled_shares(model.problem(), terms, fitting);
  course.warnings.insert(course.warnings.end(), shares.notes().begin(), shares.notes().end());
  for (const posterior::Convolution& term : terms) {
    const core::View values = shares[term.name].numbers();
    const Marginal posterior = core::marginal_from_draws({values.begin(), values.end()}, core::link_onto(0, 1));
    const auto found = priors.find(term.name);
    const auto prior = found == priors.end() ? std::nullopt : found->second.marginal(model.problem(), term);
    course.lessons.push_back({term.name, prior ? Law(*prior) : Law(), Law(posterior), !prior});
  }
}

/// How far the median has moved from that under the user's own priors, in probits of their posterior.
double median_shift(const Lesson& lesson, const Course& own) {
  for (const Lesson& reference : own.lessons) {
    if (reference.name != lesson.name) continue;
    if (&reference == &lesson) return 0;
    return std::clamp(core::probit(reference.posterior.cdf(lesson.posterior.quantile(0.5))), -8.0, 8.0);
  }
  return core::not_a_number;
}

const char* identified_word(double shared) {
  if (std::isnan(shared)) return "";
  return shared < weak_overlap ? "yes" : shared < vain_overlap ? "weakly" : "no";
}

}  // namespace

Course take_course(const std::string& label, const Model& model, const SharePriors& shares,
                   const LearnOptions& options) {
  FitOptions fitting = options.fit;
  fitting.mcmc.init.clear();  // those are for the single-site chains
  Course course{label, fit(model, fitting)};
  if (course.fit.result().record["diagnostics"]["interrupted"].flag()) throw Interrupted();
  course.warnings = course.fit.result().warnings();
  for (const mcmc::Parameter& parameter : mcmc::parameters_of(model.problem())) {
    if (parameter.power == 1) course.lessons.push_back(parameter_lesson(model.problem(), parameter, course.fit));
  }
  add_share_lessons(course, model, shares, fitting, options.draws);
  return course;
}

Table lessons_table(std::span<const Course> courses, double level) {
  const std::vector<std::string> headers = {"prior_median",  "prior_low",      "prior_high", "posterior_median",
                                            "posterior_low", "posterior_high", "shift"};
  std::vector<std::string> labels;
  std::vector<std::string> names;
  std::vector<std::string> verdicts;
  core::Vector overlaps;
  std::vector<core::Vector> figures(headers.size());
  for (const Course& course : courses) {
    for (const Lesson& lesson : course.lessons) {
      labels.push_back(course.label);
      names.push_back(lesson.name);
      overlaps.push_back(lesson.prior ? overlap(lesson.prior, lesson.posterior) : core::not_a_number);
      verdicts.emplace_back(identified_word(overlaps.back()));
      auto column = figures.begin();
      for (const Law* law : {&lesson.prior, &lesson.posterior}) {
        for (const double p : {0.5, (1 - level) / 2, (1 + level) / 2}) {
          (column++)->push_back(*law ? law->quantile(p) : core::not_a_number);
        }
      }
      column->push_back(median_shift(lesson, courses[0]));
    }
  }
  Table table({Column::factor("prior", std::move(labels)), Column::factor("name", std::move(names)),
               Column("overlap", std::move(overlaps)), Column::factor("identified", std::move(verdicts))});
  for (std::size_t k = 0; k < headers.size(); ++k) table.set({headers[k], std::move(figures[k])});
  return table;
}

Table lesson_densities(std::span<const Course> courses) {
  std::vector<std::string> labels;
  std::vector<std::string> names;
  std::vector<std::string> kinds;
  core::Vector places;
  core::Vector heights;
  const auto add_curve = [&](const Course& course, const Lesson& lesson, const char* kind, const Law& law,
                             core::Vector at) {
    std::sort(at.begin(), at.end());
    at.erase(std::unique(at.begin(), at.end()), at.end());
    for (const double x : at) {
      const double height = law.density(x);
      if (!std::isfinite(x + height)) continue;
      labels.push_back(course.label);
      names.push_back(lesson.name);
      kinds.emplace_back(kind);
      places.push_back(x);
      heights.push_back(height);
    }
  };
  for (const Course& course : courses) {
    for (const Lesson& lesson : course.lessons) {
      add_curve(course, lesson, "posterior", lesson.posterior, spanning_quantiles(lesson.posterior, 61, 3));
      if (!lesson.prior) continue;
      // A vague prior has no quantile of its own where the posterior lies.
      core::Vector at = spanning_quantiles(lesson.prior, 41, 3);
      for (const double x : spanning_quantiles(lesson.posterior, 21, 3)) at.push_back(x);
      add_curve(course, lesson, "prior", lesson.prior, std::move(at));
    }
  }
  return Table({Column::factor("prior", std::move(labels)), Column::factor("name", std::move(names)),
                Column::factor("distribution", std::move(kinds)), Column("x", std::move(places)),
                Column("density", std::move(heights))});
}

}  // namespace lapwing::validate
