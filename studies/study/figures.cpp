#include "studies/study/replicate_fits.hpp"

#include <cctype>

#include "core/table_builder.hpp"
#include "lapwing/store.hpp"
#include "studies/study/scores.hpp"

namespace lapwing::studies {
namespace {

using ArmOutcomes = std::span<const Value>;

double score_at(const Value& outcome, std::size_t place) {
  const std::vector<Value>& scores = outcome["scores"].items();
  return place < scores.size() ? scores[place].number() : not_a_number;
}

TableBuilder figure_rows() {
  return {text_column("arm"), text_column("name"), text_column("measure"), "level", "value", "se", "replicates"};
}

/// With a `reference`, the figures are of the differences from it, in the replicates that both have.
void add_figures(const ReplicateFits& fits, const Arm& arm, ArmOutcomes outcomes, ArmOutcomes reference,
                 TableBuilder& rows) {
  std::size_t place = 0;
  for (const std::string& quantity : fits.quantities()) {
    for (const Measure& measure : measures_at(fits.plan().levels)) {
      Average average;
      for (std::size_t k = 0; k < outcomes.size(); ++k) {
        average.add(score_at(outcomes[k], place) - (reference.empty() ? 0 : score_at(reference[k], place)));
      }
      ++place;
      if (average.count() == 0) continue;
      rows.add({arm.name, quantity, measure.name, measure.level, average.mean(), average.standard_error(),
                1.0 * average.count()});
    }
  }
}

/// Messages that differ only in their numbers share a row, which shows the first.
void add_messages(const Arm& arm, ArmOutcomes outcomes, std::string_view kind, TableBuilder& rows) {
  struct Tally {
    std::string letters, message;
    double first = 0, fits = 0;
  };
  std::vector<Tally> tallies;
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    for (const Value& message :
         kind == "failure" ? std::vector<Value>(1, outcomes[k]["failure"]) : outcomes[k]["warnings"].items()) {
      if (message.is_null()) continue;
      std::string letters = message.text();
      std::erase_if(letters, [](unsigned char c) { return std::isalpha(c) == 0; });
      auto found = std::ranges::find(tallies, letters, &Tally::letters);
      if (found == tallies.end()) found = tallies.insert(found, {letters, message.text(), static_cast<double>(k + 1)});
      ++found->fits;
    }
  }
  for (const Tally& each : tallies) rows.add({arm.name, kind, each.fits, each.first, each.message});
}

void add_arm(const Arm& arm, ArmOutcomes outcomes, TableBuilder& rows, std::vector<std::string>& warnings) {
  Average time;
  Average failed;
  for (const Value& outcome : outcomes) {
    time.add(outcome["seconds"].number());
    failed.add(outcome["failure"].is_null() ? 0 : 1);
  }
  const double failures = failed.count() - time.count();
  rows.add({arm.name, name_of(arm.options.method), 1.0 * failed.count(), failures,
            failed.count() * failed.standard_error(), time.mean(), time.standard_error()});
  if (failures == 0) return;
  warnings.push_back(
      fmt::format("the arm `{}` failed in {} of {} replicates, which its figures leave out; see `messages`", arm.name,
                  failures, outcomes.size()));
}

Value study_record(const ReplicateFits& fits, const std::vector<std::string>& warnings) {
  const Study& plan = fits.plan();
  const Problem& problem = fits.simulator().problem();
  Value record = Value().set("format_version", format_version);
  if (!plan.title.empty()) record.set("title", plan.title);
  record.set("model", fits.simulator().description())
      .set("truth", problem.priors)
      .set("columns", plan.scenario.columns);
  record.set("replicates", plan.replicates).set("levels", plan.levels).set("seed", plan.seed);
  return record.set("reference", plan.arms.front().name).set("warnings", warnings).set("notes", problem.notes);
}

}  // namespace

Result collect_study(const ReplicateFits& fits, std::span<const Value> outcomes) {
  const Study& plan = fits.plan();
  TableBuilder figures = figure_rows();
  TableBuilder differences = figure_rows();
  TableBuilder arms{text_column("arm"), text_column("method"), "replicates", "failures", "failures_se",
                    "seconds",          "seconds_se"};
  TableBuilder messages{text_column("arm"), text_column("kind"), "fits", "first_replicate", text_column("message")};
  std::vector<std::string> warnings;
  for (std::size_t k = 0; k < plan.arms.size(); ++k) {
    const Arm& arm = plan.arms[k];
    const ArmOutcomes own = outcomes.subspan(k * plan.replicates, plan.replicates);
    add_figures(fits, arm, own, {}, figures);
    if (k > 0) add_figures(fits, arm, own, outcomes.first(plan.replicates), differences);
    add_arm(arm, own, arms, warnings);
    for (const char* kind : {"failure", "warning"}) add_messages(arm, own, kind, messages);
  }
  return {.kind = "study",
          .record = study_record(fits, warnings),
          .tables = {{"study", figures.table()},
                     {"differences", differences.table()},
                     {"arms", arms.table()},
                     {"messages", messages.table()}}};
}

}  // namespace lapwing::studies
