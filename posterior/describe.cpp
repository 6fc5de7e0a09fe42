#include "posterior/describe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/printing.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "posterior/scale.hpp"

namespace lapwing::posterior {
namespace {

std::string families_of(const Value& model) {
  const auto named = [](const Value& own) {
    const std::string& link = own["link"].text();
    const std::string& support = own["support"].text();
    const bool is_share = support == "successes" || support == "proportion";
    const bool is_usual = link.empty() || link == (support == "real" ? "identity" : is_share ? "logit" : "log");
    return own["family"].text() + " family" + (is_usual ? "" : fmt::format(", {} link", link));
  };
  std::string text;
  for (const std::string& outcome : model["families"].keys())
    text += fmt::format("{}{}: {}", text.empty() ? "" : "; ", outcome, named(model["families"][outcome]));
  if (text.empty()) return named(model);
  return model["other_outcomes"].flag() ? text + "; the rest: " + named(model) : text;
}

std::string heading_of(const Value& record) {
  const Value& model = record["model"];
  std::string text = fmt::format("{}\n{}; {} rows", model["formula"].text(), families_of(model),
                                 core::number_text(model["rows"].number()));
  if (model["prior_only"].flag()) {
    text += ", responses ignored";
  } else if (model["observed_rows"].number() < model["rows"].number()) {
    text += fmt::format(", {} observed", core::number_text(model["observed_rows"].number()));
  }
  return text + fmt::format("; method {}, {}\n", record["method"]["name"].text(),
                            core::brief_time(record["seconds"]["fit"].number()));
}

std::string parameter_lines(const Result& result, std::span<const std::size_t> left_out) {
  std::vector<Column> shown = result.table("parameters").columns();
  std::erase_if(shown, [](const Column& column) { return column.name() == "p_positive"; });
  const Table table(shown);
  std::vector<std::vector<std::string>> rows(1);
  for (const Column& column : table.columns()) rows[0].push_back(column.name() == "name" ? "" : column.name());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::ranges::count(left_out, row) > 0) continue;
    auto& cells = rows.emplace_back();
    for (const Column& column : table.columns()) {
      cells.push_back(column.has_text() ? column.text(row) : core::brief(column.numbers()[row]));
    }
  }
  const double level = result.record["summary"]["level"].number();
  return rows.size() == 1 ? ""
                          : fmt::format("\nParameters, with {:g}% HPD intervals\n{}", 100 * level, core::aligned(rows));
}

// The intercept's is a baseline, and no ratio. Those of a hurdle's zeros are of another kind.
std::string ratio_lines(const Result& result) {
  const Table* table = result.find("ratios");
  std::vector<std::vector<std::string>> rows = {{"", "mean", "hpd_low", "hpd_high", "p_exceed"}};
  for (std::size_t row = 0; table != nullptr && row < result.record["model"]["coefficients"].items().size(); ++row) {
    const std::string name = (*table)["name"].text(row);
    if (name == "intercept" || name.starts_with("intercept[") || name.starts_with("zero.")) continue;
    rows.push_back({name});
    for (std::size_t k = 1; k < rows[0].size(); ++k)
      rows.back().push_back(core::brief((*table)[rows[0][k]].numbers()[row]));
  }
  return rows.size() == 1
             ? ""
             : fmt::format("\nCoefficients as {} ratios\n{}", ratio_noun(result.record), core::aligned(rows));
}

std::string fitted_lines(const Result& result) {
  const Table& table = result.table("fitted");
  double least = core::not_a_number;
  double most = core::not_a_number;
  for (const double mean : table["mean"].numbers()) {
    least = std::fmin(least, mean);
    most = std::fmax(most, mean);
  }
  constexpr std::array titles = {"Relative risks",           "Rates",        "Mean counts",
                                 "Fitted probabilities",     "Fitted means", "Multipliers of the baseline hazard",
                                 "Odds against the baseline"};
  const auto [kind, per, threshold, overall] = scale_in(result.record["summary"]);
  std::string text =
      fmt::format("\n{}{}\n  from {} to {}", titles[static_cast<std::size_t>(kind)],
                  per == 1 ? "" : " per " + core::number_text(per), core::brief(least, 3), core::brief(most, 3));
  if (kind == Scale::Kind::relative_risk || kind == Scale::Kind::rate || threshold != 1) {
    const auto chances = table["p_exceed"].numbers();
    const auto above = std::count_if(chances.begin(), chances.end(), [](double p) { return p > 0.95; });
    const auto below = std::count_if(chances.begin(), chances.end(), [](double p) { return p < 0.05; });
    text +=
        fmt::format("; with probability over 0.95, above {} in {} and below it in {}",
                    std::isnan(overall) ? fmt::format("{:g}", threshold) : "the overall " + core::brief(threshold, 3),
                    core::counted(above, "row"), below);
  }
  return text + '\n';
}

std::string prior_lines(const Value& priors) {
  std::vector<std::vector<std::string>> rows;
  for (const std::string& name : priors.keys()) rows.push_back({name, priors[name].text()});
  return rows.empty() ? "" : "\nPriors\n" + core::aligned(rows, 2);
}

std::string criteria_lines(const Value& criteria) {
  std::vector<std::vector<std::string>> rows;
  const auto add = [&](const char* label, const char* key, const char* penalty) {
    if (criteria[key].is_null()) return;
    rows.push_back({label, fmt::format("{:.1f}", criteria[key].number())});
    if (criteria[penalty].is_null()) return;
    rows.back().push_back(fmt::format("({:.1f} effective parameters)", criteria[penalty].number()));
  };
  add("DIC", "dic", "p_dic");
  add("WAIC", "waic", "p_waic");
  add("LMPL", "lmpl", "");
  add("log marginal likelihood", "log_marginal_likelihood", "");
  add("deviance explained, %", "deviance_explained", "");
  return rows.empty() ? "" : "\nCriteria\n" + core::aligned(rows);
}

std::string headline_figure(const Value& value) {
  const double number = value.number();
  if (std::isfinite(number)) return number == std::floor(number) ? core::number_text(number) : core::brief(number);
  if (value.kind() == Value::Kind::boolean) return value.flag() ? "yes" : "no";
  return value.text();
}

// The engine's headline figures: the single numbers and words at the top of its diagnostics.
std::string diagnostic_lines(const Value& diagnostics) {
  constexpr std::size_t width = 96;
  std::string text;
  for (std::string name : diagnostics.keys()) {
    const std::string figure = headline_figure(diagnostics[name]);
    if (figure.empty()) continue;
    std::replace(name.begin(), name.end(), '_', ' ');
    const std::string entry = fmt::format("{} {}", name, figure);
    const bool fits = text.size() - text.rfind('\n') + entry.size() < width;
    text += (text.empty() ? "\nDiagnostics\n  " : fits ? "; " : ";\n  ") + entry;
  }
  return text.empty() ? text : text + '\n';
}

}  // namespace

std::string describe_fit(const Result& result, std::span<const std::size_t> restatements) {
  const Value& record = result.record;
  return heading_of(record) + parameter_lines(result, restatements) + ratio_lines(result) + fitted_lines(result) +
         prior_lines(record["priors"]) + criteria_lines(record["criteria"]) + diagnostic_lines(record["diagnostics"]) +
         core::paragraph("Notes", record["notes"]);
}

}  // namespace lapwing::posterior
