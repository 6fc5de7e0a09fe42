#include <fmt/core.h>

#include "core/strings.hpp"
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

Link read_coordinate(const TextFile& file, const Fields& fields, bool pattern, std::size_t size) {
  if (fields.size() != (pattern ? 2 : 3)) {
    file.fail(pattern ? "this line should hold a row and a column"
                      : "this line should hold a row, a column and a weight");
  }
  const auto position = [&](const std::string& text) {
    const std::size_t number = whole_number(file, text, "a row or column");
    if (number < 1 || number > size)
      file.fail(fmt::format("rows and columns run from 1 to {}, not to {}", size, number));
    return static_cast<int>(number) - 1;
  };
  return {position(fields[0]), position(fields[1]), pattern ? 1 : link_weight(file, fields[2])};
}

}  // namespace

RawGraph read_matrix_market(TextFile& file) {
  const MarketBanner banner = read_market_banner(file);
  Fields fields;
  if (!next_record(file, ' ', fields) || fields.size() != (banner.dense ? 2 : 3)) {
    file.fail("this line should give the size of the matrix");
  }
  const std::size_t size = area_count(file, fields[0]);
  if (area_count(file, fields[1]) != size) file.fail("a matrix of neighbours must be square");
  const std::size_t dense_entries = banner.symmetric ? size * (size + 1) / 2 : size * size;
  const std::size_t stated = banner.dense ? dense_entries : whole_number(file, fields[2], "the number of entries");

  RawGraph raw;
  std::size_t entries = 0;
  for (int row = 0, column = 0; next_record(file, ' ', fields);) {
    if (++entries > stated) continue;
    const Link link = banner.dense ? Link{row, column, link_weight(file, fields[0])}
                                   : read_coordinate(file, fields, banner.pattern, size);
    if (link.weight > 0) raw.links.push_back(link);
    if (link.weight > 0 && banner.symmetric && link.from != link.to)
      raw.links.push_back({link.to, link.from, link.weight});
    if (banner.dense && ++row == size) {  // arrays run down the columns, from the diagonal if they are symmetric
      ++column;
      row = banner.symmetric ? column : 0;
    }
  }
  if (entries != stated)
    file.fail_at(0, fmt::format("the header calls for {} entries, but the file has {}", stated, entries));
  require_plausible_count(file, size, entries);
  raw.number_areas(size, 1);
  return raw;
}

}  // namespace lapwing::io
