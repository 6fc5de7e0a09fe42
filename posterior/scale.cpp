#include "posterior/scale.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/marginal.hpp"
#include "lapwing/error.hpp"

namespace lapwing::posterior {
namespace {

// In the order of Scale::Kind.
constexpr std::array scale_names = {"relative risk", "rate", "mean count", "probability", "mean"};

}  // namespace

double exposure_of(const core::Likelihood& likelihood, core::Index site) {
  const core::Response response = likelihood.response(site);
  if (response == core::Response::identity) return 1;
  return response == core::Response::exp ? std::exp(likelihood.offset[site]) : likelihood.largest(site);
}

Scale scale_of(const core::Problem& problem, const SummaryOptions& options) {
  const core::Likelihood& likelihood = problem.likelihood;
  Scale scale{.per = options.per.value_or(1), .threshold = options.threshold.value_or(options.exceed)};
  if (!std::isfinite(scale.threshold)) throw InputError("the option `exceed` must be a finite number");
  if (likelihood.response(0) != core::Response::exp) {
    if (options.per) throw InputError("the option `per` is for rates of counts; leave it out");
    scale.kind = likelihood.response(0) == core::Response::logistic ? Scale::Kind::probability : Scale::Kind::mean;
    return scale;
  }
  double events = 0;
  double exposure = 0;
  for (core::Index site = 0; site < likelihood.exact; ++site) {
    events += likelihood.y[site];
    exposure += exposure_of(likelihood, site);
  }
  const double overall = events / exposure;
  const bool has_offset = std::ranges::any_of(likelihood.offset, [](double offset) { return std::abs(offset) > 0; });
  const bool is_rate = options.per || (has_offset && overall > 0 && (overall < 1.0 / 3 || overall > 3));
  scale.kind = is_rate ? Scale::Kind::rate : has_offset ? Scale::Kind::relative_risk : Scale::Kind::mean_count;
  if (is_rate && overall > 0 && !options.threshold && options.exceed == 1) {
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
