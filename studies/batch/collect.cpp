#include "studies/batch/jobs.hpp"

#include "core/printing.hpp"
#include "core/strings.hpp"

namespace lapwing::studies {
namespace {

constexpr std::size_t most_listed_failures = 10;

// Makes a table row by row, from rows that need not have the same columns.
class RowWriter {
 public:
  void put(const std::string& name, Value cell) {
    add_once(names_, name);
    const std::size_t k = position_of(names_, name);
    cells_.resize(names_.size());
    cells_[k].resize(rows_);
    cells_[k].back() = std::move(cell);
  }

  void begin_row(const Job& job) {
    ++rows_;
    put("job", job.name);
    for (const auto& [name, label] : job.labels) put("by." + name, label);
  }

  Table table() {
    Table table;
    for (std::size_t k = 0; k < names_.size(); ++k) {
      cells_[k].resize(rows_);
      table.set(contains(cells_[k], Value::Kind::text, &Value::kind)
                    ? Column::factor(names_[k], mapped(cells_[k], &Value::text))
                    : Column(names_[k], mapped(cells_[k], &Value::number)));
    }
    return table;
  }

 private:
  std::vector<std::string> names_;
  std::vector<std::vector<Value>> cells_;
  std::size_t rows_ = 0;
};

std::string messages_of(const Value& outcome) {
  std::string text = outcome["error"].text();
  for (const Value& warning : outcome["warnings"].items()) text += (text.empty() ? "" : " | ") + warning.text();
  return text;
}

const char* status_of(const Value& outcome) {
  if (!outcome["error"].is_null()) return outcome["bad_input"].flag() ? "bad input" : "failed";
  return outcome["warnings"].items().empty() ? "done" : "warned";
}

Table jobs_table(std::span<const Job> jobs, std::span<const Value> outcomes) {
  RowWriter rows;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    rows.begin_row(jobs[k]);
    rows.put("status", status_of(outcomes[k]));
    rows.put("message", messages_of(outcomes[k]));
    const Value& criteria = outcomes[k]["criteria"];
    for (const std::string& name : criteria.keys()) rows.put(name, criteria[name]);
  }
  return rows.table();
}

Table parameters_of_jobs(std::span<const Job> jobs, std::span<const Value> outcomes) {
  RowWriter rows;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    const Value& columns = outcomes[k]["parameters"];
    for (std::size_t row = 0; row < columns["name"].items().size(); ++row) {
      rows.begin_row(jobs[k]);
      for (const std::string& name : columns.keys()) rows.put(name, columns[name].items()[row]);
    }
  }
  return rows.table();
}

}  // namespace

Value job_outcome(const Value& record, const Table& parameters, bool resumed) {
  Value columns;
  for (const Column& column : parameters.columns()) {
    Value cells = Value::array();
    for (std::size_t row = 0; row < column.size(); ++row) {
      cells.push(column.has_text() ? Value(column.text(row)) : Value(column.numbers()[row]));
    }
    columns.set(column.name(), std::move(cells));
  }
  Value outcome = Value().set("criteria", record["criteria"]).set("warnings", record["warnings"]);
  return outcome.set("parameters", std::move(columns)).set("resumed", resumed);
}

Value job_failure(std::string message, bool bad_input) {
  return Value().set("error", std::move(message)).set("bad_input", bad_input);
}

Result collect_batch(std::span<const Job> jobs, std::span<const Value> outcomes, double seconds) {
  std::size_t failed = 0;
  std::size_t bad_input = 0;
  std::size_t warned = 0;
  std::size_t resumed = 0;
  std::vector<std::string> warnings;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    const Value& outcome = outcomes[k];
    bad_input += outcome["bad_input"].flag() ? 1 : 0;
    resumed += outcome["resumed"].flag() ? 1 : 0;
    warned += outcome["warnings"].items().empty() ? 0 : 1;
    if (!outcome["error"].is_null() && ++failed <= most_listed_failures) {
      warnings.push_back(fmt::format("job `{}` failed: {}", jobs[k].name, outcome["error"].text()));
    }
  }
  if (failed > most_listed_failures) warnings.push_back(fmt::format("{} jobs failed in all; see batch.csv", failed));
  if (warned > 0) warnings.push_back(fmt::format("{} gave warnings; see batch.csv", counted(warned, "fit")));

  Result result{.kind = "batch"};
  result.tables = {{"batch", jobs_table(jobs, outcomes)}, {"parameters", parameters_of_jobs(jobs, outcomes)}};
  result.record.set("jobs", jobs.size()).set("failed", failed).set("bad_input", bad_input).set("resumed", resumed);
  result.record.set("warnings", warnings).set("seconds", Value().set("fit", seconds));
  result.summary =
      fmt::format("{} in {}: {} fitted, {} kept from an earlier run, {} failed\n", counted(jobs.size(), "job"),
                  brief_time(seconds), jobs.size() - failed - resumed, resumed, failed);
  return result;
}

}  // namespace lapwing::studies
