#include "io/tables/unicode.hpp"

#include <catch2/catch.hpp>

#include "io/tables/encoding.hpp"

namespace lapwing::io {

// The examples of Unicode Standard Annex 15, then Vietnamese and Korean.
TEST_CASE("text is composed as Unicode says") {
  const auto composes = [](std::u32string_view from, std::u32string_view to) {
    return canonically_composed(from) == to;
  };
  CHECK(composes(U"\u212B", U"\u00C5"));
  CHECK(composes(U"\u2126", U"\u03A9"));
  CHECK(composes(U"s\u0323\u0307", U"\u1E69"));
  CHECK(composes(U"\u1E0B\u0323", U"\u1E0D\u0307"));
  CHECK(composes(U"q\u0307\u0323", U"q\u0323\u0307"));
  CHECK(composes(U"\u0958", U"\u0915\u093C"));
  CHECK(composes(U"\u0301a\u0305\u0301", U"\u0301a\u0305\u0301"));
  CHECK(composes(U"Vie\u0302\u0323t", U"Vi\u1EC7t"));
  CHECK(composes(U"\u1109\u1165\u110B\u116E\u11AF", U"\uC11C\uC6B8"));
}

TEST_CASE("UTF-8 is read and written as the system's converter does") {
  Decoder system("UTF-32BE");
  for (char32_t code = 1; code <= 0x10FFFF; code += code == 0xD7FF ? 0x801 : code < 0x10100 ? 1 : 251) {
    std::string expected;
    system.append(std::string{0, static_cast<char>(code >> 16), static_cast<char>(code >> 8), static_cast<char>(code)},
                  expected);
    std::string text;
    append_utf8(code, text);
    if (text != expected || first_character(text).code != code) FAIL(static_cast<unsigned>(code));
  }
  for (const char* bytes : {"\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\x80", "\xC3", "\xC3z"}) {
    CHECK_FALSE(is_utf8(bytes));
  }
}

TEST_CASE("a character that is split between two blocks is decoded whole") {
  const auto decoded = [](const char* encoding, std::string_view bytes) {
    Decoder decoder(encoding);
    std::string text;
    for (const char& byte : bytes) REQUIRE(decoder.append({&byte, 1}, text));
    CHECK_FALSE(decoder.is_mid_character());
    return text;
  };
  CHECK(decoded("SHIFT_JIS", "\x93\x8C\x8B\x9E") == "東京");
  CHECK(decoded("UTF-16LE", "\x40\xD8\x0B\xDC") == "\U0002000B");
  CHECK(decoded("windows-1250", "\xA3\xF3\x64\x9F") == "Łódź");
  CHECK(decoded("ISO-8859-2", "\xA3") == "Ł");
  std::string text;
  CHECK_FALSE(Decoder("WINDOWS-1252").append("a\x81", text));
}

}  // namespace lapwing::io
