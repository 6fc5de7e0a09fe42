#include "core/calendar.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

namespace lapwing::core {

std::optional<double> day_number(double year, double month, double day) {
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31)) return std::nullopt;
  const auto date = std::chrono::year(static_cast<int>(year)) / static_cast<int>(month) / static_cast<int>(day);
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::string date_text(double days) {
  if (!(days >= day_number(1, 1, 1) && days <= day_number(9999, 12, 31))) return {};
  const std::chrono::sys_seconds moment{std::chrono::seconds(std::llround(days * 86400))};
  const auto midnight = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day date(midnight);
  std::string text = fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                                 static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (const auto seconds = (moment - midnight).count(); seconds > 0) {
    text += fmt::format(" {:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  }
  return text;
}

}  // namespace lapwing::core
