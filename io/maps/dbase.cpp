#include "io/maps/dbase.hpp"

#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <stdexcept>
#include <utility>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/tables/encoding.hpp"
#include "os/os.hpp"

namespace lapwing::io {
namespace {

/// From the header's "language driver". Western European is left out: writers put it whatever their text is.
std::string encoding_of_driver(char driver) {
  using namespace std::string_view_literals;
  for (const auto& [drivers, page] :
       std::initializer_list<std::pair<std::string_view, int>>{{"\x01\x0B\x0D\x0F\x11\x15\x18\x19\x1B"sv, 437},
                                                               {"\x02\x0A\x0E\x10\x12\x14\x16\x1A\x1D\x25\x37"sv, 850},
                                                               {"\x1F\x22\x23\x40\x64\x87"sv, 852},
                                                               {"\x6B\x88"sv, 857},
                                                               {"\x24"sv, 860},
                                                               {"\x67"sv, 861},
                                                               {"\x1C\x6C"sv, 863},
                                                               {"\x08\x17\x66"sv, 865},
                                                               {"\x26\x65"sv, 866},
                                                               {"\x6A\x86"sv, 737},
                                                               {"\x50\x7C"sv, 874},
                                                               {"\x13\x7B"sv, 932},
                                                               {"\x4D\x7A"sv, 936},
                                                               {"\x4E\x79"sv, 949},
                                                               {"\x4F\x78"sv, 950},
                                                               {"\xC8"sv, 1250},
                                                               {"\xC9"sv, 1251},
                                                               {"\xCB"sv, 1253},
                                                               {"\xCA"sv, 1254},
                                                               {"\x7D"sv, 1255},
                                                               {"\x7E"sv, 1256},
                                                               {"\xCC"sv, 1257}}) {
    if (drivers.find(driver) != std::string_view::npos) return "CP" + std::to_string(page);
  }
  return {};
}

/// A .cpg file says `UTF-8`, `1252`, `ANSI 1252`, `88591` or the like.
std::string encoding_of_code_page(std::string_view code_page) {
  const std::string name = core::lower_case(core::trimmed(code_page));
  const std::string last = name.substr(name.rfind(' ') + 1);
  if (last == "65001") return "UTF-8";
  if (last.starts_with("8859")) return "ISO-8859-" + last.substr(last.starts_with("8859-") ? 5 : 4);
  return !last.empty() && core::is_digit(last[0]) ? "CP" + last : last;
}

class DbaseText {
 public:
  DbaseText(const std::string& given, std::string_view code_page, char driver) : given_(given) {
    for (const std::string& name : {given, encoding_of_code_page(code_page), encoding_of_driver(driver)}) {
      if (!converter_ && !name.empty()) converter_ = os::converter_from(name);
    }
    western_ = driver == '\x03' || (driver >= '\x57' && driver <= '\x59');
  }

  /// A field's width may have cut its last letter in two. Text that is not as the file says is left for tidy_text().
  std::string operator()(std::string_view field) const {
    field = field.substr(0, field.find('\0'));
    field = field.substr(0, field.find_last_not_of(' ') + 1);
    std::string bytes(field.substr(std::min(field.find_first_not_of(' '), field.size())));
    if (is_ascii(bytes)) return bytes;
    std::string text;
    if (converter_ ? converter_->convert(bytes, text)
                   : western_ && !is_utf8(bytes) && Decoder("WINDOWS-1252").append(bytes, text)) {
      return text;
    }
    if (!given_.empty()) throw std::runtime_error("its text is not " + given_ + "; correct the option `encoding`");
    return std::string(field);
  }

 private:
  std::string given_;
  std::unique_ptr<os::Converter> converter_;
  bool western_ = false;
};

/// Stars, question marks and a date of zeros stand for nothing.
std::string dbase_cell(char type, std::string text) {
  if (type == 'L' && text == "?") return {};
  if (type == 'D' && text.find_first_not_of('0') == std::string::npos) return {};
  if (type == 'D' && text.size() == 8 && std::ranges::all_of(text, core::is_digit)) {
    return text.substr(0, 4) + '/' + text.substr(4, 2) + '/' + text.substr(6);
  }
  if (type != 'N' && type != 'F') return text;
  if (text.starts_with('*') || core::lower_case(text).ends_with("nan")) return {};
  long long whole = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
  if (error == std::errc() && end == text.data() + text.size()) return std::to_string(whole);
  std::ranges::replace(text, ',', '.');
  const auto number = core::parse_number(text);
  return number ? core::number_text(*number) : text;
}

}  // namespace

DbaseTable read_dbase(std::string_view bytes, const std::string& encoding, std::string_view code_page) {
  LittleEndian header(bytes, 4);
  DbaseTable table{.records = static_cast<std::size_t>(header.whole(4))};
  const std::size_t header_size = header.whole(2);
  const std::size_t record_size = header.whole(2);
  const DbaseText decoded(encoding, code_page, header.take(20)[17]);
  LittleEndian records(bytes, header_size);
  if (record_size == 0 || table.records > records.left() / record_size) fail_as_damaged();

  constexpr std::size_t descriptor_size = 32;
  std::vector<std::pair<char, std::size_t>> types_and_widths;
  for (std::size_t end = 2 * descriptor_size; end <= header_size; end += descriptor_size) {
    const std::string_view descriptor = header.take(descriptor_size);
    if (descriptor[0] == '\r') break;
    const char type = descriptor[11];
    const std::string name = decoded(descriptor.substr(0, 11));
    if (std::string_view("CNFDLM").find(type) == std::string_view::npos) {
      throw std::runtime_error("its field `" + name + "` is of a kind that shapefiles do not have; export it as CSV");
    }
    table.layer.fields.push_back({name, type == 'N' || type == 'F' ? Layer::Type::real : Layer::Type::text});
    types_and_widths.emplace_back(type, static_cast<unsigned char>(descriptor[16]));
  }
  for (std::size_t record = 0; record < table.records; ++record) {
    LittleEndian cells(records.take(record_size));
    if (const bool deleted = cells.take(1) == "*"; deleted) continue;
    table.layer.feature_ids.push_back(static_cast<long long>(record));
    for (std::size_t k = 0; k < types_and_widths.size(); ++k) {
      const auto [type, width] = types_and_widths[k];
      table.layer.fields[k].cells.push_back(dbase_cell(type, decoded(cells.take(width))));
    }
  }
  return table;
}

}  // namespace lapwing::io
