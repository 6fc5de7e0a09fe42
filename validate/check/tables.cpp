#include "validate/check/tables.hpp"

#include <array>

#include "core/marginal.hpp"
#include "core/normal.hpp"

namespace lapwing::validate {

Table claims_table(const Claims& claims, const Look& look) {
  constexpr std::array standing_names = {"undecided", "within", "beyond"};
  constexpr std::array number_names = {"nominal", "value", "low",       "high",      "exact",
                                       "se",      "error", "error_low", "error_high"};
  std::vector<std::string> names;
  std::vector<std::string> measures;
  std::vector<std::string> standings;
  std::array<Vector, number_names.size()> numbers;
  for (const Quantity& quantity : claims.quantities) {
    const core::MarginalLink link =
        quantity.site >= 0 ? core::MarginalAccess::link(*quantity.marginal) : core::MarginalLink{};
    for (Index k = quantity.first; k < quantity.end; ++k) {
      const Claim& claim = claims.all[k];
      const Finding& finding = look.findings[k];
      const Interval band = look.verdict == Verdict::disagree ? finding.joint : finding.own;
      const auto end_if = [&](bool wanted, double end) { return wanted ? core::apply(link, end) : core::not_a_number; };
      const std::array row = {claim.nominal,
                              end_if(!claim.is_hpd, claim.high),
                              end_if(claim.is_hpd, claim.low),
                              end_if(claim.is_hpd, claim.high),
                              finding.mass.estimate,
                              finding.mass.standard_error(),
                              finding.error,
                              band.low,
                              band.high};
      for (std::size_t j = 0; j < row.size(); ++j)
        numbers[j].push_back(std::isfinite(row[j]) ? row[j] : core::not_a_number);
      names.push_back(quantity.name);
      measures.emplace_back(claim.is_hpd ? "hpd" : "quantile");
      standings.emplace_back(standing_names[static_cast<std::size_t>(finding.standing)]);
    }
  }
  Table table({Column::factor("name", std::move(names)), Column::factor("measure", std::move(measures))});
  for (std::size_t j = 0; j < numbers.size(); ++j) table.set({number_names[j], std::move(numbers[j])});
  return table.set(Column::factor("status", std::move(standings)));
}

Table claimed_densities(const Claims& claims) {
  constexpr int steps = 50;
  constexpr double reach = 3.5;
  std::vector<std::string> names;
  Vector points;
  Vector densities;
  for (const Quantity& quantity : claims.quantities) {
    if (quantity.site >= 0) break;
    for (int step = -steps; step <= steps; ++step) {
      names.push_back(quantity.name);
      points.push_back(quantity.marginal->quantile(core::normal_cdf(reach * step / steps)));
      densities.push_back(quantity.marginal->density(points.back()));
    }
  }
  return Table({Column::factor("name", std::move(names)), {"x", std::move(points)}, {"density", std::move(densities)}});
}

}  // namespace lapwing::validate
