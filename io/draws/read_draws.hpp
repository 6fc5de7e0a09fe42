#pragma once

#include <filesystem>
#include <optional>

#include "lapwing/table.hpp"

// Each gives a row for each draw, and throws InputError for a file that is of its kind but damaged.

namespace lapwing::io {

/// CmdStan's or RStan's CSV, without its warm-up or the sampler's own columns, and with `a.1.2` named `a[1,2]`. Empty
/// unless the file's header starts with `lp__`.
std::optional<Table> read_stan_csv(const std::filesystem::path& file);

/// The CODA files of BUGS and JAGS, with a column `chain`: every chain if given the index, or else the one that is
/// named. Empty unless the files are named as those programs name them, and the index reads as one.
std::optional<Table> read_coda(const std::filesystem::path& file);

/// Either of those, or any table.
Table read_draws(const std::filesystem::path& file);

}  // namespace lapwing::io
