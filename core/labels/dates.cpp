#include <array>
#include <cmath>

#include "core/calendar.hpp"
#include "core/labels/label_parts.hpp"

namespace lapwing::core {
namespace {

/// Which of a date's three numbers is which.
struct DateOrder {
  int year;
  int month;
  int day;
  std::string_view name;
};

constexpr std::array<DateOrder, 3> date_orders = {
    {{2, 1, 0, "dates with the day first"}, {2, 0, 1, "dates with the month first"}, {0, 1, 2, "dates"}}};

struct WrittenDate {
  double year;
  double month;
  double day;
};

/// A year in four digits, or a month by name, leaves the order less to decide.
std::optional<WrittenDate> written_date(const LabelParts& label, const DateOrder& order) {
  const auto& n = label.numbers;
  if (label.months.size() == 1 && n.size() == 2) {
    const auto month = static_cast<double>(label.months[0]);
    return n[0].is_year() ? WrittenDate{n[0].value, month, n[1].value} : WrittenDate{n[1].value, month, n[0].value};
  }
  if (!label.months.empty() || n.size() != 3 || label.has_word({"w", "q", "t", "h", "s", "fy"})) return std::nullopt;
  if (n[0].is_year()) return WrittenDate{n[0].value, n[1].value, n[2].value};
  if (!n[order.year].is_year() && n[order.year].digits != 2) return std::nullopt;
  return WrittenDate{n[order.year].value, n[order.month].value, n[order.day].value};
}

/// Dates that each stand for a month are its last day, or all near one day of it, as first working days are.
/// A few dates may be near by chance, which must not decide the order of day and month.
bool stand_for_months(const std::vector<WrittenDate>& dates, const LabelOrder& days, std::vector<double> months,
                      bool order_is_plain) {
  const auto [earliest, latest] = std::ranges::minmax(dates, {}, &WrittenDate::day);
  std::ranges::sort(months);
  if (earliest.day == latest.day) return true;
  if (latest.day - earliest.day > 3 || std::ranges::adjacent_find(months) != months.end()) return false;
  return earliest.day >= 28 || ((order_is_plain || dates.size() > 12) && !is_evenly_spaced(days.places));
}

std::optional<LabelOrder> dates_in_order(std::span<const LabelParts> labels, const DateOrder& order) {
  std::vector<WrittenDate> dates;
  std::vector<double> short_years;
  for (const LabelParts& label : labels) {
    const auto date = written_date(label, order);
    if (!date) return std::nullopt;
    dates.push_back(*date);
    if (date->year < 100) short_years.push_back(date->year);
  }
  if (!short_years.empty()) unwrap(short_years, 100);
  const double century = !short_years.empty() && std::ranges::min(short_years) < 50 ? 2000 : 1900;
  const bool timed = std::ranges::any_of(labels, [&](const auto& label) { return label.clock != labels[0].clock; });
  const bool plain = !labels[0].months.empty() || labels[0].numbers[0].is_year();

  LabelOrder days{.kind = std::string(plain ? "dates" : order.name), .unit = "day"};
  std::vector<double> months;
  for (std::size_t k = 0, shortened = 0; k < dates.size(); ++k) {
    WrittenDate& date = dates[k];
    if (date.year < 100) date.year = century + short_years[shortened++];
    const auto day = day_number(date.year, date.month, date.day);
    if (!day) return std::nullopt;
    days.places.push_back(*day + (timed ? labels[k].clock - labels[k].zone : 0));
    months.push_back(12 * date.year + date.month);
  }
  if (timed || !stand_for_months(dates, days, months, plain)) return days;
  return LabelOrder{months, days.kind, "month"};
}

/// Whether two readings give the same model: the same order and relative spacing.
bool are_proportional(const std::vector<double>& one, const std::vector<double>& other) {
  const auto shares = [](std::vector<double> places) {
    const auto [low, high] = std::ranges::minmax(places);
    for (double& place : places) place = high > low ? (place - low) / (high - low) : 0;
    return places;
  };
  return std::ranges::equal(shares(one), shares(other), [](double a, double b) { return std::abs(a - b) < 1e-9; });
}

}  // namespace

std::optional<LabelOrder> order_dates(std::span<const LabelParts> labels) {
  std::vector<LabelOrder> readings;
  for (const DateOrder& order : date_orders) {
    auto reading = dates_in_order(labels, order);
    const auto is_same = [&](const LabelOrder& other) { return are_proportional(reading->places, other.places); };
    if (reading && std::ranges::none_of(readings, is_same)) readings.push_back(std::move(*reading));
  }
  if (readings.empty()) return std::nullopt;
  if (readings.size() > 1) std::erase_if(readings, [](const auto& found) { return !is_evenly_spaced(found.places); });
  if (readings.size() == 1) return readings[0];
  throw UnorderedLabel(
      0,
      "the dates do not show whether the day, the month or the year comes first; give the option `dates dmy`, "
      "the option `dates mdy` or the option `dates ymd`, or write them as 2020-03-31");
}

}  // namespace lapwing::core
