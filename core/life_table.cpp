#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/life_table.cpp"
#include <hwy/foreach_target.h>

#include "core/life_table.hpp"
#include "core/packs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

/// For the lanes from `first` on that fill a pack. Any beyond the last lane hold the next row's rates, and are dropped.
Pack expectation_of_life(std::span<const AgeBand> bands, const SparseMatrix& averages, Index table, View rates,
                         std::size_t lanes, std::size_t first) {
  const auto rate_in = [&](Index band) HWY_ATTR {
    const Index row = table * count(bands) + band;
    Pack rate = all(0);
    for (Index e = averages.start[row]; e < averages.start[row + 1]; ++e) {
      rate = rate + all(averages.value[e]) * load(rates, averages.column[e] * lanes + first);
    }
    return rate;
  };
  // From the oldest band down: the years lived in it by those who die there, or all of them and what is left.
  Pack left = all(1) / rate_in(count(bands) - 1);
  for (Index band = count(bands) - 2; band >= 0; --band) {
    const double years = bands[band].high - bands[band].low;
    const double lived = bands[band].high == 1 ? 0.1 : years / 2;
    const Pack rate = rate_in(band);
    const Pack dying = hn::Min(all(years) * rate / (all(1) + all(years - lived) * rate), all(1));
    left = dying * all(lived) + (all(1) - dying) * (all(years) + left);
  }
  return left;
}

void fill_life_tables(std::span<const AgeBand> bands, const SparseMatrix& averages, View rates, std::size_t lanes,
                      Span expectations) {
  for (Index table = 0; table < averages.rows() / count(bands); ++table) {
    for (std::size_t first = 0; first < lanes; first += width) {
      store(expectation_of_life(bands, averages, table, rates, lanes, first),
            expectations.subspan(table * lanes, lanes), first);
    }
  }
}

}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void life_tables(std::span<const AgeBand> bands, const SparseMatrix& averages, View rates, int lanes,
                 Span expectations) {
  LAPWING_DISPATCH(fill_life_tables)(bands, averages, rates, lanes, expectations);
}

}  // namespace lapwing::core
#endif
