#pragma once

#include <filesystem>
#include <string>

#include "lapwing/map.hpp"
#include "lapwing/posterior.hpp"
#include "lapwing/result.hpp"

namespace lapwing {

/// The version of the stored form that this release writes. It reads this one and all earlier ones.
inline constexpr int format_version = 1;

struct WriteOptions {
  bool report = true;        ///< Also writes report.html.
  const Map* map = nullptr;  ///< Polygons for the report's maps. Their outline is stored with the result.
  std::string command;       ///< What reproduces the result, for the record.
  double read_seconds = 0;   ///< The time spent on reading the input, for the record.
  int threads = 0;           ///< 0 uses every core. The files do not depend on it.
};

/// Stores a result in a folder, which appears whole or not at all. It replaces an earlier result there, and leaves
/// every other file alone; if one of those is in the way, it throws InputError and changes nothing.
void write_result(const Result& result, const std::filesystem::path& folder, const WriteOptions& options = {});
/// The same with every marginal, so that read_posterior() can restore it.
void write_result(const Posterior& posterior, const std::filesystem::path& folder, const WriteOptions& options = {});

/// Throws the InputError that write_result() would for a result of this kind, so that it can come before the work.
void check_destination(const std::filesystem::path& folder, std::string_view kind = "fit");

/// Reads a stored result of any kind. Throws InputError if there is none, or it is damaged or from a later release.
Result read_result(const std::filesystem::path& folder);
/// Reads a stored fit. Its marginals are exactly those that were written, and its tables are right to ten digits.
Posterior read_posterior(const std::filesystem::path& folder);

/// Draws report.html for a stored result, and returns its path. A map, if given, replaces the stored outline.
std::filesystem::path redraw_report(const std::filesystem::path& folder, const Map* map = nullptr);

/// Writes CSV in UTF-8 with ten significant digits, whole or not at all.
void write_table(const Table& table, const std::filesystem::path& file);

/// Indented JSON.
std::string to_json(const Value& value);

}  // namespace lapwing
