#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/graphs/raw_graph.hpp"

namespace lapwing::io {
namespace {

struct MarketBanner {
  bool dense = false;
  bool pattern = false;
  bool symmetric = false;
};

MarketBanner read_market_banner(TextFile& file) {
  while (file.next() && core::trimmed(file.line()).empty()) {
  }
  Fields words;
  split_fields(core::lower_case(file.line()), ' ', words);
  if (words.size() != 5 || words[0] != "%%matrixmarket" || !core::is_one_of(words[2], {"coordinate", "array"}) ||
      !core::is_one_of(words[3], {"real", "integer", "unsigned-integer", "pattern"}) ||
      !core::is_one_of(words[4], {"general", "symmetric"})) {
    file.fail(
        "the first line should be like `%%MatrixMarket matrix coordinate real general`, for a matrix that is real, "
        "integer or a pattern, and general or symmetric");
  }
  return {words[2] == "array", words[3] == "pattern", words[4] == "symmetric"};
}

using EntryReader = double (*)(const TextFile&, const std::string&);

Link read_coordinate(const TextFile& file, const Fields& fields, bool pattern, const MarketMatrix& matrix,
                     EntryReader value) {
  if (fields.size() != (pattern ? 2 : 3)) {
    file.fail(pattern ? "this line should hold a row and a column"
                      : "this line should hold a row, a column and a weight");
  }
  const auto position = [&](const std::string& text, std::size_t size) {
    const std::size_t number = whole_number(file, text, "a row or column");
    if (number < 1 || number > size)
      file.fail(fmt::format("rows and columns run from 1 to {}, not to {}", size, number));
    return static_cast<int>(number) - 1;
  };
  return {position(fields[0], matrix.rows), position(fields[1], matrix.columns), pattern ? 1 : value(file, fields[2])};
}

}  // namespace

double matrix_entry(const TextFile& file, const std::string& text) {
  const std::optional<double> number = core::parse_number(text);
  if (!number || !std::isfinite(*number)) file.fail(core::excerpt(text) + " stands where the matrix needs a number");
  return *number;
}

MarketMatrix read_market_entries(TextFile& file, bool weights) {
  const EntryReader weight = [](const TextFile& in, const std::string& text) { return link_weight(in, text); };
  const EntryReader value = weights ? weight : matrix_entry;
  const MarketBanner banner = read_market_banner(file);
  Fields fields;
  if (!next_record(file, ' ', fields) || fields.size() != (banner.dense ? 2 : 3)) {
    file.fail("this line should give the size of the matrix");
  }
  const std::size_t size = area_count(file, fields[0]);
  MarketMatrix matrix{size, area_count(file, fields[1])};
  if (matrix.columns != size && (weights || banner.symmetric))
    file.fail(weights ? "a matrix of neighbours must be square" : "a symmetric matrix must be square");
  const std::size_t dense_entries = banner.symmetric ? size * (size + 1) / 2 : size * matrix.columns;
  const std::size_t stated = banner.dense ? dense_entries : whole_number(file, fields[2], "the number of entries");

  std::size_t entries = 0;
  for (int row = 0, column = 0; next_record(file, ' ', fields);) {
    if (++entries > stated) continue;
    const Link link = banner.dense ? Link{row, column, value(file, fields[0])}
                                   : read_coordinate(file, fields, banner.pattern, matrix, value);
    if (link.weight != 0) matrix.entries.push_back(link);
    if (link.weight != 0 && banner.symmetric && link.from != link.to)
      matrix.entries.push_back({link.to, link.from, link.weight});
    if (banner.dense && ++row == size) {  // arrays run down the columns, from the diagonal if they are symmetric
      ++column;
      row = banner.symmetric ? column : 0;
    }
  }
  if (entries != stated)
    file.fail_at(0, fmt::format("the header calls for {} entries, but the file has {}", stated, entries));
  require_plausible_count(file, std::max(size, matrix.columns), entries);
  return matrix;
}

RawGraph read_matrix_market(TextFile& file) {
  MarketMatrix matrix = read_market_entries(file, true);
  RawGraph raw{.links = std::move(matrix.entries)};
  raw.number_areas(matrix.rows, 1);
  return raw;
}

}  // namespace lapwing::io
