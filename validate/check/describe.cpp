#include "validate/check/describe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/printing.hpp"

namespace lapwing::validate {
namespace {

std::string quantile_named(const Hypotheses& hypotheses, Place place) {
  return fmt::format("the {:g}% quantile of `{}`", 100 * hypotheses.all[place.hypothesis].nominal,
                     hypotheses.quantities[place.quantity].name);
}

/// It speaks of the smaller tail, so that 99.9% and 99.99% do not look alike.
std::string discrepancy_at(const Hypotheses& hypotheses, const InterimAnalysis& interim, Place place) {
  const bool upper = hypotheses.all[place.hypothesis].nominal > 0.5;
  const double mass = interim.results[place.hypothesis].mass.estimate;
  return fmt::format("{} has {:.3g}% of the exact posterior {} it", quantile_named(hypotheses, place),
                     100 * (upper ? 1 - mass : mass), upper ? "above" : "below");
}

std::string disagreement(const Hypotheses& hypotheses, const InterimAnalysis& interim, double tolerance) {
  const TestResult& result = interim.results[interim.worst.hypothesis];
  const auto is_beyond = [&](const Quantity& quantity) {
    return !quantity.restates_sd() &&
           std::any_of(interim.results.begin() + quantity.first, interim.results.begin() + quantity.end - 1,
                       [](const TestResult& each) { return each.status == Status::beyond; });
  };
  const auto others = std::count_if(hypotheses.quantities.begin(), hypotheses.quantities.end(), is_beyond) - 1;
  const std::string estimate =
      std::isfinite(result.error) ? fmt::format("about {:.2f}, and ", std::abs(result.error)) : "";
  return fmt::format(
      "{}: it is too {} by {}at least {:.2f}, in probit units, against a tolerance of {:g}{}",
      discrepancy_at(hypotheses, interim, interim.worst), result.error > 0 ? "high" : "low", estimate,
      std::max(result.joint.low, -result.joint.high), tolerance,
      others == 0 ? ""
                  : fmt::format("; {} other {} beyond it too", others, others == 1 ? "quantity is" : "quantities are"));
}

std::string ending_of(const SequentialTest& test) {
  if (test.ending == Ending::interrupted) return "the check was interrupted";
  return test.ending == Ending::budget ? "the budget ran out" : "the limit on draws was reached";
}

std::string cure_for(const SequentialTest& test) {
  if (test.ending == Ending::interrupted) return "let it run longer";
  return test.ending == Ending::budget ? "raise `budget`" : "raise `draws`";
}

/// The largest error over some quantities' central quantiles, or over their far tails.
class LargestError {
 public:
  void consider(const Hypothesis& hypothesis, const TestResult& result) {
    const double reach = std::max(-result.own.low, result.own.high);
    bound_ = std::max(bound_, reach);
    beyond_ = beyond_ || result.status == Status::beyond;
    if (std::isnan(result.error) || std::abs(result.error) <= std::abs(error_)) return;
    error_ = result.error;
    nominal_ = hypothesis.nominal;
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

std::vector<std::string> error_row(std::string name, std::span<const Quantity> quantities, const Hypotheses& hypotheses,
                                   const InterimAnalysis& interim) {
  LargestError central;
  LargestError tails;
  for (const Quantity& quantity : quantities) {
    for (Index k = quantity.first; k < quantity.end - 1; ++k) {
      (hypotheses.all[k].is_central() ? central : tails).consider(hypotheses.all[k], interim.results[k]);
    }
  }
  std::vector<std::string> cells = {std::move(name)};
  central.append_to(cells);
  tails.append_to(cells);
  return cells;
}

std::string error_table(const Hypotheses& hypotheses, const InterimAnalysis& interim) {
  std::vector<std::vector<std::string>> rows = {{"", "2.5% to 97.5% ", "at", "bound", "far tails ", "at", "bound"}};
  for (std::span<const Quantity> rest = hypotheses.quantities; !rest.empty();) {
    const Quantity& first = rest[0];
    const auto alike = first.is_parameter() ? 1 : std::ranges::count(rest, first.kind, &Quantity::kind);
    const std::string name = first.is_parameter()
                                 ? first.name
                                 : fmt::format("{} {}", alike,
                                               first.kind == Quantity::Kind::fitted   ? "fitted values"
                                               : first.kind == Quantity::Kind::effect ? "effects"
                                                                                      : "derived values");
    if (!first.restates_sd()) rows.push_back(error_row(name, rest.first(alike), hypotheses, interim));
    rest = rest.subspan(alike);
  }
  return "\nLargest errors seen, in probit units, with Monte Carlo noise; * if some are shown beyond the tolerance\n" +
         core::aligned(rows);
}

std::string criteria_lines(std::span<const CriterionTest> tests) {
  std::vector<std::vector<std::string>> rows = {{"", "rows", "fit ", "exact", "se", "allowed"}};
  for (const CriterionTest& each : tests) {
    rows.push_back({each.name, std::to_string(each.rows),
                    fmt::format("{:.1f}{}", each.value, each.status == Status::beyond ? "*" : " "),
                    fmt::format("{:.1f}", each.exact), core::brief(each.standard_error, 2),
                    core::brief(each.allowed, 2)});
  }
  return tests.empty() ? "" : "\nCriteria\n" + core::aligned(rows);
}

}  // namespace

std::string reason_for(const Hypotheses& hypotheses, const SequentialTest& test, double tolerance) {
  const InterimAnalysis& interim = test.interim;
  if (interim.worst.hypothesis >= 0) return disagreement(hypotheses, interim, tolerance);
  for (const CriterionTest& each : test.criteria) {
    if (each.status != Status::beyond) continue;
    return fmt::format(
        "`{}` is {:.1f} over {} rows, where the exact draws give {:.1f} with a standard error of {:.1f}, and {:.1f} is "
        "allowed",
        each.name, each.value, each.rows, each.exact, each.standard_error, each.allowed);
  }
  if (interim.verdict == Verdict::agree) {
    return fmt::format(
        "every quantile from 2.5% to 97.5% is within {:.3f} probit units of the exact one, against a tolerance of "
        "{:g}, and none further out was shown to be beyond it",
        interim.bound, tolerance);
  }
  if (!interim.obstacle.empty())
    return fmt::format("{}, and {}; {}", ending_of(test), interim.obstacle, cure_for(test));
  return fmt::format(
      "{} while an error of {:.3f} probit units in {} was still possible, against a tolerance of {:g}; {}",
      ending_of(test), interim.bound, quantile_named(hypotheses, interim.loosest), tolerance, cure_for(test));
}

std::vector<std::string> reservations_about(const Hypotheses& hypotheses, const SequentialTest& test) {
  const InterimAnalysis& interim = test.interim;
  if (interim.verdict != Verdict::agree) return {};
  if (interim.suspect.hypothesis >= 0) {
    return {fmt::format("{}, which may be beyond the tolerance, but was not shown to be",
                        discrepancy_at(hypotheses, interim, interim.suspect))};
  }
  if (test.ending == Ending::decided) return {};
  return {fmt::format("{} before the far tails were searched in full; {}", ending_of(test), cure_for(test))};
}

std::string describe_check(const Hypotheses& hypotheses, const SequentialTest& test, const Value& record) {
  std::string text = fmt::format("{}\nmethod {}, against {:.0f} exact draws; {}\n", record["model"]["formula"].text(),
                                 record["method"]["name"].text(), test.interim.draws, core::brief_time(test.seconds));
  text += fmt::format("\nVerdict: {}\n  {}\n", record["verdict"].text(), record["reason"].text());
  if (test.interim.obstacle.empty()) text += error_table(hypotheses, test.interim) + criteria_lines(test.criteria);
  return text + core::paragraph("Notes", record["notes"]);
}

}  // namespace lapwing::validate
