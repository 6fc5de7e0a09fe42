// The cells of a BIFF8 workbook, as Microsoft's [MS-XLS] gives its records.

#include <algorithm>
#include <map>
#include <set>

#include "core/calendar.hpp"
#include "core/strings.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/formats/stored_tables.hpp"
#include "io/formats/workbook.hpp"
#include "io/tables/encoding.hpp"

namespace lapwing::io {
namespace {

enum class Record : std::uint16_t {
  formula = 0x06,
  end = 0x0A,
  date_1904 = 0x22,
  password = 0x2F,
  continuation = 0x3C,
  sheet_name = 0x85,
  many_short_numbers = 0xBD,
  rich_text = 0xD6,
  style = 0xE0,
  shared_texts = 0xFC,
  shared_text = 0xFD,
  number = 0x203,
  text = 0x204,
  truth_or_error = 0x205,
  formula_text = 0x207,
  row = 0x208,
  short_number = 0x27E,
  format = 0x41E,
  begin = 0x809
};

/// An RK number is a 30-bit integer or the top of a double, perhaps in hundredths.
double rk_value(std::uint64_t bits) {
  const double value =
      (bits & 2U) != 0 ? static_cast<std::int32_t>(bits) >> 2 : std::bit_cast<double>(bits >> 2U << 34U);
  return (bits & 1U) != 0 ? value / 100 : value;
}

std::string truth_or_error_text(std::uint64_t value, bool is_error) {
  if (!is_error) return value == 0 ? "FALSE" : "TRUE";
  return value == 0x2A ? "#N/A" : value == 0x07 ? "#DIV/0!" : value == 0x17 ? "#REF!" : "#VALUE!";
}

class XlsReader {
 public:
  explicit XlsReader(std::string source) : source_(std::move(source)) {}

  std::vector<Worksheet> read(std::string_view stream) && {
    for (LittleEndian records(stream); records.left() >= 4;) {
      const std::size_t offset = stream.size() - records.left();
      const auto type = static_cast<Record>(records.whole(2));
      std::string body(records.take(records.whole(2)));
      std::vector<std::size_t> joints;
      while (records.left() >= 4 && static_cast<Record>(LittleEndian(records).whole(2)) == Record::continuation) {
        records.take(2);
        joints.push_back(body.size());
        body += records.take(records.whole(2));
      }
      left_at_joints_.clear();
      for (const std::size_t joint : joints) left_at_joints_.insert(body.size() - joint);
      LittleEndian in(body);
      if (type == Record::begin && depth_++ == 0 && sheet_at_.contains(offset)) {
        sheet_.emplace(Worksheet{sheet_at_[offset], {source_, 0}});
      } else if (type == Record::end && depth_ > 0 && --depth_ == 0 && sheet_) {
        finish_sheet();
      } else if (depth_ == 1) {  // charts lie deeper
        sheet_ ? read_cells(type, in) : read_settings(type, in);
      }
    }
    if (depth_ > 0 || sheets_.size() < sheet_at_.size()) fail_as_damaged();
    return std::move(sheets_);
  }

 private:
  /// Letters are one byte or two, and say so again where they run on into another record.
  std::string read_text(LittleEndian& in, std::size_t length_size = 2) {
    const auto length = in.whole(length_size);
    auto flags = in.whole(1);
    const auto styling = (flags & 8U) != 0 ? 4 * in.whole(2) : 0;
    const auto phonetics = (flags & 4U) != 0 ? in.whole(4) : 0;
    std::string wide;
    while (wide.size() < 2 * length) {
      if (left_at_joints_.contains(in.left())) flags = in.whole(1);
      wide += in.take(1);
      wide += (flags & 1U) != 0 ? in.take(1)[0] : '\0';
    }
    in.take(styling + phonetics);
    std::string text;
    if (!utf16_.append(wide, text) || utf16_.is_mid_character()) fail_as_damaged();
    return composed(core::trimmed(text));
  }

  void read_settings(Record type, LittleEndian& in) {
    if (type == Record::password) throw std::runtime_error("it has a password; save it without one");
    if (type == Record::date_1904 && in.whole(2) == 1) origin_ = excel_origin_1904;
    if (type == Record::style) format_of_style_.push_back(in.whole(4) >> 16U);
    if (type == Record::format) {
      const auto number = in.whole(2);
      formats_[number] = read_text(in);
    } else if (type == Record::sheet_name) {
      const auto offset = in.whole(4);
      if (const bool is_worksheet = in.whole(2) >> 8U == 0; is_worksheet) sheet_at_[offset] = read_text(in, 1);
    } else if (type == Record::shared_texts) {
      for (in.take(8); in.left() > 0;) shared_.push_back(read_text(in));
    }
  }

  std::string shown(double value, std::size_t style) {
    const auto number = style < format_of_style_.size() ? format_of_style_[style] : 0;
    const NumberFormat format = number_format(number, formats_[number]);
    if (format.is_date) {
      if (std::string date = core::date_text(value - origin_); !date.empty()) return date;
    }
    return padded_number(value, format.width);
  }

  void put(std::string cell) {
    constexpr std::size_t most_columns = 256;
    if (column_ >= most_columns) fail_as_damaged();
    std::vector<std::string>& cells = rows_[row_];
    cells.resize(std::max(cells.size(), column_ + 1));
    cells[column_] = std::move(cell);
  }

  /// A result that is no number ends in FFFF, and its first byte says what it is. Text follows in its own record.
  void read_formula(LittleEndian& in, std::size_t style) {
    const auto bits = in.whole(8);
    const auto kind = bits & 0xFFU;
    if (bits >> 48U != 0xFFFF) return put(shown(std::bit_cast<double>(bits), style));
    if (kind == 1 || kind == 2) put(truth_or_error_text(bits >> 16U & 0xFFU, kind == 2));
    if (kind == 3) ++sheet_->empty_formulas;
  }

  void read_cells(Record type, LittleEndian& in) {
    using enum Record;
    if (type == formula_text) return put(read_text(in));
    if (type == row) {
      const auto which = in.whole(2);
      in.take(10);
      if ((in.whole(2) & 0x20U) != 0) hidden_.push_back(which);
    }
    const auto cells = {formula, many_short_numbers, rich_text,   shared_text, number,
                        text,    truth_or_error,     short_number};
    if (std::ranges::count(cells, type) == 0) return;
    row_ = in.whole(2);
    column_ = in.whole(2);
    if (type == many_short_numbers || type == short_number) {
      for (; in.left() >= 6; ++column_) {
        const auto own_style = in.whole(2);
        put(shown(rk_value(in.whole(4)), own_style));
      }
      return;
    }
    const auto own_style = in.whole(2);
    if (type == formula) return read_formula(in, own_style);
    if (type == number) return put(shown(in.real(), own_style));
    if (type == text || type == rich_text) return put(read_text(in));
    const auto value = in.whole(type == shared_text ? 4 : 1);
    if (type != shared_text) return put(truth_or_error_text(value, in.whole(1) != 0));
    if (value >= shared_.size()) fail_as_damaged();
    put(shared_[value]);
  }

  void finish_sheet() {
    std::size_t next = 0;
    for (const auto& [row, cells] : rows_) {
      if (row > next) sheet_->rows.add_row({}, row);
      sheet_->rows.add_row(cells, next = row + 1);
    }
    sheet_->hidden_rows = std::ranges::count_if(hidden_, [&](std::size_t row) { return rows_.contains(row); });
    sheets_.push_back(std::move(*sheet_));
    sheet_.reset();
    rows_.clear();
    hidden_.clear();
  }

  std::string source_;
  Decoder utf16_{"UTF-16LE"};
  double origin_ = excel_origin;
  std::map<std::size_t, std::string> sheet_at_;  // by its offset in the stream
  std::map<std::size_t, std::string> formats_;
  std::vector<std::size_t> format_of_style_;
  std::vector<std::string> shared_;
  std::vector<Worksheet> sheets_;

  int depth_ = 0;
  std::set<std::size_t> left_at_joints_;  // of the present record and its continuations
  std::optional<Worksheet> sheet_;
  std::map<std::size_t, std::vector<std::string>> rows_;
  std::vector<std::size_t> hidden_;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
};

}  // namespace

std::optional<std::vector<Worksheet>> read_xls(std::string_view bytes, const std::string& source) {
  const std::string stream = workbook_stream(bytes);
  constexpr std::uint64_t biff8 = 0x600;
  if (LittleEndian(stream, 4).whole(2) != biff8) return std::nullopt;
  return XlsReader(source).read(stream);
}

}  // namespace lapwing::io
