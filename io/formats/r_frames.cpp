#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "core/calendar.hpp"
#include "core/text.hpp"
#include "io/formats/r_object.hpp"
#include "io/formats/stored_tables.hpp"

namespace lapwing::io {
namespace {

/// The cells of a vector of numbers, as its class means them.
std::vector<std::string> cells_of(const RObject& vector) {
  const std::vector<std::string>& levels = vector.attribute("levels").texts;
  const std::vector<double>& codes = vector.attribute("na_values").numbers;  // haven's, from SPSS
  const std::vector<double>& range = vector.attribute("na_range").numbers;
  const double units_a_day = vector.inherits("Date") ? 1 : vector.inherits("POSIXct") ? 86400 : 0;
  const bool is_integer64 = vector.inherits("integer64");
  const auto cell_of = [&](double value) -> std::string {
    if (is_integer64) {
      const auto whole = std::bit_cast<std::int64_t>(value);
      return whole == std::numeric_limits<std::int64_t>::min() ? "" : std::to_string(whole);
    }
    const bool declared = range.size() == 2 && value >= range[0] && value <= range[1];
    if (std::isnan(value) || declared || std::ranges::count(codes, value) > 0) return {};
    if (vector.kind == RObject::Kind::logical) return value == 0 ? "FALSE" : "TRUE";
    if (units_a_day > 0) return core::date_text(value / units_a_day);
    if (levels.empty()) return core::number_text(value);
    if (value < 1 || value > static_cast<double>(levels.size())) throw std::runtime_error("a factor is damaged");
    return levels[static_cast<std::size_t>(value) - 1];
  };
  std::vector<std::string> cells;
  for (const double value : vector.numbers) cells.push_back(cell_of(value));
  return cells;
}

RawTable table_of(const RObject& frame, const std::string& source) {
  const std::vector<std::string>& names = frame.attribute("names").texts;
  if (names.size() != frame.items.size()) throw std::runtime_error("its data frame has no names for its columns");
  RawTable table{.source = source};
  std::vector<std::string> skipped;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const RObject& column = frame.items[k];
    const std::vector<double>& extents = column.attribute("dim").numbers;
    const bool wide = extents.size() > 1 && extents[1] != 1;
    if (column.kind == RObject::Kind::other || column.kind == RObject::Kind::list || wide) {
      skipped.push_back(names[k]);
      continue;
    }
    table.columns.push_back({names[k], column.kind == RObject::Kind::text ? column.texts : cells_of(column),
                             column.attribute("levels").texts});
    if (column.inherits("POSIXct")) table.notes.push_back(fmt::format("read the times of `{}` in UTC", names[k]));
  }
  if (!skipped.empty())
    table.notes.push_back("skipped the columns that are lists or matrices: " + core::listed(skipped));
  if (const RObject& rows = frame.attribute("row.names"); rows.kind == RObject::Kind::text) {
    table.columns.push_back({"row.names", rows.texts});
  }
  return table;
}

/// An RData file is a pairlist of objects, and an RDS file may be a named list of them.
const RObject& frame_among(const RObject& objects, const std::string& wanted, const InputFile& file) {
  const auto& names = objects.kind == RObject::Kind::list ? objects.attribute("names").texts : objects.texts;
  std::vector<std::string> frames;
  std::vector<const RObject*> chosen;
  for (std::size_t k = 0; k < std::min(names.size(), objects.items.size()); ++k) {
    if (!objects.items[k].inherits("data.frame")) continue;
    frames.push_back(names[k]);
    if (wanted.empty() || names[k] == wanted) chosen.push_back(&objects.items[k]);
  }
  if (chosen.size() == 1) return *chosen[0];
  if (frames.empty()) throw InputError(file.name() + " holds no data frame; save one, or use the R package");
  throw InputError(fmt::format("{} has the data frames {}; choose one with the option `sheet`", file.name(),
                               core::listed(frames, 20)));
}

}  // namespace

RawTable read_r_data(const InputFile& file, const std::string& name) {
  return reading(file, [&] {
    const std::string bytes = file.bytes();
    const RObject object = unserialise(std::string_view(bytes).substr(file.extension == ".rdata" ? 5 : 0));
    if (!object.inherits("data.frame")) return table_of(frame_among(object, name, file), file.name());
    if (!name.empty())
      throw InputError(fmt::format("the option `sheet` has no effect on {}; leave it out", file.name()));
    return table_of(object, file.name());
  });
}

}  // namespace lapwing::io
