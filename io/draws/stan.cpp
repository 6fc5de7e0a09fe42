#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "io/draws/read_draws.hpp"
#include "io/tables/fields.hpp"

namespace lapwing::io {
namespace {

std::string with_brackets(std::string name) {
  const std::size_t dot = name.find('.');
  if (dot == std::string::npos || name.find_first_not_of("0123456789.", dot) != std::string::npos) return name;
  std::replace(name.begin(), name.end(), '.', ',');
  name[dot] = '[';
  return name + ']';
}

double stan_number(const TextFile& file, const std::string& cell) {
  if (const auto number = core::parse_number(cell)) return *number;
  if (core::is_one_of(core::lower_case(cell), {"nan", "-nan", "inf", "+inf", "-inf"})) return core::not_a_number;
  file.fail(fmt::format("{} is not a number; the file is damaged", core::excerpt(cell)));
}

bool is_stan_comment(std::string_view line) { return core::trimmed(line).empty() || line.starts_with('#'); }

}  // namespace

std::optional<Table> read_stan_csv(const std::filesystem::path& path) {
  TextFile file(path, "");
  do {
    if (!file.next()) return {};
  } while (is_stan_comment(file.line()));
  Fields names;
  if (!file.line().starts_with("lp__,") || !split_fields(file.line(), ',', names)) return {};

  std::vector<core::Vector> columns(names.size());
  std::vector<std::size_t> lines;
  std::size_t warmup = 0;
  for (Fields cells; file.next();) {
    if (file.line().starts_with("# Adaptation terminated")) {
      warmup += lines.size();
      lines.clear();
      for (core::Vector& column : columns) column.clear();
    }
    if (is_stan_comment(file.line())) continue;
    read_fields(file, ',', cells);
    if (cells.size() != names.size()) {
      file.fail(fmt::format("it has {}, and the header {}; if the sampler was stopped here, delete the line",
                            core::counted(cells.size(), "value"), names.size()));
    }
    for (std::size_t k = 0; k < cells.size(); ++k) columns[k].push_back(stan_number(file, cells[k]));
    lines.push_back(file.line_number());
  }

  std::vector<Column> kept;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!names[k].ends_with("__")) kept.emplace_back(with_brackets(names[k]), std::move(columns[k]));
  }
  Table draws(std::move(kept));
  draws.set_source(file.name(), std::move(lines));
  if (warmup > 0) draws.add_note(fmt::format("{}: left out {} of warm-up", file.name(), core::counted(warmup, "draw")));
  return draws;
}

}  // namespace lapwing::io
