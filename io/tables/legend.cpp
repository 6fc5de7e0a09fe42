#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/tables/fields.hpp"
#include "io/tables/numbers.hpp"
#include "io/tables/raw_table.hpp"

namespace lapwing::io {
namespace {

/// What a footnote in English says that its sign means, if it says just one thing. A count that is "fewer than 5" is
/// not 0 if the column shows its zeros.
std::optional<std::string> meaning_in(std::string text, bool shows_zeros) {
  std::vector<int> numbers;
  std::ranges::replace_if(
      text, [](char c) { return !core::is_letter(c) && !core::is_digit(c) && c != '<' && c != '%'; }, ' ');
  for (std::size_t at = 0; (at = text.find('<', at)) != std::string::npos;) text.replace(at, 1, " below ");
  Fields words;
  split_fields(text, ' ', words);
  for (const std::string& word : words) {
    if (!core::is_digit(word[0])) continue;
    const double number = core::parse_number(word).value_or(1e3);
    if (number >= 1e3) return std::nullopt;
    numbers.push_back(static_cast<int>(number));
  }
  const auto says = [&](std::initializer_list<std::string_view> any) {
    return std::ranges::find_first_of(words, any) != words.end();
  };
  // Cells that are hidden to protect others, or for the size of their population, may hold any count.
  if (says({"secondary", "complementary", "population", "populations", "denominator", "denominators", "sample", "rate",
            "rates"}))
    return std::nullopt;
  if (numbers.size() == 2 && numbers[0] < numbers[1] &&
      !says({"fewer", "less", "below", "under", "rounded", "nearest"})) {
    return fmt::format("{}-{}", numbers[0], numbers[1]);
  }
  if (numbers.size() == 1 && numbers[0] > 1 && says({"fewer", "less", "below", "under"})) {
    return fmt::format("{}-{}", shows_zeros ? 1 : 0,
                       numbers[0] - (says({"than", "below", "under"}) && !says({"equal"}) ? 1 : 0));
  }
  if (!numbers.empty()) return std::nullopt;
  const bool zero = says({"nil", "zero"});
  const bool missing = says({"not"}) && says({"available", "applicable", "published", "collected"});
  if (zero && !says({"not", "non", "suppressed", "than"})) return "0";
  return missing && !zero ? std::optional<std::string>("") : std::nullopt;
}

}  // namespace

void apply_legend(RawTable& table) {
  constexpr std::size_t longest_sign = 5;
  constexpr std::size_t most_remarks = 200;
  for (std::size_t k = 0; k < std::min(table.remarks.size(), most_remarks); ++k) {
    std::string_view remark = table.remarks[k];
    for (const std::string_view opening : {"Note:", "Notes:", "Key:"}) {
      if (remark.starts_with(opening)) remark = core::trimmed(remark.substr(opening.size()));
    }
    const std::size_t end = remark.find_first_of(" =:", 1);
    if (end > longest_sign) continue;
    std::string sign(remark.substr(0, end));
    std::erase_if(sign, [](char c) { return c == '"' || c == '\''; });
    if (sign.empty() || looks_numeric(sign)) continue;
    const CellTest is_sign = [&](const std::string& cell) { return cell == sign; };
    for (RawTable::Column& column : table.columns) {
      if (std::ranges::none_of(column.cells, is_sign) || std::ranges::none_of(column.cells, looks_numeric)) continue;
      const auto meaning = meaning_in(core::lower_case(remark.substr(end)), std::ranges::count(column.cells, "0") > 0);
      // An interval is one of counts, and says nothing of the rates beside them.
      const auto is_fraction = [](const std::string& cell) {
        return cell.find('.') != std::string::npos && looks_numeric(cell);
      };
      if (!meaning || (meaning->size() > 1 && std::ranges::any_of(column.cells, is_fraction))) continue;
      translate(table, column, is_sign, *meaning, "as its footnote says: " + core::excerpt(remark));
    }
  }
}

}  // namespace lapwing::io
