#include "report/contents.hpp"

#include <unordered_map>
#include <vector>

#include "report/names.hpp"

namespace lapwing::report {
namespace {

struct Pools {
  std::vector<std::size_t> of_row;
  std::vector<std::size_t> first_rows;

  // The sum of `term(row)` in each pool, over the rows where it is a number; NaN for a pool with none.
  template <class Term>
  Vector sum(Term term) const {
    Vector sums(first_rows.size(), not_a_number);
    for (std::size_t row = 0; row < of_row.size(); ++row) {
      const double value = term(row);
      double& total = sums[of_row[row]];
      if (!std::isnan(value)) total = std::isnan(total) ? value : total + value;
    }
    return sums;
  }
};

Pools pools_of(const Table& table, std::span<const std::string> keys) {
  Pools pools;
  std::unordered_map<std::string, std::size_t> pool_of_key;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string key;
    for (const std::string& name : keys) key += table[name].text(row) + '\0';
    const auto [entry, is_new] = pool_of_key.try_emplace(std::move(key), pools.first_rows.size());
    if (is_new) pools.first_rows.push_back(row);
    pools.of_row.push_back(entry->second);
  }
  return pools;
}

// A function from a row to its number in the named column, or to NaN if there is no such column.
auto reader_of(const Table& table, std::string_view name) {
  const Column* column = table.find(name);
  const View numbers = column != nullptr ? column->numbers() : View();
  return [numbers](std::size_t row) { return numbers.empty() ? not_a_number : numbers[row]; };
}

}  // namespace

std::optional<Table> pooled(const Table& fitted, std::span<const std::string> keys) {
  const Pools pools = pools_of(fitted, keys);
  if (pools.first_rows.size() == fitted.rows()) return std::nullopt;

  const auto mean = reader_of(fitted, "mean");
  const auto observed = reader_of(fitted, "observed");
  const auto expected = reader_of(fitted, "expected");
  const auto weight = [&](std::size_t row) { return std::isnan(expected(row)) ? 1 : expected(row); };
  // Adding 0 · x keeps a term only where x is a number.
  const Vector weights = pools.sum([&](std::size_t row) { return weight(row) + 0 * mean(row); });
  const Vector responses = pools.sum([&](std::size_t row) { return 1 + 0 * observed(row); });
  Vector means = pools.sum([&](std::size_t row) { return weight(row) * mean(row); });
  Vector residuals = pools.sum(reader_of(fitted, "residual_pearson"));
  for (std::size_t pool = 0; pool < means.size(); ++pool) {
    means[pool] /= weights[pool];
    residuals[pool] /= std::sqrt(responses[pool]);
  }

  Table table;
  for (const std::string& key : keys) table.set(fitted[key].select(pools.first_rows));
  if (const Column* names = fitted.find("name")) table.set(names->select(pools.first_rows));
  table.set({"mean", means});
  table.set({"rows", pools.sum([](std::size_t) { return 1.0; })});
  table.set({"responses", responses});
  for (const char* name : {"observed", "expected"}) {
    const auto value = reader_of(fitted, name);
    table.set({name, pools.sum([&](std::size_t row) { return value(row) + 0 * observed(row); })});
  }
  table.set({"residual_pearson", residuals});
  return table;
}

}  // namespace lapwing::report
