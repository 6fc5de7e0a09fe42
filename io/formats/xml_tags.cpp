#include "io/formats/xml_tags.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "core/strings.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/tables/unicode.hpp"

namespace lapwing::io {
namespace {

/// Takes the text up to a mark, and drops the mark.
std::string_view take_until(std::string_view& rest, std::string_view mark) {
  const std::size_t end = rest.find(mark);
  if (end == std::string_view::npos) fail_as_damaged();
  const std::string_view taken = rest.substr(0, end);
  rest.remove_prefix(end + mark.size());
  return taken;
}

char32_t entity_code(std::string_view name) {
  if (name == "lt") return '<';
  if (name == "gt") return '>';
  if (name == "amp") return '&';
  if (name == "quot") return '"';
  if (name == "apos") return '\'';
  if (!name.starts_with('#')) fail_as_damaged();
  const bool hexadecimal = name.starts_with("#x");
  std::uint32_t code = 0;
  std::from_chars(name.data() + (hexadecimal ? 2 : 1), name.data() + name.size(), code, hexadecimal ? 16 : 10);
  if (code == 0 || code > 0x10FFFF) fail_as_damaged();
  return code;
}

std::string unescaped(std::string_view escaped) {
  std::string text;
  while (escaped.find('&') != std::string_view::npos) {
    text += take_until(escaped, "&");
    append_utf8(entity_code(take_until(escaped, ";")), text);
  }
  return text.append(escaped);
}

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

constexpr std::string_view literal_start = "<![CDATA[";

}  // namespace

bool XmlTags::next() {
  while (true) {
    rest_.remove_prefix(std::min(rest_.find('<'), rest_.size()));
    if (rest_.empty() && depth_ != 0) fail_as_damaged();
    if (rest_.empty()) return false;
    if (!rest_.starts_with("<!") && !rest_.starts_with("<?")) break;
    take_until(rest_, rest_.starts_with(literal_start) ? "]]>" : rest_.starts_with("<!--") ? "-->" : ">");
  }
  closing_ = rest_.starts_with("</");
  rest_.remove_prefix(closing_ ? 2 : 1);
  std::size_t end = 0;
  for (char quote = 0; end < rest_.size() && (quote != 0 || rest_[end] != '>'); ++end) {
    if (const char c = rest_[end]; c == '"' || c == '\'') quote = quote == 0 ? c : quote == c ? '\0' : quote;
  }
  if (end == rest_.size()) fail_as_damaged();
  const std::size_t name_end = rest_.find_first_of(" />\t\r\n");
  name_ = local_name(rest_.substr(0, name_end));
  attributes_ = rest_.substr(name_end, end - name_end);
  rest_.remove_prefix(end + 1);
  depth_ += closing_ ? -1 : attributes_.ends_with('/') ? 0 : 1;
  return true;
}

std::string XmlTags::attribute(std::string_view name) const {
  for (std::string_view rest = attributes_; rest.find('=') != std::string_view::npos;) {
    const std::string_view found = core::trimmed(take_until(rest, "="));
    rest.remove_prefix(std::min(rest.find_first_of("\"'"), rest.size()));
    const std::string_view quote = rest.substr(0, 1);
    rest.remove_prefix(quote.size());
    const std::string_view value = take_until(rest, quote);
    if (local_name(found) == name && !found.starts_with("xmlns")) return unescaped(value);
  }
  return {};
}

bool XmlTags::is_set(std::string_view name) const { return core::is_one_of(attribute(name), {"1", "true"}); }

std::string XmlTags::text() const {
  std::string text;
  for (std::string_view rest = rest_; !attributes_.ends_with('/');) {
    text += unescaped(take_until(rest, "<"));
    if (!rest.starts_with(literal_start.substr(1))) break;
    text += take_until(rest, "]]>").substr(literal_start.size() - 1);
  }
  return text;
}

}  // namespace lapwing::io
