#include "core/likeness.hpp"

#include <algorithm>

#include "core/strings.hpp"
#include "core/text.hpp"

namespace lapwing::core {

std::string unaccented(std::string_view text) {
  // The letter under each character from U+00C0 to U+017F.
  constexpr std::string_view bases =
      "aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnooooo/ouuuuyty"
      "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkklllllll"
      "lllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
  static_assert(bases.size() == 192);
  std::string plain;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const auto lead = static_cast<unsigned char>(text[k]);
    const bool accented = lead >= 0xC3 && lead <= 0xC5 && k + 1 < text.size();
    plain += accented ? bases[(lead - 0xC3U) * 64 + (static_cast<unsigned char>(text[++k]) & 0x3FU)] : text[k];
  }
  return lower_case(plain);
}

bool differ_by_a_slip(std::string_view one, std::string_view other) {
  const std::size_t start = std::ranges::mismatch(one, other).in1 - one.begin();
  one.remove_prefix(start);
  other.remove_prefix(start);
  while (!one.empty() && !other.empty() && one.back() == other.back()) {
    one.remove_suffix(1);
    other.remove_suffix(1);
  }
  if (std::ranges::any_of(one, is_digit) || std::ranges::any_of(other, is_digit)) return false;
  const bool swapped = one.size() == 2 && other.size() == 2 && one[0] == other[1] && one[1] == other[0];
  return swapped || std::max(one.size(), other.size()) == 1;
}

bool has_lost_digits(std::string_view id) {
  const std::size_t at = std::min(id.find("E+"), id.find("e+"));
  if (at == std::string_view::npos || !parse_number(id)) return false;
  // Below 1e+10 it is R that writes round numbers so, and it loses nothing.
  const double exponent = parse_number(id.substr(at + 2)).value_or(0);
  return exponent >= 10 && static_cast<double>(std::ranges::count_if(id.substr(0, at), is_digit)) <= exponent;
}

}  // namespace lapwing::core
