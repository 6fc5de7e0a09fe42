#include "formula/cells.hpp"

#include <fmt/core.h>

#include <cmath>
#include <unordered_set>

#include "lapwing/error.hpp"

namespace lapwing::formula {
namespace {

/// Such as `12%`, `$1,200` or `1 200`.
bool is_dressed_number(std::string cell) {
  for (const std::string_view dress : {"%", "$", "€", "£", ",", ".", "'", " ", "\u00a0", "\u202f"}) {
    for (std::size_t at = 0; (at = cell.find(dress, at)) != std::string::npos;) cell.erase(at, dress.size());
  }
  const std::size_t sign = cell.starts_with('-') ? 1 : 0;
  return cell.size() > sign && cell.find_first_not_of("0123456789", sign) == std::string::npos;
}

}  // namespace

std::optional<double> truth_value(std::string_view cell) {
  if (cell == "TRUE" || cell == "True" || cell == "true") return 1;
  if (cell == "FALSE" || cell == "False" || cell == "false") return 0;
  return std::nullopt;
}

std::optional<double> cell_truth(std::string_view cell) {
  return truth_value(cell == "T" ? "TRUE" : cell == "F" ? "FALSE" : cell);
}

core::Vector numeric_cells(const Table& data, const Column& column, std::string_view cure) {
  core::Vector numbers(column.numbers().begin(), column.numbers().end());
  if (column.is_numeric()) return numbers;
  std::vector<std::size_t> words;
  std::vector<std::size_t> truths;
  bool has_number = false;
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    has_number = has_number || !std::isnan(numbers[row]);
    if (!std::isnan(numbers[row]) || column.is_missing(row)) continue;
    const auto truth = cell_truth(column.text(row));
    (truth ? truths : words).push_back(row);
    if (truth) numbers[row] = *truth;
  }
  if (words.empty() && has_number) words = truths;
  if (words.empty()) return numbers;
  throw InputError(
      fmt::format("{}: `{}` in column `{}` is not a number{}; correct it, or leave it empty if it is missing{}",
                  data.where(words[0]), column.text(words[0]), column.name(),
                  words.size() > 1 ? fmt::format(", nor are {} more cells", words.size() - 1) : "", cure));
}

// Either most cells are numbers, or most distinct cells are, as when one word stands for many missing values.
bool is_meant_as_numbers(const Column& column) {
  if (column.is_numeric() || column.is_factor()) return column.is_numeric();
  std::unordered_set<std::string> numbers;
  std::unordered_set<std::string> words;
  std::ptrdiff_t lead = 0;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (column.is_missing(row)) continue;
    std::string cell = column.text(row);
    const bool number = !words.contains(cell) && (!std::isnan(column.numbers()[row]) || is_dressed_number(cell));
    lead += number ? 1 : -1;
    (number ? numbers : words).insert(std::move(cell));
  }
  return lead >= 0 || numbers.size() > words.size();
}

}  // namespace lapwing::formula
