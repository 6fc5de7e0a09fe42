#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <optional>
#include <utility>

#include "os/os.hpp"
#include "os/windows/api.hpp"

namespace lapwing::os {
namespace {

// Windows numbers these as code pages, but converts none of them.
constexpr UINT utf16le = 1200;
constexpr UINT utf16be = 1201;
constexpr UINT utf32le = 12000;
constexpr UINT utf32be = 12001;

/// 0 if the name is unknown.
UINT code_page_of(std::string_view encoding) {
  std::string name;
  for (const char c : encoding) {
    if (c != '-' && c != '_') name += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  using Named = std::initializer_list<std::pair<std::string_view, UINT>>;
  for (const auto& [known, page] : Named{
           {"utf8", CP_UTF8},    {"utf16", utf16le},  {"utf16le", utf16le}, {"utf16be", utf16be}, {"utf32le", utf32le},
           {"utf32be", utf32be}, {"ascii", 20127},    {"latin1", 28591},    {"latin2", 28592},    {"latin9", 28605},
           {"shiftjis", 932},    {"sjis", 932},       {"gbk", 936},         {"gb2312", 936},      {"gb18030", 54936},
           {"euckr", 949},       {"big5", 950},       {"eucjp", 20932},     {"koi8r", 20866},     {"koi8u", 21866},
           {"tis620", 874},      {"macintosh", 10000}}) {
    if (name == known) return page;
  }
  for (const auto& [prefix, base] : Named{{"windows", 0}, {"cp", 0}, {"ibm", 0}, {"iso8859", 28590}}) {
    UINT number = 0;
    const char* end = name.data() + name.size();
    if (name.starts_with(prefix) && std::from_chars(name.data() + prefix.size(), end, number).ptr == end &&
        number > 0 && IsValidCodePage(base + number) != 0) {
      return base + number;
    }
  }
  return 0;
}

std::optional<std::wstring> from_units(std::string_view bytes, std::size_t width, bool big_endian) {
  if (bytes.size() % width != 0) return std::nullopt;
  std::wstring wide;
  for (; !bytes.empty(); bytes.remove_prefix(width)) {
    char32_t unit = 0;
    for (std::size_t k = 0; k < width; ++k) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? k : width - 1 - k]);
    }
    if (unit > 0x10FFFF) return std::nullopt;
    if (unit > 0xFFFF) wide += static_cast<wchar_t>(0xD800 + ((unit - 0x10000) >> 10U));
    wide += static_cast<wchar_t>(unit > 0xFFFF ? 0xDC00 + (unit & 0x3FFU) : unit);
  }
  return wide;
}

class CodePage final : public Converter {
 public:
  explicit CodePage(UINT page) : page_(page) {}

  // Windows does not say where a conversion failed, so the ends at which a character may be unfinished are tried.
  bool convert(std::string& bytes, std::string& text) override {
    constexpr std::size_t longest_unfinished = 3;
    for (std::size_t left = 0; left <= std::min(longest_unfinished, bytes.size()); ++left) {
      if (const auto whole = decoded(std::string_view(bytes).substr(0, bytes.size() - left))) {
        text += *whole;
        bytes.erase(0, bytes.size() - left);
        return left == 0 || !is_single_byte();
      }
    }
    return false;
  }

 private:
  bool is_single_byte() const {
    CPINFO about{};
    return GetCPInfo(page_, &about) != 0 && about.MaxCharSize == 1;
  }

  std::optional<std::wstring> widened(std::string_view bytes) const {
    if (page_ == utf16le || page_ == utf16be) return from_units(bytes, 2, page_ == utf16be);
    if (page_ == utf32le || page_ == utf32be) return from_units(bytes, 4, page_ == utf32be);
    std::wstring wide(bytes.size(), 0);
    wide.resize(MultiByteToWideChar(page_, MB_ERR_INVALID_CHARS, bytes.data(), bytes.size(), wide.data(), wide.size()));
    // Windows makes control characters of the bytes that its own code pages leave undefined.
    const auto is_undefined = [&](wchar_t c) { return page_ >= 1250 && page_ <= 1258 && c >= 0x80 && c < 0xA0; };
    if (std::ranges::any_of(wide, is_undefined)) return std::nullopt;
    return wide;
  }

  std::optional<std::string> decoded(std::string_view bytes) const {
    if (bytes.empty()) return std::string();
    std::string text = utf8_of(widened(bytes).value_or(L""));
    if (text.empty()) return std::nullopt;
    return text;
  }

  UINT page_;
};

}  // namespace

// Empty if a surrogate lacks its partner.
std::string utf8_of(std::wstring_view wide) {
  std::string text(3 * wide.size(), 0);
  text.resize(WideCharToMultiByte(CP_UTF8, WC_ERR_INVALID_CHARS, wide.data(), wide.size(), text.data(), text.size(),
                                  nullptr, nullptr));
  return text;
}

std::unique_ptr<Converter> converter_from(const std::string& encoding) {
  const UINT page = code_page_of(encoding);
  return page == 0 ? nullptr : std::make_unique<CodePage>(page);
}

}  // namespace lapwing::os

// libstdc++ spells a path in UTF-8, but reads text into one through mbrtowc(), and the old C run time has no UTF-8
// locale. So the program is linked with this in its place. It knows the letters that take one UTF-16 unit.
extern "C" std::size_t __wrap_mbrtowc(wchar_t* letter, const char* bytes, std::size_t size, void* /*state*/) {
  if (bytes == nullptr) return 0;
  if (size == 0) return static_cast<std::size_t>(-2);
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : 3;
  if (length > size) return static_cast<std::size_t>(-2);
  wchar_t found = 0;
  if (MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, bytes, length, &found, 1) != 1) {
    return static_cast<std::size_t>(-1);
  }
  if (letter != nullptr) *letter = found;
  return found == 0 ? 0 : length;
}
