#include "io/tables/unicode.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

namespace lapwing::io {
namespace {

/// A character that stands for one or two others. Composing restores the `composites`, and never the replaced ones.
struct Composite {
  char32_t code;
  char32_t first;
  char32_t second = 0;
};
/// The combining class of the characters from `first` to the next run.
struct ClassRun {
  char32_t first;
  int value;
};

#include "io/tables/unicode_table.inc"

int combining_class(char32_t code) {
  return (std::ranges::upper_bound(class_runs, code, {}, &ClassRun::first) - 1)->value;
}

/// Korean syllables stay whole, since they would only be put together again.
void append_decomposed(char32_t code, std::u32string& text) {
  for (const auto table : {std::span<const Composite>(composites), std::span<const Composite>(replaced_composites)}) {
    const auto found = std::ranges::lower_bound(table, code, {}, &Composite::code);
    if (found == table.end() || found->code != code) continue;
    append_decomposed(found->first, text);
    if (found->second != 0) append_decomposed(found->second, text);
    return;
  }
  text += code;
}

/// 0 if the two do not compose.
char32_t composite_of(char32_t first, char32_t second) {
  constexpr char32_t syllable = 0xAC00, lead = 0x1100, vowel = 0x1161, tail = 0x11A7;
  constexpr char32_t leads = 19, vowels = 21, tails = 28;
  if (first - lead < leads && second - vowel < vowels) {
    return syllable + ((first - lead) * vowels + second - vowel) * tails;
  }
  if (first - syllable < leads * vowels * tails && (first - syllable) % tails == 0 && second - tail - 1 < tails - 1) {
    return first + second - tail;
  }
  constexpr auto parts = [](const Composite& composite) { return std::pair(composite.first, composite.second); };
  static const auto by_parts = [&] {
    auto sorted = composites;
    std::ranges::sort(sorted, {}, parts);
    return sorted;
  }();
  const auto found = std::ranges::lower_bound(by_parts, std::pair(first, second), {}, parts);
  return found != by_parts.end() && parts(*found) == std::pair(first, second) ? found->code : 0;
}

}  // namespace

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t length = std::countl_one(lead);
  if (length == 0) return {lead, 1};
  if (length == 1 || length > 4 || length > text.size()) return {};
  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char next : text.substr(1, length - 1)) {
    if (next >> 6U != 2) return {};
    code = code << 6U | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least = {0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < least[length - 2] || code > 0x10FFFF || surrogate ? Character() : Character{code, length};
}

void append_utf8(char32_t code, std::string& text) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((more == 0 ? 0 : 0xFF80U >> more) | code >> 6 * more);
  for (unsigned k = more; k-- > 0;) text += static_cast<char>(0x80U | (code >> 6 * k & 0x3FU));
}

std::u32string canonically_composed(std::u32string_view text) {
  std::u32string parts;
  for (const char32_t code : text) append_decomposed(code, parts);
  const auto is_starter = [](char32_t code) { return combining_class(code) == 0; };
  for (auto end = parts.begin(); end != parts.end();) {
    const auto marks = std::find_if_not(end, parts.end(), is_starter);
    end = std::find_if(marks, parts.end(), is_starter);
    std::ranges::stable_sort(marks, end, {}, combining_class);
  }
  std::u32string result;
  std::size_t starter = std::u32string::npos;
  for (const char32_t code : parts) {
    const int value = combining_class(code);
    const bool reaches =
        starter < result.size() && (starter + 1 == result.size() || combining_class(result.back()) < value);
    if (const char32_t both = reaches ? composite_of(result[starter], code) : 0) {
      result[starter] = both;
      continue;
    }
    if (value == 0) starter = result.size();
    result += code;
  }
  return result;
}

}  // namespace lapwing::io
