#pragma once

#include "core/ordered_labels.hpp"
#include "core/sparse/matrix.hpp"

namespace lapwing::core {

/// The expectation of life at the first age, by the abridged life table of Chiang (1984). Deaths fall at mid-band, but
/// at 0.1 years for infants, and the last band is open. `averages` takes the `rates` to those of each band of one
/// table after another. Rates and expectations are interleaved.
void life_tables(std::span<const AgeBand> bands, const SparseMatrix& averages, View rates, int lanes,
                 Span expectations);

}  // namespace lapwing::core
