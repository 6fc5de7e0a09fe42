#include "posterior/derived/strata.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/strings.hpp"
#include "core/text.hpp"

namespace lapwing::posterior {
namespace {

using core::AgeBand;
using core::count;
using core::Index;
using core::Vector;

/// Bands of five years, the last open. With `infants`, the first is split at 1.
Table five_year_standard(std::string_view name, bool infants, Vector sizes) {
  Vector ages;
  for (Index k = 0; k < count(sizes); ++k) ages.push_back(infants && k < 2 ? k : 5 * (k - (infants ? 1 : 0)));
  Table standard({{"age", std::move(ages)}, {"size", std::move(sizes)}});
  standard.set_source(fmt::format("`{}`", name));
  return standard;
}

std::string ages_text(double low, double high) {
  return std::isinf(high)  ? fmt::format("{}+", low)
         : high == low + 1 ? fmt::format("{}", low)
                           : fmt::format("{}-{}", low, high - 1);
}

Strata merged_bands(const std::string& column, const std::vector<AgeBand>& own, const std::vector<AgeBand>& standard,
                    core::View sizes, const std::string& name) {
  const auto is_cut = [](const std::vector<AgeBand>& bands, double age) {
    return std::ranges::any_of(bands, [&](const AgeBand& band) { return band.low == age || band.high == age; });
  };
  const double first = std::ranges::min(own, {}, &AgeBand::low).low;
  const double last = std::ranges::max(own, {}, &AgeBand::high).high;
  if (!is_cut(standard, first) || !is_cut(standard, last)) {
    throw InputError(
        fmt::format("`{}` covers the ages {}, which do not begin and end with bands of {}; give a standard that does",
                    column, ages_text(first, last), name));
  }
  Vector cuts = {last};
  for (const AgeBand& band : own) {
    if (is_cut(standard, band.low)) cuts.push_back(band.low);
  }
  std::ranges::sort(cuts);
  const auto stratum_of = [&](const AgeBand& band) {
    return static_cast<Index>(std::ranges::upper_bound(cuts, band.low) - cuts.begin()) - 1;
  };
  Strata strata{.weights = Vector(cuts.size() - 1)};
  for (const AgeBand& band : own) strata.of_level.push_back(stratum_of(band));
  bool is_truncated = false;
  for (Index k = 0; k < count(standard); ++k) {
    const bool is_covered = standard[k].low >= first && standard[k].low < last;
    if (is_covered) strata.weights[stratum_of(standard[k])] += sizes[k];
    is_truncated = is_truncated || !is_covered;
  }
  std::vector<std::string> pooled;
  for (Index k = 0; k < count(strata.weights); ++k) {
    if (std::ranges::count(strata.of_level, k) > 1) pooled.push_back(ages_text(cuts[k], cuts[k + 1]));
  }
  if (!pooled.empty())
    strata.note = fmt::format("bands of `{}` are pooled as {}, to match {}", column, core::listed(pooled), name);
  if (is_truncated) {
    strata.note += fmt::format("{}`{}` covers only the ages {}, so the rate is standardised to that part of {}",
                               pooled.empty() ? "" : "; ", column, ages_text(first, last), name);
  }
  return strata;
}

/// The levels are in the column with the data's name for them, or else the first that has words, or else the first.
/// The sizes are in the last of the others that has numbers.
std::pair<const Column*, const Column*> columns_of_standard(const std::string& name, const Table& standard) {
  const std::vector<Column>& columns = standard.columns();
  auto keys =
      std::ranges::find(columns, core::lower_case(name), [](auto& each) { return core::lower_case(each.name()); });
  const auto has_numbers = [](const Column& each) {
    return 2 * std::ranges::count_if(each.numbers(), [](double x) { return !std::isnan(x); }) > std::ssize(each);
  };
  if (keys == columns.end() && std::ranges::count_if(columns, has_numbers) == 1)
    keys = std::ranges::find_if_not(columns, has_numbers);
  if (keys == columns.end()) keys = columns.begin();
  const Column* sizes = &columns[keys == columns.end() - 1 ? 0 : columns.size() - 1];
  for (const Column& each : columns) {
    if (&each != &*keys && has_numbers(each)) sizes = &each;
  }
  return {&*keys, sizes};
}

}  // namespace

// Eurostat's revised European standard, the WHO's world standard for 2000 to 2025, and the US standard million.
std::optional<Table> built_in_standard(std::string_view name) {
  if (name == "esp2013") {
    return five_year_standard(name, true, {1000, 4000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000,
                                           7000, 6500, 6000, 5500, 5000, 4000, 2500, 1500, 800,  200});
  }
  if (name == "who2000") {
    return five_year_standard(name, false, {8.86, 8.69, 8.60, 8.47, 8.22, 7.93, 7.61, 7.15, 6.59, 6.04, 5.37,
                                            4.55, 3.72, 2.96, 2.21, 1.52, 0.91, 0.44, 0.15, 0.04, 0.005});
  }
  if (name != "us2000") return {};
  return five_year_standard(name, true,
                            {13818, 55317, 72533, 73032, 72169, 66478, 64529, 71044, 80762, 81851, 72118, 62716, 48454,
                             38793, 34264, 31773, 26999, 17842, 15508});
}

std::vector<AgeBand> bands_without_gaps(const std::string& column, const std::vector<std::string>& levels,
                                        const std::vector<std::string>& all) {
  // A plain number shows where its band ends only beside the next, which a selection may have left out.
  const bool are_starts = std::ranges::all_of(all, [](const auto& label) { return !!core::parse_number(label); });
  const std::vector<std::string>& labels = are_starts ? all : levels;
  std::vector<AgeBand> bands;
  try {
    const std::vector<AgeBand> read = core::age_bands(labels);
    for (const std::string& level : levels) bands.push_back(read[std::ranges::find(labels, level) - labels.begin()]);
  } catch (const core::UnorderedLabel& error) {
    throw InputError(fmt::format("`{}` holds `{}`: {}", column, labels[error.label], error.what()));
  }
  std::vector<AgeBand> sorted = bands;
  std::ranges::sort(sorted, {}, &AgeBand::low);
  for (Index k = 1; k < count(sorted); ++k) {
    if (sorted[k - 1].high == sorted[k].low) continue;
    throw InputError(fmt::format("`{}` has no band for the ages {}; add its rows", column,
                                 ages_text(sorted[k - 1].high, sorted[k].low)));
  }
  return bands;
}

Strata strata_for(const std::string& column, const std::vector<std::string>& levels,
                  const std::vector<std::string>& all, const Table& standard) {
  const std::string name = standard.source().empty() ? "the standard" : standard.source();
  if (standard.columns().size() < 2) throw InputError(name + " needs a column of levels, and then one of their sizes");
  const auto [levels_column, sizes_column] = columns_of_standard(column, standard);
  const Column& keys = *levels_column;
  const core::View sizes = sizes_column->numbers();
  std::vector<std::string> labels;
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (!(sizes[row] >= 0 && std::isfinite(sizes[row])))
      throw InputError(standard.where(row) + ": the size must be a number, 0 or more");
    if (std::ranges::count(labels, keys.text(row)) > 0) {
      throw InputError(
          fmt::format("{}: `{}` is given again; give each level one row", standard.where(row), keys.text(row)));
    }
    labels.push_back(keys.text(row));
  }

  Strata strata{.weights = {sizes.begin(), sizes.end()}};
  if (std::ranges::is_permutation(levels, labels)) {
    for (const std::string& level : levels)
      strata.of_level.push_back(static_cast<Index>(std::ranges::find(labels, level) - labels.begin()));
  } else {
    try {
      core::age_bands(labels);
    } catch (const core::UnorderedLabel&) {
      throw InputError(fmt::format("`{}` has the levels {}, but {} has {}; give both the same", column,
                                   core::listed(levels), name, core::listed(labels)));
    }
    strata = merged_bands(column, bands_without_gaps(column, levels, all), bands_without_gaps(name, labels, labels),
                          sizes, name);
  }
  const auto is_other_size = [&, taken = sizes_column](const Column& each) {
    return &each != &keys && &each != taken && each.is_numeric();
  };
  if (std::ranges::any_of(standard.columns(), is_other_size)) {
    strata.note += fmt::format("{}the sizes of {} are taken from `{}`", strata.note.empty() ? "" : "; ", name,
                               sizes_column->name());
  }
  const double total = std::accumulate(strata.weights.begin(), strata.weights.end(), 0.0);
  if (!(total > 0)) throw InputError(name + " has no one at the levels of the data");
  for (double& weight : strata.weights) weight /= total;
  return strata;
}

}  // namespace lapwing::posterior
