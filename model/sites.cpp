#include "model/responses.hpp"

#include <bit>
#include <compare>

namespace lapwing::model {
namespace {

/// Folds a word into a hash, by the finaliser of SplitMix64.
std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) + 0x9e3779b97f4a7c15U;
  hash = (hash ^ (hash >> 30U)) * 0xbf58476d1ce4e5b9U;
  hash = (hash ^ (hash >> 27U)) * 0x94d049bb133111ebU;
  return hash ^ (hash >> 31U);
}

std::uint64_t bits_of(double value) { return std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value); }

std::uint64_t hash_of_row(const SparseMatrix& matrix, Index row) {
  std::uint64_t hash = 0;
  for (Index e = matrix.start[row]; e < matrix.start[row + 1]; ++e) {
    hash = mixed(mixed(hash, matrix.column[e]), bits_of(matrix.value[e]));
  }
  return hash;
}

/// What orders the rows that share a run and a first level. Hashes stand for whatever has no fixed length, so that the
/// sort need not look rows up. A collision could only leave two rows in the file's order.
struct SiteKey {
  std::uint64_t loadings = 0;
  std::uint64_t response = 0;
  std::uint64_t rest = 0;
  Index row = 0;

  auto operator<=>(const SiteKey&) const = default;  // NOLINT(modernize-use-nullptr): it mistakes the implied `!= 0`
};

}  // namespace

std::vector<Index> site_order(const Responses& responses, const SparseMatrix& loadings,
                              const SparseMatrix& covariates) {
  const Index rows = loadings.rows();
  const std::size_t levels = loadings.columns + 1;
  const std::size_t families = responses.family.empty() ? 1 : std::ranges::max(responses.family) + 1;
  const auto bucket_of = [&](Index row) {
    const bool loads = loadings.start[row] < loadings.start[row + 1];
    const Index family = responses.family.empty() ? 0 : responses.family[row];
    return (static_cast<std::size_t>(responses.run[row]) * families + family) * levels +
           (loads ? loadings.column[loadings.start[row]] + 1 : 0);
  };
  std::vector<Index> ends(3 * families * levels + 1);
  for (Index row = 0; row < rows; ++row) ++ends[bucket_of(row) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());

  std::vector<SiteKey> keys(rows);
  for (Index row = 0; row < rows; ++row) {
    std::uint64_t rest = hash_of_row(covariates, row);
    rest = mixed(rest, bits_of(responses.high[row]));
    for (const Vector& values : responses.known) rest = mixed(rest, bits_of(values[row]));
    rest = mixed(rest, bits_of(responses.offset[row]));
    keys[ends[bucket_of(row)]++] = {hash_of_row(loadings, row), bits_of(responses.low[row]), rest, row};
  }
  Index begin = 0;
  for (const Index end : ends) {
    if (end - begin > 1) std::sort(keys.begin() + begin, keys.begin() + end);
    begin = end;
  }
  return mapped(keys, &SiteKey::row);
}

void set_sites(const Responses& responses, const std::vector<Index>& order, Likelihood& likelihood) {
  for (Vector* values : {&likelihood.y, &likelihood.known, &likelihood.offset}) values->reserve(order.size());
  for (const Index row : order) {
    const Run run = responses.run[row];
    likelihood.y.push_back(responses.low[row]);
    if (!responses.family.empty()) likelihood.family_of_site.push_back(responses.family[row]);
    likelihood.offset.push_back(responses.offset[row]);
    if (run == Run::exact) ++likelihood.exact;
    if (run == Run::interval) likelihood.y_high.push_back(responses.high[row]);
  }
  for (const Vector& values : responses.known) {
    for (const Index row : order) likelihood.known.push_back(values[row]);
  }
  likelihood.observed = likelihood.exact + count(likelihood.y_high);
}

// Reading in order and writing out of order waits on memory less than the reverse.
SparseMatrix rows_in_order(const SparseMatrix& matrix, const std::vector<Index>& order) {
  SparseMatrix result{matrix.columns, std::vector<Index>(order.size() + 1), std::vector<Index>(matrix.entries()),
                      Vector(matrix.entries())};
  std::vector<Index> destination(order.size());
  for (Index k = 0; k < count(order); ++k) {
    destination[order[k]] = result.start[k];
    result.start[k + 1] = result.start[k] + matrix.start[order[k] + 1] - matrix.start[order[k]];
  }
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index e = matrix.start[row], to = destination[row]; e < matrix.start[row + 1]; ++e, ++to) {
      result.column[to] = matrix.column[e];
      result.value[to] = matrix.value[e];
    }
  }
  return result;
}

}  // namespace lapwing::model
