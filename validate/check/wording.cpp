#include "validate/check/wording.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/printing.hpp"

namespace lapwing::validate {
namespace {

std::string quantile_named(const Claims& claims, Place place) {
  return fmt::format("the {:g}% quantile of `{}`", 100 * claims.all[place.claim].nominal,
                     claims.quantities[place.quantity].name);
}

/// It speaks of the smaller tail, so that 99.9% and 99.99% do not look alike.
std::string discrepancy_at(const Claims& claims, const Look& look, Place place) {
  const bool upper = claims.all[place.claim].nominal > 0.5;
  const double mass = look.findings[place.claim].mass.estimate;
  return fmt::format("{} has {:.3g}% of the exact posterior {} it", quantile_named(claims, place),
                     100 * (upper ? 1 - mass : mass), upper ? "above" : "below");
}

std::string disagreement(const Claims& claims, const Look& look, double tolerance) {
  const Finding& finding = look.findings[look.worst.claim];
  const auto is_beyond = [&](const Quantity& quantity) {
    return !quantity.restates_sd() &&
           std::any_of(look.findings.begin() + quantity.first, look.findings.begin() + quantity.end - 1,
                       [](const Finding& each) { return each.standing == Standing::beyond; });
  };
  const auto others = std::count_if(claims.quantities.begin(), claims.quantities.end(), is_beyond) - 1;
  const std::string estimate =
      std::isfinite(finding.error) ? fmt::format("about {:.2f}, and ", std::abs(finding.error)) : "";
  return fmt::format(
      "{}: it is too {} by {}at least {:.2f}, in probit units, against a tolerance of {:g}{}",
      discrepancy_at(claims, look, look.worst), finding.error > 0 ? "high" : "low", estimate,
      std::max(finding.joint.low, -finding.joint.high), tolerance,
      others == 0 ? ""
                  : fmt::format("; {} other {} beyond it too", others, others == 1 ? "quantity is" : "quantities are"));
}

std::string ending_of(const Trial& trial) {
  if (trial.ending == Ending::interrupted) return "the check was interrupted";
  return trial.ending == Ending::budget ? "the budget ran out" : "the limit on draws was reached";
}

std::string cure_for(const Trial& trial) {
  if (trial.ending == Ending::interrupted) return "let it run longer";
  return trial.ending == Ending::budget ? "raise `budget`" : "raise `draws`";
}

/// The largest error over some quantities' central quantiles, or over their far tails.
class LargestError {
 public:
  void consider(const Claim& claim, const Finding& finding) {
    const double reach = std::max(-finding.own.low, finding.own.high);
    bound_ = std::max(bound_, reach);
    beyond_ = beyond_ || finding.standing == Standing::beyond;
    if (std::isnan(finding.error) || std::abs(finding.error) <= std::abs(error_)) return;
    error_ = finding.error;
    nominal_ = claim.nominal;
  }

  void append_to(std::vector<std::string>& cells) const {
    cells.push_back(std::isfinite(error_) ? fmt::format("{:+.3f}{}", error_, beyond_ ? "*" : " ")
                    : beyond_             ? "-*"
                                          : "- ");
    cells.push_back(std::isnan(error_) ? "-" : fmt::format("{:g}%", 100 * nominal_));
    cells.push_back(std::isfinite(bound_) ? fmt::format("{:.3f}", bound_) : "-");
  }

 private:
  double error_ = core::not_a_number;
  double nominal_ = 0;
  double bound_ = 0;
  bool beyond_ = false;
};

std::vector<std::string> error_row(std::string name, std::span<const Quantity> quantities, const Claims& claims,
                                   const Look& look) {
  LargestError central;
  LargestError tails;
  for (const Quantity& quantity : quantities) {
    for (Index k = quantity.first; k < quantity.end - 1; ++k) {
      (claims.all[k].is_central() ? central : tails).consider(claims.all[k], look.findings[k]);
    }
  }
  std::vector<std::string> cells = {std::move(name)};
  central.append_to(cells);
  tails.append_to(cells);
  return cells;
}

std::string error_table(const Claims& claims, const Look& look) {
  std::vector<std::vector<std::string>> rows = {{"", "2.5% to 97.5% ", "at", "bound", "far tails ", "at", "bound"}};
  std::span<const Quantity> rest = claims.quantities;
  for (; !rest.empty() && rest[0].site < 0; rest = rest.subspan(1)) {
    if (!rest[0].restates_sd()) rows.push_back(error_row(rest[0].name, rest.first(1), claims, look));
  }
  if (!rest.empty()) rows.push_back(error_row(fmt::format("{} fitted values", rest.size()), rest, claims, look));
  return "\nLargest errors seen, in probit units, with Monte Carlo noise; * if some are shown beyond the tolerance\n" +
         core::aligned(rows);
}

}  // namespace

std::string reason_for(const Claims& claims, const Trial& trial, double tolerance) {
  const Look& look = trial.look;
  if (look.verdict == Verdict::disagree) return disagreement(claims, look, tolerance);
  if (look.verdict == Verdict::agree) {
    return fmt::format(
        "every quantile from 2.5% to 97.5% is within {:.3f} probit units of the exact one, against a tolerance of "
        "{:g}, and none further out was shown to be beyond it",
        look.bound, tolerance);
  }
  if (!look.obstacle.empty()) return fmt::format("{}, and {}; {}", ending_of(trial), look.obstacle, cure_for(trial));
  return fmt::format(
      "{} while an error of {:.3f} probit units in {} was still possible, against a tolerance of {:g}; {}",
      ending_of(trial), look.bound, quantile_named(claims, look.loosest), tolerance, cure_for(trial));
}

std::vector<std::string> reservations_about(const Claims& claims, const Trial& trial) {
  const Look& look = trial.look;
  if (look.verdict != Verdict::agree) return {};
  if (look.suspect.claim >= 0) {
    return {fmt::format("{}, which may be beyond the tolerance, but was not shown to be",
                        discrepancy_at(claims, look, look.suspect))};
  }
  if (trial.ending == Ending::decided) return {};
  return {fmt::format("{} before the far tails were searched in full; {}", ending_of(trial), cure_for(trial))};
}

std::string describe_check(const Claims& claims, const Trial& trial, const Value& record) {
  std::string text = fmt::format("{}\nmethod {}, against {:.0f} exact draws; {}\n", record["model"]["formula"].text(),
                                 record["method"]["name"].text(), trial.look.draws, core::brief_time(trial.seconds));
  text += fmt::format("\nVerdict: {}\n  {}\n", record["verdict"].text(), record["reason"].text());
  if (trial.look.obstacle.empty()) text += error_table(claims, trial.look);
  return text + core::paragraph("Notes", record["notes"]);
}

}  // namespace lapwing::validate
