#include "core/printing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace lapwing::core {
namespace {

std::size_t letters_in(std::string_view utf8) {
  return std::count_if(utf8.begin(), utf8.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string brief(double number, int digits) {
  if (std::isnan(number)) return "-";
  if (number == 0) return "0";
  const double size = std::abs(number);
  if (size < 1e-4 || size >= 1e7) return fmt::format("{:.{}e}", number, std::max(digits - 2, 0));
  return fmt::format("{:.{}f}", number, std::max(digits - 1 - static_cast<int>(std::floor(std::log10(size))), 0));
}

std::string brief_time(double seconds) {
  return seconds < 1 ? brief(1000 * seconds, 2) + " ms" : brief(seconds, 2) + " s";
}

std::string aligned(const std::vector<std::vector<std::string>>& rows, std::size_t left) {
  std::vector<std::size_t> widths;
  for (const auto& cells : rows) {
    widths.resize(std::max(widths.size(), cells.size()));
    for (std::size_t k = 0; k < cells.size(); ++k) widths[k] = std::max(widths[k], letters_in(cells[k]));
  }
  std::string text;
  for (const auto& cells : rows) {
    std::string line;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const std::string padding(widths[k] - letters_in(cells[k]), ' ');
      line += "  " + (k < left ? cells[k] + padding : padding + cells[k]);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string paragraph(std::string_view title, const Value& texts) {
  std::string text = texts.items().empty() ? "" : fmt::format("\n{}\n", title);
  for (const Value& line : texts.items()) text += fmt::format("  {}\n", line.text());
  return text;
}

}  // namespace lapwing::core
