#include <fmt/core.h>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "io/draws/read_draws.hpp"
#include "io/tables/fields.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

namespace fs = std::filesystem;

/// A variable, and its lines in each chain's file, counted from 1.
struct CodaEntry {
  std::string name;
  std::size_t first, last;
};

/// `a.ind` goes with `a.out`, and `aindex.txt` or `aIndex.txt` with `achain1.txt` or `a1.txt` and so on.
std::vector<fs::path> chains_beside(const fs::path& index) {
  const std::string stem = index.stem().string();
  if (index.extension() == ".ind") return {fs::path(index).replace_extension(".out")};
  if (!core::lower_case(stem).ends_with("index")) return {};
  std::vector<fs::path> chains;
  for (const char* word : {"chain", ""}) {
    for (int number = 1;; ++number) {
      const fs::path chain = index.parent_path() / fmt::format("{}{}{}{}", stem.substr(0, stem.size() - 5), word,
                                                               number, index.extension().string());
      if (!fs::exists(chain)) break;
      chains.push_back(chain);
    }
    if (!chains.empty()) break;
  }
  return chains;
}

std::optional<fs::path> index_beside(const fs::path& chain) {
  std::string stem = chain.stem().string();
  if (const fs::path index = fs::path(chain).replace_extension(".ind"); chain.extension() == ".out") {
    return fs::exists(index) ? std::optional(index) : std::nullopt;
  }
  if (stem.empty() || !core::is_digit(stem.back())) return {};
  stem.erase(stem.find_last_not_of("0123456789") + 1);
  if (stem.ends_with("chain")) stem.erase(stem.size() - 5);
  for (const char* word : {"index", "Index"}) {
    const fs::path index = chain.parent_path() / (stem + word + chain.extension().string());
    if (fs::exists(index)) return index;
  }
  return {};
}

/// Empty if the first line is no entry.
std::vector<CodaEntry> read_coda_index(const fs::path& path) {
  TextFile file(path, "");
  std::vector<CodaEntry> entries;
  for (Fields cells; file.next();) {
    if (core::trimmed(file.line()).empty()) continue;
    const bool has_three = split_fields(file.line(), ' ', cells) && cells.size() == 3;
    const double first = has_three ? core::parse_number(cells[1]).value_or(0) : 0;
    const double last = has_three ? core::parse_number(cells[2]).value_or(0) : 0;
    if (!(first >= 1 && last >= first && last < 1e15)) {
      if (entries.empty()) return {};
      file.fail("a line of a CODA index must hold a name, its first line and its last");
    }
    entries.push_back({cells[0], static_cast<std::size_t>(first), static_cast<std::size_t>(last)});
    if (entries.back().last - entries.back().first != entries[0].last - entries[0].first) {
      file.fail(fmt::format("`{}` and `{}` have different numbers of draws; monitor them over the same iterations",
                            cells[0], entries[0].name));
    }
  }
  return entries;
}

core::Vector read_coda_values(const fs::path& path) {
  TextFile file(path, "");
  core::Vector values;
  for (Fields cells; file.next();) {
    if (core::trimmed(file.line()).empty()) continue;
    const bool has_two = split_fields(file.line(), ' ', cells) && cells.size() == 2;
    const auto value = has_two ? core::parse_number(cells[1]) : std::nullopt;
    if (!value) file.fail("a line of a CODA chain must hold an iteration and a finite value");
    values.push_back(*value);
  }
  return values;
}

}  // namespace

std::optional<Table> read_coda(const fs::path& file) {
  const std::optional<fs::path> sibling = index_beside(file);
  const fs::path index = sibling.value_or(file);
  const std::vector<fs::path> chains = sibling ? std::vector{file} : chains_beside(index);
  if (chains.empty()) return {};
  const std::vector<CodaEntry> entries = read_coda_index(index);
  if (entries.empty()) return {};

  core::Vector numbers;
  std::vector<core::Vector> columns(entries.size());
  for (std::size_t chain = 0; chain < chains.size(); ++chain) {
    const core::Vector values = read_coda_values(chains[chain]);
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const auto& [name, first, last] = entries[k];
      if (last > values.size()) {
        throw InputError(fmt::format("{} has {}, and {} puts `{}` at lines {} to {}; they are not of one run",
                                     chains[chain].string(), core::counted(values.size(), "line"), index.string(), name,
                                     first, last));
      }
      columns[k].insert(columns[k].end(), values.data() + first - 1, values.data() + last);
    }
    numbers.resize(columns[0].size(), static_cast<double>(chain + 1));
  }
  std::vector<Column> named = {{"chain", std::move(numbers)}};
  for (std::size_t k = 0; k < entries.size(); ++k) named.emplace_back(entries[k].name, std::move(columns[k]));
  Table draws(std::move(named));
  draws.set_source(file.string());
  return draws;
}

}  // namespace lapwing::io
