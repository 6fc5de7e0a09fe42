#include "validate/check/tables.hpp"

#include <array>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/table_builder.hpp"

namespace lapwing::validate {

namespace {

const char* name_of(Status status) {
  return std::array{"undecided", "within", "beyond"}[static_cast<std::size_t>(status)];
}

}  // namespace

Table tests_table(const Hypotheses& hypotheses, const InterimAnalysis& interim) {
  core::TableBuilder table{core::text_column("name"),
                           core::text_column("measure"),
                           "nominal",
                           "value",
                           "low",
                           "high",
                           "exact",
                           "se",
                           "error",
                           "error_low",
                           "error_high",
                           core::text_column("status"),
                           core::text_column("kind")};
  constexpr std::array kind_names = {"parameter", "parameter", "fitted", "effect", "derived"};
  const auto finite = [](double x) { return std::isfinite(x) ? x : core::not_a_number; };
  for (const Quantity& quantity : hypotheses.quantities) {
    const core::MarginalLink link =
        quantity.kind == Quantity::Kind::derived ? core::MarginalLink{} : hypotheses.sampled.link(quantity.place);
    for (Index k = quantity.first; k < quantity.end; ++k) {
      const Hypothesis& hypothesis = hypotheses.all[k];
      const TestResult& result = interim.results[k];
      const Interval band = interim.worst.hypothesis >= 0 ? result.joint : result.own;
      const auto end_if = [&](bool wanted, double end) {
        return wanted ? finite(core::apply(link, end)) : core::not_a_number;
      };
      const bool is_hpd = hypothesis.is_hpd;
      table.add({quantity.name, is_hpd ? "hpd" : "quantile", hypothesis.nominal, end_if(!is_hpd, hypothesis.high),
                 end_if(is_hpd, hypothesis.low), end_if(is_hpd, hypothesis.high), result.mass.estimate,
                 finite(result.mass.standard_error()), finite(result.error), finite(band.low), finite(band.high),
                 name_of(result.status), kind_names[static_cast<std::size_t>(quantity.kind)]});
    }
  }
  return table.table();
}

Table criteria_table(std::span<const CriterionTest> tests) {
  core::TableBuilder table{core::text_column("name"),  "rows", "value", "exact", "se", "allowed",
                           core::text_column("status")};
  for (const auto& [name, rows, value, exact, error, allowed, status] : tests)
    table.add({name, 1.0 * rows, value, exact, error, allowed, name_of(status)});
  return table.table();
}

Table stated_densities(const Hypotheses& hypotheses) {
  constexpr int steps = 50;
  constexpr double reach = 3.5;
  core::TableBuilder table{core::text_column("name"), "x", "density"};
  for (const Quantity& quantity : hypotheses.quantities) {
    if (!quantity.is_parameter()) break;
    for (int step = -steps; step <= steps; ++step) {
      const double x = quantity.marginal->quantile(core::normal_cdf(reach * step / steps));
      table.add({quantity.name, x, quantity.marginal->density(x)});
    }
  }
  return table.table();
}

}  // namespace lapwing::validate
