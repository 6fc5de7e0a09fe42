#include "io/output/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "io/output/file.hpp"
#include "lapwing/error.hpp"
#include "os/numbers.hpp"

namespace lapwing::io {
namespace {

constexpr int significant_digits = 10;
constexpr std::array<double, 15> powers_of_ten = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};

// Rounds to an integer of ten digits and places the point, for sizes in [1e-5, 1e9). This takes a fifth of the time of
// to_chars() with a precision, which is otherwise most of the cost of writing a result.
void append_decimal(std::string& out, double size) {
  int decimals = 1;
  while (decimals + 1 < std::ssize(powers_of_ten) && size * powers_of_ten[decimals] < 1e9) ++decimals;
  auto digits = static_cast<std::uint64_t>(std::llrint(size * powers_of_ten[decimals]));
  for (; decimals > 0 && digits % 10 == 0; --decimals) digits /= 10;
  std::array<char, 24> buffer{};
  char* const end = buffer.data() + buffer.size();
  char* first = end;
  for (int place = 0; place <= decimals || digits > 0; ++place, digits /= 10) {
    if (place == decimals && place > 0) *--first = '.';
    *--first = static_cast<char>('0' + digits % 10);
  }
  out.append(first, end - first);
}

// Looking past apostrophes makes the guard reversible.
bool needs_formula_guard(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' ");
  return first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos &&
         !core::parse_number(text.substr(first));
}

void append_csv_rows(std::string& out, const Table& table, std::size_t first, std::size_t last) {
  std::vector<const double*> numbers;
  for (const Column& column : table.columns()) numbers.push_back(column.has_text() ? nullptr : column.numbers().data());
  for (std::size_t row = first; row < last; ++row) {
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      if (k > 0) out += ',';
      numbers[k] != nullptr ? append_number(out, numbers[k][row]) : append_text_cell(out, table.columns()[k].text(row));
    }
    out += '\n';
  }
}

// Takes one cell and its separator from the front of `text`. Returns whether the cell ends its line.
bool take_stored_cell(std::string_view& text, std::string& cell) {
  cell.clear();
  bool in_quotes = false;
  std::size_t at = 0;
  for (; at < text.size() && (in_quotes || (text[at] != ',' && text[at] != '\n')); ++at) {
    if (text[at] == '"') {
      if (!in_quotes && at > 0) cell += '"';
      in_quotes = !in_quotes;
    } else if (in_quotes || text[at] != '\r') {
      cell += text[at];
    }
  }
  const bool ends_line = at == text.size() || text[at] == '\n';
  text.remove_prefix(std::min(at + 1, text.size()));
  if (cell.starts_with('\'') && needs_formula_guard(cell)) cell.erase(0, 1);
  return ends_line;
}

struct StoredColumn {
  std::string name;
  const Value* type = nullptr;
  std::vector<std::string> cells;
  std::vector<double> numbers;

  // Returns whether the cell suits the column.
  bool add(const std::string& cell) {
    if (!type->is_null()) {
      cells.push_back(cell);
      return true;
    }
    const char* end = cell.data() + cell.size();
    return os::from_chars(cell.data(), end, numbers.emplace_back(core::not_a_number)).ptr == end;
  }

  Column finished() {
    if (type->is_null()) return {name, std::move(numbers)};
    if (type->kind() == Value::Kind::text) return {name, std::move(cells)};
    return Column::factor(name, std::move(cells), core::mapped(type->items(), &Value::text));
  }
};

}  // namespace

void append_text_cell(std::string& out, std::string_view text) {
  const bool quoted = text.find_first_of(",\"\r\n;\t") != std::string_view::npos;
  if (quoted) out += '"';
  if (needs_formula_guard(text)) out += '\'';
  for (const char letter : text) out.append(letter == '"' ? 2 : 1, letter);
  if (quoted) out += '"';
}

void append_number(std::string& out, double number) {
  if (std::isnan(number)) return;
  const double size = std::abs(number);
  if (size >= 1e-5 && size < 1e9) {
    if (number < 0) out += '-';
    append_decimal(out, size);
  } else if (std::isinf(number)) {
    out += number < 0 ? "-Inf" : "Inf";
  } else if (size < 1e18 && size == std::floor(size)) {
    out += core::number_text(number);
  } else {
    std::array<char, 32> buffer{};
    char* const first = buffer.data();
    out.append(first,
               std::to_chars(first, first + buffer.size(), number, std::chars_format::general, significant_digits).ptr);
  }
}

void write_csv(const Table& table, const std::filesystem::path& file, int threads) {
  OutputFile output(file);
  std::string header;
  for (const Column& column : table.columns()) {
    if (&column != &table.columns().front()) header += ',';
    append_text_cell(header, column.name());
  }
  output.append(header + '\n');

  constexpr std::size_t cells_in_piece = 1 << 16;
  const std::size_t rows_in_piece = 1 + cells_in_piece / (1 + table.columns().size());
  std::vector<std::string> pieces(table.rows() > rows_in_piece ? 4 * core::worker_count(threads) : 1);
  for (std::size_t start = 0; start < table.rows(); start += rows_in_piece * pieces.size()) {
    core::parallel_for(core::count(pieces), threads, [&](core::Index k, int) {
      const std::size_t first = start + k * rows_in_piece;
      std::string piece = std::move(pieces[k]);  // Neighbouring strings share a cache line.
      piece.clear();
      append_csv_rows(piece, table, first, std::min(first + rows_in_piece, table.rows()));
      pieces[k] = std::move(piece);
    });
    for (const std::string& piece : pieces) output.append(piece);
  }
  output.finish();
}

Value text_columns(const Table& table) {
  Value types = Value::object();
  for (const Column& column : table.columns()) {
    if (column.is_factor()) {
      types.set(column.name(), column.levels());
    } else if (column.has_text()) {
      types.set(column.name(), "text");
    }
  }
  return types;
}

Table read_stored_csv(const std::filesystem::path& file, const Value& text_columns) {
  const std::string bytes = file_bytes(file);
  std::string_view rest = bytes;
  std::string cell;
  std::vector<StoredColumn> stored;
  for (bool ended = bytes == "\n"; !ended;) {
    ended = take_stored_cell(rest, cell);
    stored.push_back({.name = cell, .type = &text_columns[cell]});
  }
  for (std::size_t row = 1; !rest.empty() && !stored.empty(); ++row) {
    for (StoredColumn& column : stored) {
      if (take_stored_cell(rest, cell) != (&column == &stored.back()) || !column.add(cell)) {
        throw InputError(fmt::format("{}, row {}, column `{}` is not as Lapwing wrote it; compute the result again",
                                     file.string(), row, column.name));
      }
    }
  }
  Table table;
  for (StoredColumn& column : stored) table.set(column.finished());
  return table;
}

}  // namespace lapwing::io
