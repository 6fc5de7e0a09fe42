#pragma once

#include <catch2/catch.hpp>

#include "core/module.hpp"
#include "lapwing/read.hpp"
#include "support/files.hpp"

namespace lapwing::testing {

inline Table table_from(std::string_view bytes, const TableOptions& options = {}) {
  const Scratch scratch;
  return read_table(scratch.write("données d'été.csv", bytes), options);
}

/// "name: cell cell | name: …", with text in brackets and `-` for missing.
inline std::string shown(const Table& table, std::size_t first_column = 0) {
  std::string text;
  for (const Column& column : std::span(table.columns()).subspan(first_column)) {
    text += (text.empty() ? "" : " | ") + column.name() + ":";
    for (std::size_t row = 0; row < table.rows(); ++row) {
      text += column.is_missing(row) ? " -"
              : column.is_numeric()  ? " " + column.text(row)
                                     : " [" + column.text(row) + "]";
    }
  }
  return text;
}

inline std::string notes_of(const Table& table) {
  std::string text;
  for (const std::string& note : table.notes()) text += note + '\n';
  for (const std::string& warning : table.warnings()) text += "warning: " + warning + '\n';
  return text;
}

/// Whether an optional module was built. If not, says that the running test is skipped; the test should then return.
template <class Module>
bool has_module() {
  const bool found = core::load_module(Module::file, Module::symbol).symbol != nullptr;
  if (!found) WARN("skipped, for want of " << Module::file);
  return found;
}

inline std::filesystem::path fixture(const std::string& name) { return source_path("tests/io/files/" + name); }

}  // namespace lapwing::testing
