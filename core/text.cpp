#include "core/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "os/numbers.hpp"

namespace lapwing::core {

std::optional<double> parse_number(std::string_view text) {
  // Most cells are short whole numbers or words, which need no general parser.
  if (text.empty() || text.front() > '9') return std::nullopt;
  std::int32_t whole = 0;
  if (const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
      error == std::errc() && stop == text.data() + text.size()) {
    return whole;
  }
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = os::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

std::string number_text(double number) {
  if (std::isnan(number)) return {};
  if (number == 0) return "0";
  std::array<char, 32> buffer{};
  const bool plain = std::abs(number) < 1e18 && std::abs(number) >= 1e-5;
  const auto format = plain ? std::chars_format::fixed : std::chars_format::scientific;
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number, format).ptr};
}

bool label_less(std::string_view left, std::string_view right) {
  const auto a = parse_number(left);
  const auto b = parse_number(right);
  if (a.has_value() != b.has_value()) return a.has_value();
  return a && *a != *b ? *a < *b : left < right;
}

std::string listed(std::span<const std::string> names, std::size_t most) {
  const std::size_t shown = std::min(names.size(), most);
  std::string text;
  for (std::size_t k = 0; k < shown; ++k) {
    if (k > 0) text += k + 1 == names.size() ? " and " : ", ";
    text += '`' + names[k] + '`';
  }
  if (shown < names.size()) text += " and " + std::to_string(names.size() - shown) + " more";
  return text;
}

}  // namespace lapwing::core
