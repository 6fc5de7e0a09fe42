#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/strings.hpp"
#include "io/tables/draft.hpp"
#include "io/tables/numbers.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

bool is_value(std::string_view cell) { return looks_numeric(cell) || is_missing_sign(cell) || cell.starts_with('<'); }

bool is_year(std::string_view cell) {
  return cell.size() == 4 && std::ranges::all_of(cell, core::is_digit) && cell >= "1800" && cell < "2200";
}

/// Whether the text begins as footnotes, comments and rules do.
bool opens_note(std::string_view text) {
  const std::string start = core::lower_case(text.substr(0, 12));
  const auto begins = [&](std::string_view mark) { return start.starts_with(mark); };
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"source:", "sources:", "note:", "notes:", "quelle:", "fuente:", "©",
                                              "(c)", "# ", "* ", "---", "___", "```"},
      begins);
}

bool is_total(std::string_view label) {
  if (label.size() > 15 || core::is_digit(label.back())) return false;
  if (label.ends_with(':')) label.remove_suffix(1);
  return core::is_one_of(core::lower_case(label), {"total", "totals", "grand total", "column total", "sum", "totale",
                                                   "totaal", "summe", "gesamt", "insgesamt"});
}

/// Works out which rows of a sheet are the header and the data.
class TableFinder {
 public:
  explicit TableFinder(const Sheet& sheet) : sheet_(sheet), sample_(std::min<std::size_t>(sheet.rows(), 500)) {
    find_usual_columns();
  }

  Draft find() {
    Draft draft{.source = sheet_.source(), .delimiter = sheet_.delimiter()};
    const std::size_t header = find_header();
    if (header > 0) note_skipped(draft, "above the header", 0, header);
    std::size_t first = header + 1;
    if (holds_units(first)) {
      note_skipped(draft, "of units", first, 1);
      ++first;
    }
    const std::size_t end = find_footer(first);
    if (end < sheet_.rows()) note_skipped(draft, "below the table", end, sheet_.rows() - end);
    for (std::size_t row = end; row < sheet_.rows(); ++row) draft.footer += sheet_.label(row);

    const std::vector<std::size_t> rows = data_rows(draft, header, first, end);
    if (rows.empty()) sheet_.fail(header, "there are no rows of data below this header");
    fill(draft, header, rows);
    return draft;
  }

 private:
  /// The columns that most rows fill. Full rows have more say, so that many lines of titles do not outvote few of data.
  void find_usual_columns() {
    std::vector<std::size_t> votes(sheet_.width());
    std::vector<std::ptrdiff_t> values(sheet_.width());
    std::size_t voters = 0;
    for (std::size_t row = 0; row < sample_; ++row) {
      if (sheet_.row(row).filled < 2 || opens_note(sheet_.label(row))) continue;
      const std::size_t say = sheet_.row(row).filled - 1;
      voters += say;
      for (std::size_t column = 0; column < sheet_.row(row).cells; ++column) {
        const std::string_view cell = sheet_.cell(row, column);
        if (cell.empty()) continue;
        votes[column] += say;
        values[column] += is_value(cell) ? 2 : -1;
      }
    }
    for (std::size_t column = 0; column < votes.size(); ++column) {
      if (2 * votes[column] > voters) usual_.push_back(column);
      if (values[column] > 0) numeric_.push_back(column);
    }
  }

  template <class Test>
  std::size_t count_in(const std::vector<std::size_t>& columns, std::size_t row, const Test& test) const {
    return std::ranges::count_if(columns, [&](std::size_t column) { return test(sheet_.cell(row, column)); });
  }

  std::size_t coverage(std::size_t row) const {
    if (opens_note(sheet_.label(row)) && !(row == 0 && sheet_.row(0).filled == sheet_.width())) return 0;
    return count_in(usual_, row, [](std::string_view cell) { return !cell.empty(); });
  }

  bool has_values(std::size_t row) const {
    return count_in(numeric_, row, [](std::string_view cell) { return is_value(cell) && !is_year(cell); }) > 0;
  }

  /// The first row that fills all the usual columns or, if that one is already data, the fullest row above it.
  std::size_t find_header() const {
    std::size_t full = 0;
    while (full < sample_ && coverage(full) < usual_.size()) ++full;
    if (full == sample_) return 0;
    if (usual_.size() == 2) full = past_metadata(full);
    if (!has_values(full)) return full;
    std::size_t header = full;
    for (std::size_t row = 0; row < full; ++row) {
      const bool broad = 2 * coverage(row) >= usual_.size() || !sheet_.cell(row, usual_.back()).empty();
      if (broad && !has_values(row) && (header == full || coverage(row) >= coverage(header))) header = row;
    }
    if (header == full && count_in(usual_, full, looks_numeric) == sheet_.row(full).filled) {
      sheet_.fail(full, "the table begins with numbers; put a line of column names above them");
    }
    return header;
  }

  /// Lines like `Exported,2024-05-01` are as wide as a table of two columns, but an empty row sets them apart.
  std::size_t past_metadata(std::size_t full) const {
    for (std::size_t row = full + 1; row + 1 < sample_ && row < full + 12; ++row) {
      if (sheet_.row(row).after_gap && coverage(row) == 2 && !has_values(row) && has_values(row + 1)) return row;
    }
    return full;
  }

  bool holds_units(std::size_t row) const {
    if (row + 1 >= sheet_.rows() || usual_.empty() || !sheet_.cell(row, usual_.front()).empty()) return false;
    const auto is_word = [](std::string_view cell) {
      return !cell.empty() && !core::is_digit(cell[0]) && !is_value(cell);
    };
    return count_in(numeric_, row, looks_numeric) == 0 && count_in(numeric_, row, is_word) > 0;
  }

  bool is_plainly_data(std::size_t row) const {
    if (count_in(numeric_, row, looks_numeric) >= 2) return true;
    return 2 * coverage(row) > usual_.size() && (numeric_.empty() || count_in(numeric_, row, is_value) > 0);
  }

  /// Whether a row below the last full one is prose, rather than an area whose values are all missing.
  bool is_prose(std::size_t row, std::size_t first, std::size_t last) const {
    const std::string_view label = sheet_.label(row);
    if (opens_note(label)) return true;
    if (usual_.empty() || is_value(label)) return false;
    const std::size_t column = sheet_.lead(row);
    std::ptrdiff_t most_blanks = 0;
    std::size_t longest = 0;
    for (std::size_t above = first; above < last; ++above) {
      most_blanks = std::max(most_blanks, std::ranges::count(sheet_.cell(above, column), ' '));
      longest = std::max(longest, sheet_.cell(above, column).size());
    }
    const std::ptrdiff_t blanks = std::ranges::count(label, ' ');
    const bool unlike = blanks > most_blanks || label.size() > 2 * longest || label.ends_with(':');
    const bool cut_short = sheet_.row(row).cells <= usual_.back();
    if (sheet_.row(row).after_gap) return unlike || cut_short || std::ranges::count(numeric_, column) > 0;
    return blanks > most_blanks + 2 || (unlike && (cut_short || label.find(':') != std::string_view::npos));
  }

  std::size_t find_footer(std::size_t first) const {
    std::size_t last = sheet_.rows();
    while (last > first && !usual_.empty() && !is_plainly_data(last - 1)) --last;
    // Notes follow the data at once, or after a few empty areas; a longer search would take quadratic time.
    for (std::size_t row = last; row < std::min(sheet_.rows(), last + 50); ++row) {
      if (is_prose(row, first, last)) return row;
    }
    return sheet_.rows();
  }

  bool repeats(std::size_t row, std::size_t header) const {
    for (std::size_t column = 0; column < sheet_.width(); ++column) {
      if (sheet_.cell(row, column) != sheet_.cell(header, column)) return false;
    }
    return usual_.size() > 1;
  }

  /// Leaves out comments, repeats of the header, and totals: a lone one at either end, or all of CDC WONDER's.
  std::vector<std::size_t> data_rows(Draft& draft, std::size_t header, std::size_t first, std::size_t end) const {
    std::vector<std::size_t> rows;
    std::vector<std::size_t> totals;
    std::vector<std::size_t> asides;
    for (std::size_t row = first; row < end; ++row) {
      const bool comment = sheet_.row(row).filled == 1 && opens_note(sheet_.label(row));
      (comment || repeats(row, header) ? asides : rows).push_back(row);
      if (!comment && is_total(sheet_.label(row))) totals.push_back(row);
    }
    if (!asides.empty()) note_skipped(draft, "of comment or repeated header", asides.front(), asides.size());
    if (totals.empty() || rows.size() < 3) return rows;
    const bool lone = totals.size() == 1 && (totals[0] == rows.front() || totals[0] == rows.back());
    if (lone || (sheet_.cell(header, 0) == "Notes" && sheet_.lead(totals[0]) == 0)) {
      note_skipped(draft, "of totals", totals.front(), totals.size());
      std::erase_if(rows, [&](std::size_t row) { return std::ranges::binary_search(totals, row); });
    }
    return rows;
  }

  /// R's write.table gives each row a name, and the header no cell for it.
  bool has_row_names(std::size_t header, const std::vector<std::size_t>& rows) const {
    const std::size_t names = sheet_.row(header).cells;
    if (sheet_.delimiter() == 0 || (sheet_.delimiter() == ',' && !sheet_.row(rows[0]).quoted)) return false;
    std::set<std::string_view> seen;
    const auto is_named = [&](std::size_t row) {
      return sheet_.row(row).cells == names + 1 && seen.insert(sheet_.cell(row, 0)).second;
    };
    return std::ranges::all_of(rows, is_named) &&
           std::ranges::any_of(rows, [&](std::size_t row) { return !sheet_.cell(row, names).empty(); });
  }

  /// In text, a row with too few or too many cells has lost a value or split one, and nobody can tell which.
  void check_width(std::size_t row, std::size_t named, std::size_t width) const {
    const std::size_t cells = sheet_.row(row).cells;
    std::size_t used = cells;
    while (sheet_.cell(row, used - 1).empty()) --used;
    if (cells >= named && used <= width) return;
    sheet_.fail(row, fmt::format("the row has {}, but the header has {}; {}, or give the right `--delimiter`",
                                 core::counted(cells, "cell"), named,
                                 cells < named ? "give each missing value an empty cell"
                                               : "put quotes around cells that hold the delimiter"));
  }

  void fill(Draft& draft, std::size_t header, const std::vector<std::size_t>& rows) const {
    if (has_row_names(header, rows)) draft.columns.emplace_back();
    const std::size_t width = sheet_.delimiter() == 0 ? sheet_.width() : sheet_.row(header).cells;
    for (std::size_t k = 0; k < width; ++k) draft.columns.push_back({std::string(sheet_.cell(header, k)), {}});
    std::size_t named = draft.columns.size();
    while (draft.columns[named - 1].name.empty()) --named;

    for (Draft::Column& column : draft.columns) column.cells.reserve(rows.size());
    draft.lines.reserve(rows.size());
    for (const std::size_t row : rows) {
      if (sheet_.delimiter() != 0) check_width(row, named, draft.columns.size());
      for (std::size_t k = 0; k < draft.columns.size(); ++k) draft.columns[k].cells.emplace_back(sheet_.cell(row, k));
      draft.lines.push_back(sheet_.row(row).line);
    }
  }

  void note_skipped(Draft& draft, std::string_view kind, std::size_t first, std::size_t count) const {
    draft.notes.push_back(fmt::format("skipped {} {}, {} line {}: {}", core::counted(count, "row"), kind,
                                      count == 1 ? "on" : "from", sheet_.row(first).line,
                                      core::excerpt(sheet_.label(first))));
  }

  const Sheet& sheet_;
  std::size_t sample_;                // how many rows are looked at to tell the shape of the table
  std::vector<std::size_t> usual_;    // the columns that most rows fill; none if the table has only one
  std::vector<std::size_t> numeric_;  // the columns that hold mostly numbers
};

}  // namespace

Draft find_table(const Sheet& sheet) {
  if (sheet.rows() == 0) throw InputError(sheet.source() + " is empty; it should hold a header and rows of data");
  return TableFinder(sheet).find();
}

}  // namespace lapwing::io
