#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "core/calendar.hpp"
#include "core/module.hpp"
#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/modules/interfaces.hpp"
#include "io/formats/stored_tables.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

using NumberWriter = std::function<std::string(double)>;

constexpr double seconds_a_day = 86400;
constexpr double day_of_1960 = -3653;    // from which Stata and SAS count
constexpr double day_of_1582 = -141428;  // 14 October, from which SPSS counts

NumberWriter dates_from(double origin, double units_a_day) {
  return [=](double value) { return core::date_text(origin + value / units_a_day); };
}

NumberWriter periods_from_1960(double per_year, char letter) {
  return [=](double value) {
    const double years = std::floor(value / per_year);
    return fmt::format("{}{}{:0{}}", 1960 + years, letter, value - years * per_year + 1, per_year > 9 ? 2 : 1);
  };
}

NumberWriter padded_to(std::string_view width) {
  const double digits = core::parse_number(width.substr(0, width.find('.'))).value_or(0);
  return [=](double value) { return padded_number(value, static_cast<std::size_t>(std::clamp(digits, 0.0, 20.0))); };
}

/// Stata's weeks stay numbers: it gives every year 52, so they are evenly spaced as they are.
NumberWriter stata_writer(std::string format) {
  std::erase(format, '-');
  if (format.starts_with("%td") || format.starts_with("%d")) return dates_from(day_of_1960, 1);
  if (format.starts_with("%tc")) return dates_from(day_of_1960, 1000 * seconds_a_day);
  if (format.starts_with("%tm")) return periods_from_1960(12, '-');
  if (format.starts_with("%tq")) return periods_from_1960(4, 'Q');
  if (format.starts_with("%th")) return periods_from_1960(2, 'H');
  return format.starts_with("%0") ? padded_to(format.substr(2)) : core::number_text;
}

NumberWriter writer_for(const PackageVariable& variable, const std::string& extension) {
  const std::string format = core::lower_case(variable.format);
  if (extension == ".dta") return stata_writer(format);
  const std::string name = format.substr(0, format.find_last_not_of("0123456789.") + 1);
  if (extension == ".sav" || extension == ".por") {
    if (core::is_one_of(name,
                        {"date", "adate", "edate", "jdate", "sdate", "qyr", "moyr", "wkyr", "datetime", "ymdhms"}))
      return dates_from(day_of_1582, seconds_a_day);
    return name == "n" ? padded_to(format.substr(1)) : core::number_text;
  }
  if (core::is_one_of(name, {"datetime", "dateampm", "e8601dt", "b8601dt", "is8601dt"})) {
    return dates_from(day_of_1960, seconds_a_day);
  }
  for (const std::string_view start :
       {"date", "ddmmyy", "mmddyy", "yymm", "yyq", "monyy", "weekdat", "worddat", "e8601da", "b8601da", "is8601da"}) {
    if (name.starts_with(start)) return dates_from(day_of_1960, 1);
  }
  return name == "z" ? padded_to(format.substr(1)) : core::number_text;
}

/// The labels in the order of their codes, if every value has one of its own. Otherwise the values are amounts.
std::vector<std::string> levels_of(const PackageVariable& variable) {
  const auto has_label = [&](double value) { return std::isnan(value) || variable.labels.contains(value); };
  std::vector<std::string> levels;
  for (const auto& [code, label] : variable.labels) levels.push_back(label);
  const std::set<std::string> distinct(levels.begin(), levels.end());
  const bool sound = distinct.size() == levels.size() && !distinct.contains("");
  return !variable.is_text && sound && std::ranges::all_of(variable.numbers, has_label) ? levels : decltype(levels)();
}

void add_variable(RawTable& table, PackageVariable& variable, const std::string& extension) {
  RawTable::Column codes{variable.name, std::move(variable.texts)};
  const NumberWriter write = writer_for(variable, extension);
  for (const double value : variable.numbers) codes.cells.push_back(std::isnan(value) ? "" : write(value));
  if (variable.declared_missing > 0) {
    table.notes.push_back(fmt::format("in `{}`, read {} as missing, as the file declares", variable.name,
                                      core::counted(variable.declared_missing, "code")));
  }
  if (RawTable::Column labelled{variable.name, {}, levels_of(variable)}; !labelled.levels.empty()) {
    for (const double value : variable.numbers)
      labelled.cells.push_back(std::isnan(value) ? "" : variable.labels[value]);
    table.columns.push_back(std::move(labelled));
    codes.name += "_code";
    table.notes.push_back(fmt::format("`{}` holds its labels, and `{}` their codes", variable.name, codes.name));
  }
  table.columns.push_back(std::move(codes));
}

}  // namespace

std::string padded_number(double number, std::size_t width) {
  const std::string text = core::number_text(number);
  const bool padded = text.size() < width && std::ranges::all_of(text, core::is_digit);
  return padded ? std::string(width - text.size(), '0') + text : text;
}

RawTable read_package_file(const InputFile& file, const std::string& encoding) {
  const auto& library =
      core::required_module<ReadStatModule>("reading " + file.name(), "libreadstat-dev", "export it as CSV");
  RawTable table{.source = file.name()};
  for (PackageVariable& variable :
       reading(file, [&] { return library.read(file.bytes(), file.extension, encoding, limits::cells); })) {
    add_variable(table, variable, file.extension);
  }
  return table;
}

}  // namespace lapwing::io
