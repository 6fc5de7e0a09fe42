#include "studies/study/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "lapwing/store.hpp"
#include "studies/study/scores.hpp"

namespace lapwing::studies {
namespace {

using ArmOutcomes = std::span<const Value>;

double score_at(const Value& outcome, std::size_t place) {
  const std::vector<Value>& scores = outcome["scores"].items();
  return place < scores.size() ? scores[place].number() : core::not_a_number;
}

/// The rows of "study" or "differences".
class FigureRows {
 public:
  explicit FigureRows(const Trials& trials)
      : quantities_(trials.quantities()), measures_(measures_at(trials.plan().levels)) {}

  /// With a `reference`, the figures are of the differences from it, in the replicates that both have.
  void add(const std::string& arm, ArmOutcomes outcomes, ArmOutcomes reference = {}) {
    std::size_t place = 0;
    for (const std::string& quantity : quantities_) {
      for (const Measure& measure : measures_) {
        Average average;
        for (std::size_t k = 0; k < outcomes.size(); ++k) {
          average.add(score_at(outcomes[k], place) - (reference.empty() ? 0 : score_at(reference[k], place)));
        }
        ++place;
        if (average.count() == 0) continue;
        arms_.push_back(arm);
        names_.push_back(quantity);
        measure_names_.emplace_back(measure.name);
        levels_.push_back(measure.level);
        values_.push_back(average.mean());
        errors_.push_back(average.standard_error());
        counts_.push_back(average.count());
      }
    }
  }

  Table table() const {
    return Table({Column::factor("arm", arms_), Column::factor("name", names_),
                  Column::factor("measure", measure_names_), Column("level", levels_), Column("value", values_),
                  Column("se", errors_), Column("replicates", counts_)});
  }

 private:
  std::vector<std::string> quantities_;
  std::vector<Measure> measures_;
  std::vector<std::string> arms_, names_, measure_names_;
  core::Vector levels_, values_, errors_, counts_;
};

/// The rows of "messages". Those that differ only in their numbers share a row, which shows the first.
class MessageRows {
 public:
  void add(const std::string& arm, ArmOutcomes outcomes) {
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      const Value& failure = outcomes[k]["failure"];
      if (!failure.is_null()) tally(arm, "failure", failure.text(), k + 1);
    }
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      for (const Value& warning : outcomes[k]["warnings"].items()) tally(arm, "warning", warning.text(), k + 1);
    }
  }

  Table table() const {
    return Table({Column::factor("arm", arms_), Column::factor("kind", kinds_), Column("fits", fits_),
                  Column("first_replicate", firsts_), Column::factor("message", messages_)});
  }

 private:
  void tally(const std::string& arm, const char* kind, const std::string& message, std::size_t replicate) {
    std::string key = message;
    std::erase_if(key, [](unsigned char c) { return std::isalpha(c) == 0; });
    key += kind + arm;
    const auto row = std::ranges::find(keys_, key) - keys_.begin();
    if (row == std::ssize(keys_)) {
      keys_.push_back(key);
      arms_.push_back(arm);
      kinds_.emplace_back(kind);
      messages_.push_back(message);
      firsts_.push_back(static_cast<double>(replicate));
      fits_.push_back(0);
    }
    ++fits_[row];
  }

  std::vector<std::string> keys_, arms_, kinds_, messages_;
  core::Vector fits_, firsts_;
};

/// The rows of "arms".
class ArmRows {
 public:
  void add(const Arm& arm, ArmOutcomes outcomes) {
    Average time;
    Average failed;
    for (const Value& outcome : outcomes) {
      time.add(outcome["seconds"].number());
      failed.add(outcome["failure"].is_null() ? 0 : 1);
    }
    names_.push_back(arm.name);
    methods_.emplace_back(name_of(arm.options.method));
    replicates_.push_back(failed.count());
    failures_.push_back(failed.count() - time.count());
    failure_errors_.push_back(failed.count() * failed.standard_error());
    seconds_.push_back(time.mean());
    second_errors_.push_back(time.standard_error());
    if (failures_.back() == 0) return;
    warnings_.push_back(
        fmt::format("the arm `{}` failed in {} of {} replicates, which its figures leave out; see `messages`", arm.name,
                    failures_.back(), outcomes.size()));
  }

  Table table() const {
    return Table({Column::factor("arm", names_), Column::factor("method", methods_), Column("replicates", replicates_),
                  Column("failures", failures_), Column("failures_se", failure_errors_), Column("seconds", seconds_),
                  Column("seconds_se", second_errors_)});
  }

  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::vector<std::string> names_, methods_, warnings_;
  core::Vector replicates_, failures_, failure_errors_, seconds_, second_errors_;
};

Value study_record(const Trials& trials, const std::vector<std::string>& warnings) {
  const Study& plan = trials.plan();
  const core::Problem& problem = trials.simulator().problem();
  Value record = Value().set("format_version", format_version);
  if (!plan.title.empty()) record.set("title", plan.title);
  record.set("model", trials.simulator().description())
      .set("truth", problem.priors)
      .set("columns", plan.scenario.columns);
  record.set("replicates", plan.replicates).set("levels", plan.levels).set("seed", plan.seed);
  return record.set("reference", plan.arms.front().name).set("warnings", warnings).set("notes", problem.notes);
}

}  // namespace

Result collect_study(const Trials& trials, std::span<const Value> outcomes) {
  const Study& plan = trials.plan();
  FigureRows figures(trials);
  FigureRows differences(trials);
  ArmRows arms;
  MessageRows messages;
  for (std::size_t k = 0; k < plan.arms.size(); ++k) {
    const Arm& arm = plan.arms[k];
    const ArmOutcomes own = outcomes.subspan(k * plan.replicates, plan.replicates);
    figures.add(arm.name, own);
    if (k > 0) differences.add(arm.name, own, outcomes.first(plan.replicates));
    arms.add(arm, own);
    messages.add(arm.name, own);
  }
  return {.kind = "study",
          .record = study_record(trials, arms.warnings()),
          .tables = {{"study", figures.table()},
                     {"differences", differences.table()},
                     {"arms", arms.table()},
                     {"messages", messages.table()}}};
}

}  // namespace lapwing::studies
