#include <fmt/core.h>

#include <algorithm>

#include "core/calendar.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/tables/fields.hpp"
#include "io/tables/numbers.hpp"
#include "io/tables/raw_table.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

struct Code {
  std::string column;  ///< Empty for every column of numbers.
  std::string token;
  std::string meaning;
};

Code parse_code(const std::string& text, const RawTable& table) {
  std::size_t at = text.rfind('=');
  if (at != std::string::npos && at > 1 && text[at - 2] == '=' && (text[at - 1] == '<' || text[at - 1] == '>')) at -= 2;
  const std::string_view meaning = at == std::string::npos ? "" : core::trimmed(std::string_view(text).substr(at + 1));
  Code code{.token = std::string(core::trimmed(std::string_view(text).substr(0, at))), .meaning = std::string(meaning)};
  if (core::is_one_of(core::lower_case(meaning), {"missing", "na", "zero"})) {
    code.meaning = meaning.size() == 4 ? "0" : "";
  } else if (std::ranges::none_of(meaning, core::is_digit)) {
    throw InputError(fmt::format(
        "the option `recode {}` should give a sign and its meaning, as in \"-=0\", \"-999=missing\" or \"*=1-4\"",
        text));
  }
  for (const RawTable::Column& column : table.columns) {
    if (column.name.empty() || !code.token.starts_with(column.name + ':')) continue;
    return {column.name, std::string(core::trimmed(code.token.substr(column.name.size() + 1))), code.meaning};
  }
  return code;
}

/// The date as 2020-03-31, if the cell is three numbers in the given order, perhaps before a time.
std::optional<std::string> iso_date(const std::string& cell, std::string_view order) {
  const std::size_t end = std::min(cell.find(' '), cell.size());
  const std::size_t mark = cell.find_first_of("/.-");
  Fields fields;
  if (mark >= end || !split_fields(std::string_view(cell).substr(0, end), cell[mark], fields) || fields.size() != 3)
    return std::nullopt;
  if (fields[0].size() == 4) order = "ymd";
  const auto part = [&](char letter) { return core::parse_number(fields[order.find(letter)]).value_or(-1e4); };
  const double year = part('y');
  const double century = year >= 100 ? 0 : year < 69 ? 2000 : 1900;  // as POSIX has it
  const auto day = core::day_number(century + year, part('m'), part('d'));
  return day ? core::date_text(*day) + cell.substr(end) : std::string();
}

}  // namespace

std::size_t translate(RawTable& table, RawTable::Column& column, const CellTest& is_sign, const std::string& meaning,
                      std::string_view authority) {
  const auto first = std::ranges::find_if(column.cells, is_sign);
  if (first == column.cells.end()) return 0;
  const auto count = std::count_if(first, column.cells.end(), is_sign);
  table.notes.push_back(
      fmt::format("in `{}`, read {} as {} in {}, {}", column.name, first->empty() ? "nothing" : core::excerpt(*first),
                  meaning.empty() ? "missing" : core::excerpt(meaning), core::counted(count, "row"), authority));
  std::replace_if(first, column.cells.end(), is_sign, meaning);
  column.levels.clear();
  return count;
}

bool holds_numbers(const RawTable::Column& column, const CellTest& is_sign) {
  const auto is_sign_or_empty = [&](const std::string& cell) { return cell.empty() || is_sign(cell); };
  return column.levels.empty() && (std::ranges::any_of(column.cells, looks_numeric) ||
                                   (!column.name.empty() && std::ranges::all_of(column.cells, is_sign_or_empty)));
}

std::vector<std::string> apply_codes(RawTable& table, const std::vector<std::string>& codes) {
  std::vector<std::string> unused;
  for (const std::string& text : codes) {
    const Code code = parse_code(text, table);
    const auto number = core::parse_number(code.token);
    const CellTest is_sign = [&](const std::string& cell) {
      const bool padded = cell.size() > 1 && cell[0] == '0' && core::is_digit(cell[1]);  // the id 0099 is not 99
      return cell == code.token || (number && !padded && core::parse_number(cell) == number);
    };
    std::size_t cells = 0;
    for (RawTable::Column& column : table.columns) {
      if (code.column.empty() ? !holds_numbers(column, is_sign) : column.name != code.column) continue;
      cells += translate(table, column, is_sign, code.meaning, "as the option `recode` says");
    }
    if (cells == 0) unused.push_back(text);
  }
  return unused;
}

void refuse_unused_codes(const RawTable& table, const std::vector<std::string>& codes, const TableOptions& options) {
  if (codes.empty() || !options.must_apply) return;
  throw InputError(
      fmt::format("the option `recode {}` matches no cell among the numbers of {}; correct it, or leave it out",
                  codes[0], table.source));
}

void rewrite_dates(RawTable& table, const std::string& order, bool must_apply) {
  if (!core::is_one_of(order, {"dmy", "mdy", "ymd"})) {
    throw InputError(fmt::format("the option `dates` is dmy, mdy or ymd, not `{}`", order));
  }
  bool found = false;
  for (RawTable::Column& column : table.columns) {
    const auto is_blank = [](const std::string& cell) { return cell.empty() || is_missing_sign(cell); };
    const auto is_date = [&](const auto& cell) { return !iso_date(cell, order).value_or("").empty(); };
    const auto has_form = [&](const auto& cell) { return is_blank(cell) || iso_date(cell, order).has_value(); };
    if (!std::ranges::all_of(column.cells, has_form) || std::ranges::none_of(column.cells, is_date)) continue;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      std::string& cell = column.cells[row];
      if (!is_blank(cell) && !is_date(cell)) {
        throw InputError(fmt::format("{}, row {}: `{}` in column `{}` is no date with the option `dates {}`",
                                     table.source, row + 1, cell, column.name, order));
      }
      cell = iso_date(cell, order).value_or("");
    }
    column.levels.clear();
    found = true;
  }
  if (!found && must_apply)
    throw InputError(
        fmt::format("the option `dates {}` fits no column of {}; correct it, or leave it out", order, table.source));
}

}  // namespace lapwing::io
