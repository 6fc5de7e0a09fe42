#pragma once

#include <charconv>

#ifndef __cpp_lib_to_chars
#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <string>
#include <string_view>
#ifdef __APPLE__
#include <xlocale.h>
#endif
#endif

namespace lapwing::os {

/// std::from_chars, also where it takes no double, as in the libc++ of macOS.
template <class Number>
std::from_chars_result from_chars(const char* first, const char* last, Number& number) {
  return std::from_chars(first, last, number);
}

#ifndef __cpp_lib_to_chars
inline std::from_chars_result from_chars(const char* first, const char* last, double& number) {
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  // strtod would also take blanks, a plus sign and hexadecimals.
  constexpr std::string_view letters = "0123456789.+-eEinfatyINFATY";
  const std::string text(first, std::find_if(first, last, [&](char c) { return letters.find(c) == letters.npos; }));
  char* end = nullptr;
  errno = 0;
  const double value = strtod_l(text.c_str(), &end, plain);
  if (end == text.c_str() || text.front() == '+') return {first, std::errc::invalid_argument};
  const char* stop = first + (end - text.c_str());
  if (errno == ERANGE && (value == 0 || std::isinf(value))) return {stop, std::errc::result_out_of_range};
  number = value;
  return {stop, std::errc()};
}
#endif

}  // namespace lapwing::os
