#pragma once

#include <filesystem>

#include "core/inference.hpp"

namespace lapwing::io {

/// Writes the marginals of a fit exactly. docs/reference/results.md describes the layout.
void write_marginals(const core::Fitted& fitted, const std::filesystem::path& file);

/// Fills the marginals of a fit whose tables have been read. Throws InputError if the file does not match them.
void read_marginals(const std::filesystem::path& file, core::Fitted& fitted);

}  // namespace lapwing::io
