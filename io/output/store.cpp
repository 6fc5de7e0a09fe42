#include "io/output/store.hpp"

#include <fmt/core.h>

#include <array>

#include "core/inference.hpp"
#include "core/lists.hpp"
#include "core/stopwatch.hpp"
#include "io/output/csv.hpp"
#include "io/output/file.hpp"
#include "io/output/folder.hpp"
#include "io/output/json.hpp"
#include "io/output/raster.hpp"
#include "lapwing/error.hpp"
#include "lapwing/version.hpp"

namespace lapwing {
namespace {

namespace fs = std::filesystem;

constexpr const char* summary_file = "summary.txt";
constexpr const char* report_file = "report.html";
constexpr const char* outline_file = "outline.topojson";
constexpr const char* marginals_file = "marginals.bin";
constexpr const char* derived_file = "derived.bin";

bool lists_file(const Value& record, std::string_view name) {
  return core::contains(record["files"].items(), name, &Value::text);
}

// The result's own record, between what identifies it and what is needed to read its tables again.
Value record_to_store(const Result& result, const WriteOptions& options) {
  const auto identify = [&](Value& record) {
    record.set("format_version", format_version).set("program", fmt::format("lapwing {}", version()));
    record.set("kind", result.kind);
    if (!options.command.empty()) record.set("command", options.command);
  };
  Value record;
  identify(record);
  for (const std::string& key : result.record.keys()) record.set(key, result.record[key]);
  identify(record);
  Value tables = Value::object();
  for (const auto& [name, table] : result.tables) tables.set(name, io::text_columns(table));
  return record.set("text_columns", std::move(tables));
}

void set_seconds(Value& record, std::string_view stage, double time) {
  Value seconds = record["seconds"];
  if (seconds.kind() != Value::Kind::number) record.set("seconds", seconds.set(stage, time));
}

}  // namespace

void io::store(const Result& result, const core::Fitted* fitted, const fs::path& folder, const WriteOptions& options,
               const Drawing& drawing, const core::Stopwatch& watch, const std::string& fingerprint) {
  io::StagedFolder staged(folder);
  Value record = record_to_store(result, options);
  if (!fingerprint.empty()) record.set("fingerprint", fingerprint);
  if (options.read_seconds > 0) set_seconds(record, "read", options.read_seconds);
  for (const auto& [name, table] : result.tables) io::write_csv(table, staged.add(name + ".csv"), options.threads);
  if (const auto raster = io::raster_of(result))
    io::replace_file(staged.add("new_rows.tif"), io::geotiff(*raster, result.table("new_rows")));
  io::replace_file(staged.add(summary_file), result.summary);
  if (fitted != nullptr) {
    io::write_marginals(std::array{&fitted->parameters, &fitted->fitted, &fitted->effects}, staged.add(marginals_file));
    std::vector<const std::vector<Marginal>*> derived;
    for (const std::string& name : record["derived"].keys()) derived.push_back(&fitted->derived.at(name));
    if (!derived.empty()) io::write_marginals(derived, staged.add(derived_file));
  }
  if (!drawing.outline.empty()) io::replace_file(staged.add(outline_file), drawing.outline);
  if (options.report) io::replace_file(staged.add(report_file), drawing.page(result, fitted, record, drawing.outline));
  const fs::path record_file = staged.add(result.kind + ".json");
  record.set("files", staged.names());
  set_seconds(record, "write", watch.seconds());
  io::replace_file(record_file, to_json(record) + '\n');
  staged.commit();
}

void check_destination(const fs::path& folder, std::string_view kind) {
  std::vector<std::string> names = {fmt::format("{}.json", kind), fmt::format("{}.csv", kind), summary_file,
                                    report_file, outline_file};
  if (kind == "fit") names[1] = marginals_file;
  if (kind == "fit" || kind == "check") {
    for (const char* table :
         {"parameters", "fitted", "effects", "ratios", "boundaries", "curves", "grid", "draws", "chains", "clusters"}) {
      names.push_back(fmt::format("{}.csv", table));
    }
  }
  if (kind == "batch") names.emplace_back("parameters.csv");
  io::check_folder(folder, names);
}

Result read_result(const fs::path& folder) {
  Result result{.record = io::stored_record(folder)};
  const Value& record = result.record;
  if (record.is_null()) {
    throw InputError(
        fmt::format("{} holds no result of Lapwing's; name a folder with a whole record in it, such as "
                    "fit.json",
                    folder.string()));
  }
  if (const double stored = record["format_version"].number(); !(stored >= 1 && stored <= format_version)) {
    throw InputError(fmt::format("{} has format version {}, and this release reads up to {}; use a later Lapwing",
                                 folder.string(), stored, format_version));
  }
  result.kind = record["kind"].text();
  result.summary = io::file_bytes(folder / summary_file);
  for (const std::string& name : record["text_columns"].keys()) {
    const fs::path file = folder / fs::path(name + ".csv").filename();
    result.tables.emplace_back(name, io::read_stored_csv(file, record["text_columns"][name]));
  }
  return result;
}

Posterior read_posterior(const fs::path& folder) {
  core::Fitted fitted{.result = read_result(folder)};
  if (!lists_file(fitted.result.record, marginals_file)) {
    throw InputError(fmt::format("{} holds the tables of a `{}`, but no marginals; name the folder of a fit",
                                 folder.string(), fitted.result.kind));
  }
  io::read_marginals(folder / marginals_file, fitted.result,
                     {{"parameters", &fitted.parameters}, {"fitted", &fitted.fitted}, {"effects", &fitted.effects}});
  io::MarginalSections derived;
  for (const std::string& name : fitted.result.record["derived"].keys())
    derived.emplace_back("derived_" + name, &fitted.derived[name]);
  if (!derived.empty()) io::read_marginals(folder / derived_file, fitted.result, derived);
  return Posterior(std::make_shared<const core::Fitted>(std::move(fitted)));
}

fs::path io::redraw(const fs::path& folder, const Drawing& drawing) {
  Value record = io::stored_record(folder);
  const bool is_new = !drawing.outline.empty();
  std::string outline(drawing.outline);
  if (!is_new && lists_file(record, outline_file)) outline = io::file_bytes(folder / outline_file);
  const std::string page = lists_file(record, marginals_file)
                               ? drawing.page({}, &read_posterior(folder).data(), record, outline)
                               : drawing.page(read_result(folder), nullptr, record, outline);
  std::vector<std::string> names = {report_file};
  if (is_new) names.emplace_back(outline_file);
  io::check_folder(folder, names);

  Value files = record["files"];
  for (const std::string& name : names) {
    if (!lists_file(record, name)) files.push(name);
  }
  if (is_new) io::replace_file(folder / outline_file, outline);
  io::replace_file(folder / report_file, page);
  if (files.items().size() > record["files"].items().size()) {
    record.set("files", std::move(files));
    io::replace_file(folder / (record["kind"].text() + ".json"), to_json(record) + '\n');
  }
  return folder / report_file;
}

void write_table(const Table& table, const fs::path& file) { io::write_csv(table, file); }

std::string to_json(const Value& value) { return io::json_text(value); }

}  // namespace lapwing
