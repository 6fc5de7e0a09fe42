#pragma once

#include <filesystem>

#include "core/inference.hpp"
#include "core/stopwatch.hpp"
#include "lapwing/store.hpp"

namespace lapwing::io {

/// What the report adds to a result's folder.
struct Drawing {
  std::string_view outline;  ///< Of the map; empty if there is none.
  /// The page of `fitted` or, if that is null, of `result`. `record` stands in for their own.
  std::string (*page)(const Result& result, const core::Fitted* fitted, const Value& record, std::string_view outline);
};

/// Writes a result's folder, with the marginals if `fitted` is given, and with a batch's `fingerprint` if there is one.
void store(const Result& result, const core::Fitted* fitted, const std::filesystem::path& folder,
           const WriteOptions& options, const Drawing& drawing, const core::Stopwatch& watch,
           const std::string& fingerprint = {});

/// Replaces a stored result's page and, if the drawing has one, its outline. Returns the page's path.
std::filesystem::path redraw(const std::filesystem::path& folder, const Drawing& drawing);

/// Writes sections of marginals exactly. docs/reference/results.md describes the layout.
void write_marginals(std::span<const std::vector<Marginal>* const> sections, const std::filesystem::path& file);

/// For each section, the table that it has a marginal for each row of, and where those go.
using MarginalSections = std::vector<std::pair<std::string, std::vector<Marginal>*>>;

/// Fills the marginals of a fit whose tables have been read. Throws InputError if the file does not match them.
void read_marginals(const std::filesystem::path& file, const Result& result, const MarginalSections& sections);

}  // namespace lapwing::io
