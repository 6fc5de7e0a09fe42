#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "core/graph_data.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "core/totals.hpp"
#include "io/formats/workbook.hpp"
#include "io/graphs/edge_columns.hpp"
#include "io/graphs/raw_graph.hpp"
#include "io/tables/numbers.hpp"
#include "io/tables/raw_table.hpp"
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"

namespace lapwing {
namespace io {
namespace {

bool assigns_vectors(const std::deque<std::string>& lines) {
  return std::ranges::any_of(lines, [](std::string line) {
    std::erase(line, ' ');
    const auto has = [&](std::string_view text) { return line.find(text) != std::string::npos; };
    return !line.starts_with('#') && (line.starts_with("list(") || has("=c(") || has("<-c("));
  });
}

/// `56`, or `0 56 name id`.
bool is_count_header(const Fields& words) {
  const auto is_count = [](const std::string& word) { return std::ranges::all_of(word, core::is_digit); };
  if (words.size() == 1) return is_count(words[0]);
  return words.size() >= 3 && words[0] == "0" && is_count(words[1]) && !looks_numeric(words[2]);
}

/// GAL, INLA and GWT all begin with the number of areas, and differ in how they break their lines.
RawGraph read_counted(TextFile& file, const std::vector<Fields>& records, const std::string& extension) {
  const auto entries = std::span(records).subspan(1);
  const auto is_island = [](const Fields& words) { return words.size() == 2 && words[1] == "0"; };
  const auto is_whole_entry = [](const Fields& words) {
    return words.size() >= 2 && words[1] == std::to_string(words.size() - 2);
  };
  const bool bare = records[0].size() == 1;
  const bool named_inla = core::is_one_of(extension, {".graph", ".adj", ".inla"});
  const auto linked = std::ranges::find_if_not(entries, is_island);
  if (bare && std::ranges::all_of(entries, is_whole_entry)) return read_inla(file);
  if (std::ranges::all_of(entries, [](const Fields& words) { return words.size() == 3; })) return read_gwt(file);
  if (bare && (named_inla || (linked != entries.end() && linked->size() > 2))) return read_inla(file);
  return read_gal(file);
}

/// Without a header that says otherwise, an edge list has at most three columns. A matrix that narrow is known by its
/// square of numbers with a zero diagonal.
bool is_dense_matrix(const std::vector<Fields>& records) {
  if (records.size() < 2 || find_edge_header(records) || is_county_adjacency(records)) return false;
  const std::size_t width = records[1].size();
  if (width > 3) return records.size() <= width + 1 || looks_numeric(records[0].back());
  const std::size_t size = std::min(records.size(), width);
  if (records.size() > width + 1 || size < 2) return false;
  const auto has_zero_diagonal = [&](std::size_t order) {
    for (std::size_t k = 0; k < order; ++k) {
      const Fields& row = records[records.size() - order + k];
      if (row.size() != width || core::parse_number(row[width - order + k]) != 0.0) return false;
    }
    return true;
  };
  return has_zero_diagonal(size) || (size == 3 && records.size() == 3 && has_zero_diagonal(2));
}

RawGraph read_any_format(TextFile& file, const std::string& extension) {
  const auto& lines = file.preview();
  const std::vector<Fields> words = preview_records(file, ' ');
  if (words.empty()) file.fail("the file is empty; it should list the neighbours of each area");
  if (extension == ".gal") return read_gal(file);
  if (extension == ".gwt") return read_gwt(file);
  if (extension == ".mtx" || core::lower_case(lines.front()).starts_with("%%matrixmarket"))
    return read_matrix_market(file);
  if (assigns_vectors(lines)) return read_winbugs(file);
  if (is_count_header(words[0]) && extension != ".csv") return read_counted(file, words, extension);
  if (core::is_one_of(extension, {".graph", ".inla"}) && words.size() == 1) return read_inla(file);

  char delimiter = detect_delimiter(file);
  std::vector<Fields> records = preview_records(file, delimiter);
  if (records.empty()) file.fail("the file is empty; it should list the neighbours of each area");
  if (std::ranges::all_of(records, [](const Fields& fields) { return fields.size() == 1; })) {
    delimiter = ' ';
    records = preview_records(file, delimiter);
  }
  if (records.empty() || (records.size() == 1 && records[0].size() == 1)) {
    file.fail("this is not GAL, GWT, an INLA graph, WinBUGS adjacency, MatrixMarket, an edge list or a matrix");
  }
  return is_dense_matrix(records) ? read_dense_matrix(file, delimiter) : read_edge_list(file, delimiter);
}

void attach_ids(TextFile& file, RawGraph& raw, const std::vector<std::string>& ids) {
  IdRegister given;
  for (const std::string& id : ids) given.position(id);
  const auto stranger = std::ranges::find_if(raw.ids, [&](const std::string& id) { return !given.has(id); });
  std::vector<int> positions;
  if (raw.first_number < 0 && stranger == raw.ids.end()) {
    for (const std::string& id : raw.ids) positions.push_back(given.position(id));
    const std::size_t added = ids.size() - std::min(ids.size(), raw.ids.size());
    if (added > 0)
      file.note(fmt::format("added {} that the file omits, without neighbours", core::counted(added, "area")));
  } else {
    positions = raw.positions(1, raw.ids.size());
    if (positions.empty()) positions = raw.positions(0, raw.ids.size());
    if (positions.empty())
      file.fail_at(0, fmt::format("its area {} is not among the ids that were given", core::excerpt(*stranger)));
    if (positions.size() != ids.size()) {
      file.fail_at(
          0, fmt::format("it numbers {}, but {} ids were given", core::counted(positions.size(), "area"), ids.size()));
    }
    file.note(fmt::format("gave its numbered areas the ids {}, in that order", core::listed(ids, 3)));
  }
  raw.move_areas(positions);
  raw.ids = ids;
}

void note_missing_ids(TextFile& file, const RawGraph& raw) {
  if (raw.first_number >= 0) {
    file.note(
        fmt::format("the file has no ids, so its areas are called 1 to {} in the order of their numbers{}; "
                    "`lapwing graph --ids` attaches others",
                    raw.ids.size(), raw.first_number == 0 ? " (its area 0 is `1`)" : ""));
  }
  if (raw.unnamed > 0) {
    file.note(fmt::format("left out {} that the header counts but no line names; `lapwing graph --ids` adds them",
                          core::counted(raw.unnamed, "island")));
  }
}

template <class CellAt>
void add_line(std::string& text, std::size_t cells, const CellAt& cell_at) {
  for (std::size_t k = 0; k < cells; ++k) {
    text += '"';
    for (const char c : cell_at(k)) text.append(c == '"' ? 2 : 1, c);
    text += k + 1 < cells ? "\"," : "\"";
  }
  text += '\n';
}

std::string text_of(const std::vector<RawTable::Column>& columns) {
  std::string text;
  add_line(text, columns.size(), [&](std::size_t k) { return columns[k].name; });
  for (std::size_t row = 0; row < columns[0].cells.size(); ++row) {
    add_line(text, columns.size(), [&](std::size_t k) { return columns[k].cells[row]; });
  }
  return text;
}

/// A labelled matrix among titles, totals and other columns: a column of ids, each of which names another column.
std::optional<RawTable> matrix_in_table(const InputFile& file, const std::string& encoding) try {
  RawTable table = read_raw_table(file, {.encoding = encoding});
  std::multimap<std::string, std::size_t> places;
  for (std::size_t k = 0; k < table.columns.size(); ++k) places.emplace(core::lower_case(table.columns[k].name), k);
  const auto names_column = [&](const std::string& id) { return places.count(core::lower_case(id)) == 1; };
  const auto ids = std::ranges::find_if(table.columns, [&](const auto& column) {
    const std::set<std::string> distinct(column.cells.begin(), column.cells.end());
    return distinct.size() == table.rows() && std::ranges::all_of(column.cells, names_column);
  });
  if (ids == table.columns.end() || table.rows() < 4) return std::nullopt;
  std::vector<RawTable::Column> square = {{"id", ids->cells}};
  for (const std::string& id : ids->cells)
    square.push_back({id, table.columns[places.find(core::lower_case(id))->second].cells});
  std::vector<std::string> others;
  for (const RawTable::Column& column : table.columns) {
    const auto is_its_id = [&](const std::string& id) { return core::lower_case(id) == core::lower_case(column.name); };
    if (&column == &*ids || column.name.empty() || std::ranges::any_of(ids->cells, is_its_id)) continue;
    // Numbers under another name may be the links of an area whose row is lost.
    if (std::ranges::all_of(column.cells, looks_numeric) && !core::names_total(column.name, false)) return std::nullopt;
    others.push_back(column.name);
  }
  if (!others.empty()) table.notes.push_back("left out the columns that are no area's: " + core::listed(others));
  table.columns = std::move(square);
  return table;
} catch (const InputError&) {
  return std::nullopt;
}

/// Neighbours in a workbook or a package's file, as the text that it would export, line for row.
InputFile as_text(InputFile file) {
  if (file.format == Format::text) return file;
  if (file.format == Format::map && !core::is_one_of(file.extension, {".dbf", ".parquet", ".arrow"})) {
    throw InputError(file.name() + " is a map; give it as the option `map`, not as the option `graph`");
  }
  std::string text;
  if (file.format == Format::workbook) {
    const RawRows rows = read_workbook(file, {});
    for (std::size_t row = 0, line = 1; row < rows.rows(); ++row, ++line) {
      for (; line < rows.row(row).line; ++line) text += '\n';
      add_line(text, rows.width(), [&](std::size_t k) { return rows.cell(row, k); });
    }
  } else {
    text = text_of(read_raw_table(file, {}).columns);
  }
  return {file.path, Format::text, ".csv", std::move(text)};
}

Graph graph_in(InputFile input, const GraphOptions& options, const std::vector<std::string>& notes = {}) {
  const std::string extension = input.extension;
  TextFile file(std::move(input), options.encoding);
  for (const std::string& note : notes) file.note(note);
  RawGraph raw = read_any_format(file, extension);
  if (raw.ids.empty()) file.fail_at(0, "the file lists no areas");
  if (options.ids.empty()) {
    note_missing_ids(file, raw);
  } else {
    attach_ids(file, raw, options.ids);
  }
  core::GraphData graph = Graph(std::move(raw.ids), std::move(raw.links), options.symmetrise, file.name()).data();
  for (const std::string& note : file.notes()) graph.notes.push_back(file.name() + ": " + note);
  graph.numbered = options.ids.empty() && raw.first_number >= 0;
  if (options.ids.empty()) graph.key = raw.key;
  return Graph::from_data(std::move(graph));
}

}  // namespace
}  // namespace io

Graph read_graph(const std::filesystem::path& path, const GraphOptions& options) {
  const io::InputFile input = io::as_text(io::identify(path));
  try {
    return io::graph_in(input, options);
  } catch (const InputError&) {
    // A matrix is read a row at a time, since it may be vast. One that fails so gets the slower reader of tables.
    constexpr std::uintmax_t most_bytes = 50'000'000;
    std::error_code no_size;
    const auto bytes = input.content ? input.content->size() : std::filesystem::file_size(path, no_size);
    const auto table = bytes <= most_bytes ? io::matrix_in_table(input, options.encoding) : std::nullopt;
    if (!table) throw;
    try {
      return io::graph_in({path, io::Format::text, ".csv", io::text_of(table->columns)},
                          {options.symmetrise, options.ids}, table->notes);
    } catch (const InputError&) {  // NOLINT(*-empty-catch): the first message has the file's own lines
    }
    throw;
  }
}

}  // namespace lapwing
