#pragma once

#include "core/ordered_labels.hpp"
#include "formula/levels.hpp"

// The strata of a standardised rate or a life table.

namespace lapwing::posterior {

struct Strata {
  std::vector<core::Index> of_level;  ///< For each level of the column; several may share a stratum.
  core::Vector weights;               ///< For each stratum. They sum to 1.
  std::string note;                   ///< On bands that were merged or left out.
};

/// "esp2013", "who2000" or "us2000", as a table of ages and sizes.
std::optional<Table> built_in_standard(std::string_view name);

/// Matches `levels`, which are some of `all` that a column has, to those of a standard. Unless they are
/// the same labels, both are read as age bands and merged into the finest that they share. Throws InputError.
Strata strata_for(const std::string& column, const std::vector<std::string>& levels,
                  const std::vector<std::string>& all, const Table& standard);

/// The band of each level. Throws InputError if one is no age, or they leave a gap.
std::vector<core::AgeBand> bands_without_gaps(const std::string& column, const std::vector<std::string>& levels,
                                              const std::vector<std::string>& all);

}  // namespace lapwing::posterior
