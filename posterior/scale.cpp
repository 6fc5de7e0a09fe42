#include "posterior/scale.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/marginal.hpp"
#include "lapwing/error.hpp"

namespace lapwing::posterior {
namespace {

// In the order of Scale::Kind.
constexpr std::array scale_names = {"relative risk", "rate", "mean count", "probability", "mean", "hazard", "odds"};

}  // namespace

double exposure_of(const core::Likelihood& likelihood, core::Index site) {
  const bool is_logged = likelihood.response(site) == core::Response::exp;
  return likelihood.exposure(site) * (is_logged ? std::exp(likelihood.offset[site]) : 1);
}

std::string ratio_noun(const Value& record) {
  // In the order of Scale::Kind.
  constexpr std::array nouns = {"risk", "rate", "rate", "risk", "mean", "hazard", "odds"};
  const Value& model = record["model"];
  const std::string& link = model["link"].text();
  if (!model["families"].is_null() || link == "identity" || link == "probit") return {};
  if (link == "log") return nouns[static_cast<std::size_t>(scale_in(record["summary"]).kind)];
  if (link.empty() && model["family"].text() != "binomial") {  // Results of release 1.0 do not name their link.
    return model["family"].text() == "gaussian" ? ""
                                                : nouns[static_cast<std::size_t>(scale_in(record["summary"]).kind)];
  }
  return link == "cloglog" ? "hazard" : "odds";
}

Scale scale_of(const core::Problem& problem, const SummaryOptions& options) {
  const core::Likelihood& likelihood = problem.likelihood;
  Scale scale{.per = options.per.value_or(1), .threshold = options.threshold.value_or(options.exceed)};
  if (!std::isfinite(scale.threshold)) throw InputError("the option `exceed` must be a finite number");
  const core::Support support = likelihood.family().support();
  const std::vector<core::Index> sites =
      likelihood.families() > 1 ? likelihood.response_sites() : std::vector<core::Index>();
  const bool is_mixed = !problem.compound && std::ranges::any_of(sites, [&](core::Index site) {
    return likelihood.support(site) != support || likelihood.response(site) != likelihood.family().response();
  });
  const bool is_multinomial = !problem.description["within"].is_null();
  const bool are_rates = support == core::Support::counts && likelihood.family().response() == core::Response::exp;
  if (is_mixed || is_multinomial || !(are_rates || support == core::Support::events)) {
    if (options.per) throw InputError("the option `per` is for rates of counts; leave it out");
    const bool is_share = support == core::Support::successes || support == core::Support::proportion;
    scale.kind = is_multinomial          ? Scale::Kind::odds
                 : is_share && !is_mixed ? Scale::Kind::probability
                                         : Scale::Kind::mean;
    return scale;
  }
  double events = 0;
  double exposure = 0;
  for (core::Index site = 0; site < likelihood.exact; ++site) {
    if (likelihood.support(site) != support) continue;
    events += likelihood.y[site];
    exposure += exposure_of(likelihood, site);
  }
  const double overall = events / exposure;
  const bool has_offset = std::ranges::any_of(likelihood.offset, [](double offset) { return std::abs(offset) > 0; });
  const bool is_rate = options.per || (has_offset && overall > 0 && (overall < 1.0 / 3 || overall > 3));
  scale.kind = is_rate ? Scale::Kind::rate : has_offset ? Scale::Kind::relative_risk : Scale::Kind::mean_count;
  if (problem.survival) scale.kind = Scale::Kind::hazard;
  // A hazard that changes with time has no overall value that the rows could be held against.
  if (is_rate && !problem.survival && overall > 0 && !options.threshold && options.exceed == 1) {
    scale.overall = overall;
    scale.threshold = scale.per * overall;
  }
  return scale;
}

Value summary_record(const Scale& scale, const SummaryOptions& options) {
  Value summary =
      Value().set("level", options.level).set("quantiles", options.quantiles).set("exceed", scale.threshold);
  summary.set("scale", scale_names[static_cast<std::size_t>(scale.kind)]).set("per", scale.per);
  return std::isnan(scale.overall) ? summary : summary.set("overall", scale.overall);
}

Scale scale_in(const Value& summary) {
  const auto name = std::ranges::find(scale_names, summary["scale"].text());
  return {name == scale_names.end() ? Scale::Kind::mean : static_cast<Scale::Kind>(name - scale_names.begin()),
          summary["per"].is_null() ? 1 : summary["per"].number(), summary["exceed"].number(),
          summary["overall"].number()};
}

Marginal through_link(const Marginal& predictor, core::Response response) {
  const std::vector<core::Knot>& knots = core::MarginalAccess::knots(predictor);
  if (knots.empty() || response == core::Response::identity) return predictor;
  const core::MarginalLink link = core::link_of(response);
  return knots.size() == 1 ? core::point_mass(core::apply(link, knots[0].x)) : core::marginal_from_knots(knots, link);
}

}  // namespace lapwing::posterior
