#pragma once

#include <optional>
#include <string>

namespace lapwing::core {

/// Days since 1970-01-01 in the Gregorian calendar; nothing if there is no such date.
std::optional<double> day_number(double year, double month, double day);

/// The inverse, as `2020-03-31`, with the time if there is a fraction of a day. Empty beyond the years 1 to 9999.
std::string date_text(double days);

}  // namespace lapwing::core
