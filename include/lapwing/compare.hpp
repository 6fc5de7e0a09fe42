#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "lapwing/posterior.hpp"

namespace lapwing {

/// One side of a comparison: draws from any sampler, or a fit.
struct Source {
  std::string label;  ///< Short, and unlike the others'.
  /// A row for each draw and a column for each parameter. A column `chain` tells chains apart, and the columns
  /// `fitted[k]` make up the field.
  Table draws;
  /// Without `draws`, a fit by MCMC takes part through its own draws, and any other through its marginals.
  std::optional<Posterior> fit;
};

/// Reads the folder of a fit or a check, Stan CSV, CODA (its index, or one chain), or a plain table of draws. The
/// label is the path. Throws InputError.
Source read_source(const std::filesystem::path& path);

struct CompareOptions {
  /// If set, each chain is cut into this many sub-chains, and each of those is a source of its own.
  std::optional<int> split;
  int discard = 0;  ///< Draws to leave out at the start of each chain.
  /// Those to compare. If empty, all that the first source shares with another.
  std::vector<std::string> parameters;
  /// Old and new names of columns of draws, such as {"beta[1]", "aff"}.
  std::vector<std::pair<std::string, std::string>> renames;
};

/// Compares the distributions and fields of the sources with those of the first, and ranks fits of the same responses.
/// Throws InputError if they have nothing in common.
Result compare(const std::vector<Source>& sources, const CompareOptions& options = {});

}  // namespace lapwing
