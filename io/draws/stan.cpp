#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "io/draws/read_draws.hpp"
#include "io/tables/fields.hpp"
#include "lapwing/error.hpp"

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

/// The settings that CmdStan and RStan note above the header, as in `#   num_warmup = 1000 (Default)`.
class StanSettings {
 public:
  void read(std::string_view comment) {
    const std::size_t sign = comment.find('=');
    if (sign == std::string_view::npos) return;
    const std::string_view value = core::trimmed(comment.substr(sign + 1));
    values_.emplace(core::trimmed(comment.substr(1, sign - 1)), value.substr(0, value.find(' ')));
  }

  /// The rows of warm-up that the file begins with. Without adaptation nothing else marks their end.
  double warmup_rows() const {
    if (!core::is_one_of(core::lower_case(text("save_warmup")), {"1", "true"})) return 0;
    if (text("algorithm") == "fixed_param" || text("sampler_t") == "Fixed_param") return 0;
    return std::ceil(number("num_warmup", number("warmup", 0)) / std::max(number("thin", 1), 1.0));
  }

 private:
  std::string text(const std::string& name) const { return values_.contains(name) ? values_.at(name) : ""; }
  double number(const std::string& name, double otherwise) const {
    return core::parse_number(text(name)).value_or(otherwise);
  }

  std::map<std::string, std::string> values_;
};

}  // namespace

std::optional<Table> read_stan_csv(const std::filesystem::path& path) {
  std::optional<TextFile> opened;
  StanSettings settings;
  try {
    opened.emplace(path, "");
    while (opened->next() && is_stan_comment(opened->line())) settings.read(opened->line());
  } catch (const InputError&) {
    return {};  // Not text, which is for the reader of tables to judge.
  }
  TextFile& file = *opened;
  Fields names;
  if (!split_fields(file.line(), ',', names) || names.size() < 2 || names[0] != "lp__") return {};

  std::vector<core::Vector> columns(names.size());
  std::vector<std::size_t> lines;
  std::size_t warmup = 0;
  const auto discard = [&](std::size_t rows) {
    const auto end = static_cast<std::ptrdiff_t>(rows);
    lines.erase(lines.begin(), lines.begin() + end);
    for (core::Vector& column : columns) column.erase(column.begin(), column.begin() + end);
    warmup = rows;
  };
  bool adapted = false;
  for (Fields cells; file.next();) {
    if (file.line().starts_with("# Adaptation terminated")) {
      if (adapted) file.fail("a second chain begins here; give each chain's file as a source of its own");
      adapted = true;
      discard(lines.size());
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

  if (const double rows = settings.warmup_rows(); !adapted && rows > 0) {
    if (rows >= static_cast<double>(lines.size())) file.fail_at(0, "it holds only warm-up; let the sampler finish");
    discard(static_cast<std::size_t>(rows));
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
