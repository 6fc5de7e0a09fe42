#include "core/join.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_map>
#include <unordered_set>

#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing::core {
namespace {

using Ids = std::vector<std::string>;

std::string without_blanks(std::string_view text) {
  std::string kept;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text.substr(k).starts_with("\u00a0")) {
      ++k;
    } else if (text[k] != ' ' && text[k] != '\t') {
      kept += text[k];
    }
  }
  return kept;
}

/// Lowers the capitals of ASCII and Latin-1.
std::string lower_case_latin(std::string_view text) {
  std::string lower(text);
  for (std::size_t k = 0; k < lower.size(); ++k) {
    const auto byte = static_cast<unsigned char>(lower[k]);
    const bool accented = k > 0 && lower[k - 1] == '\xc3' && byte >= 0x80 && byte <= 0x9e && byte != 0x97;
    if (accented || (byte >= 'A' && byte <= 'Z')) lower[k] = static_cast<char>(byte + 0x20);
  }
  return lower;
}

std::string without_zeros(std::string_view text) {
  return std::string(text.substr(std::min(text.find_first_not_of('0'), text.size())));
}

/// Writes `1001.0` and `1e+05` as whole numbers, and leaves `01001` alone.
std::string without_decimals(std::string_view text) {
  const auto number = parse_number(text);
  return number && text.find_first_of(".eE") != std::string_view::npos ? number_text(*number) : std::string(text);
}

std::string as_number(std::string_view text) { return without_zeros(without_decimals(text)); }

std::string letters_and_digits(std::string_view text) {
  std::string kept = lower_case_latin(text);
  std::erase_if(kept, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return kept;
}

/// A way in which ids get changed, and a form of them that it does not change.
struct Mishap {
  std::string (*invariant)(std::string_view);
  std::string_view cause;
};

constexpr std::array<Mishap, 7> mishaps = {{
    {without_zeros, "leading zeros were lost; store the ids as text, padded with zeros"},
    {without_decimals, "the ids were written as decimal numbers; store them as text"},
    {as_number, "the ids were written as decimal numbers, and leading zeros were lost; store them as text"},
    {lower_case_latin, "they differ in letter case; write them alike"},
    {without_blanks, "they differ in blanks; write them alike"},
    {folded, "they differ in letter case and blanks; write them alike"},
    {letters_and_digits, "they differ in punctuation or accents; write them alike"},
}};

/// The distinct ids of `these` that are not in `others`, in order.
Ids unmatched(std::span<const std::string> these, std::span<const std::string> others) {
  std::unordered_set<std::string_view> seen(others.begin(), others.end());
  Ids alone;
  for (const std::string& id : these) {
    if (seen.insert(id).second) alone.push_back(id);
  }
  std::ranges::sort(alone, label_less);
  return alone;
}

/// The mishap that explains the most strays, with an example; empty if none explains any.
std::string likely_cause(const Ids& strays, std::span<const std::string> ids) {
  std::string best;
  std::size_t most = 0;
  for (const auto& [invariant, cause] : mishaps) {
    std::unordered_map<std::string, std::string_view> known;
    for (const std::string& id : ids) known.try_emplace(invariant(id), id);
    known.erase("");
    std::size_t explained = 0;
    std::string example;
    for (const std::string& stray : strays) {
      const auto found = known.find(invariant(stray));
      if (found == known.end()) continue;
      if (explained++ == 0) example = fmt::format("`{}` looks like `{}`: {}", stray, found->second, cause);
    }
    if (explained > most) best = example;
    most = std::max(most, explained);
  }
  return best;
}

/// The name of another column whose cells are all among the ids, and are as varied as those of `column`.
std::string matching_column(const Table& data, const std::unordered_map<std::string_view, int>& places,
                            std::size_t distinct) {
  for (const Column& other : data.columns()) {
    std::unordered_set<int> seen;
    std::size_t row = 0;
    for (; row < other.size(); ++row) {
      const auto found = places.find(other.text(row));
      if (found == places.end()) break;
      seen.insert(found->second);
    }
    if (row == other.size() && seen.size() >= distinct) return other.name();
  }
  return {};
}

}  // namespace

std::string folded(std::string_view text) { return lower_case_latin(without_blanks(text)); }

std::string diagnose_join(std::span<const std::string> left, const std::string& left_name,
                          std::span<const std::string> right, const std::string& right_name) {
  constexpr std::size_t shown = 5;
  const Ids strays = unmatched(left, right);
  const Ids unused = unmatched(right, left);
  std::string text = fmt::format("{} of the {} ids in {} {} not in {}: {}", strays.size(), unmatched(left, {}).size(),
                                 left_name, strays.size() == 1 ? "is" : "are", right_name, listed(strays, shown));
  if (!unused.empty()) {
    text += fmt::format("; {} of its {} ids {} no partner: {}", unused.size(), unmatched(right, {}).size(),
                        unused.size() == 1 ? "has" : "have", listed(unused, shown));
  }
  const std::string cause = likely_cause(strays, right);
  return text + "; " + (cause.empty() ? "ids are matched as text, so both sides must use the same codes" : cause);
}

std::vector<int> join_ids(const Table& data, const std::string& column, std::span<const std::string> ids,
                          const std::string& owner) {
  const Column& cells = data[column];
  std::unordered_map<std::string_view, int> places(2 * ids.size());
  for (std::size_t k = 0; k < ids.size(); ++k) places.emplace(ids[k], static_cast<int>(k));
  std::vector<int> joined(cells.size());
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (cells.is_missing(row)) throw InputError(fmt::format("{}: the id `{}` is missing", data.where(row), column));
    const auto found = places.find(cells.text(row));
    if (found != places.end()) {
      joined[row] = found->second;
      continue;
    }
    Ids given;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (!cells.is_missing(k)) given.push_back(cells.text(k));
    }
    const std::string other = matching_column(data, places, unmatched(given, {}).size());
    throw InputError(fmt::format("{}: {}{}", data.where(row),
                                 diagnose_join(given, "column `" + column + '`', ids, owner),
                                 other.empty() ? "" : fmt::format(" (column `{}` does match)", other)));
  }
  return joined;
}

}  // namespace lapwing::core
