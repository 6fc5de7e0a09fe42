#include "model/points/frame.hpp"

#include <numbers>

#include "core/printing.hpp"
#include "core/strings.hpp"

namespace lapwing::model {
namespace {

constexpr double earth_radius = 6371.0088;  // km, the mean

/// Whether a column's name, such as `LATNUM`, `gps_lat` or `decimalLatitude`, is or holds one of the words.
bool is_named_as(const std::string& name, std::string_view in_full, std::initializer_list<std::string_view> words) {
  const std::string text = lower_case(name);
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    for (end = start; end < text.size() && is_letter(text[end]);) ++end;
    if (is_one_of(std::string_view(text).substr(start, end - start), words)) return true;
  }
  return text.find(in_full) != std::string::npos;
}

bool names_longitude(const std::string& name) {
  return is_named_as(name, "longitud", {"lon", "long", "lng", "longnum"});
}
bool names_latitude(const std::string& name) { return is_named_as(name, "latitud", {"lat", "latnum"}); }

Place unit_vector(const Place& place) {
  const double length = std::sqrt(dot(place, place));
  return {place[0] / length, place[1] / length, place[2] / length};
}

double quantile_among(Vector values, double share) {
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(share * (count(values) - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

}  // namespace

Frame::Frame(std::string x, std::string y, std::optional<bool> lonlat)
    : x_(std::move(x)), y_(std::move(y)), is_lonlat_(lonlat.value_or(names_longitude(x_) && names_latitude(y_))) {
  if (x_ == y_) throw InputError(fmt::format("both coordinates are `{}`; give two columns", x_));
  if (lonlat.value_or(true) && names_latitude(x_) && names_longitude(y_)) {
    throw InputError(fmt::format("the coordinates are swapped: longitude comes first, so write `{}, {}`", y_, x_));
  }
}

std::string Frame::length_text(double length) const { return brief(length, 3) + (is_lonlat_ ? " km" : ""); }

Locations Frame::read(const Table& table, Index rows) const {
  const View xs = table[x_].numbers();
  const View ys = table[y_].numbers();
  for (Index row = 0; row < rows; ++row) {
    for (const auto& [name, value] : {std::pair{&x_, xs[row]}, {&y_, ys[row]}}) {
      if (std::abs(value) < 1e100) continue;
      const Column& column = table[*name];
      throw InputError(fmt::format("{}: the coordinate `{}` is {}; give it as a decimal number", table.where(row),
                                   *name, column.is_missing(row) ? "missing" : excerpt(column.text(row))));
    }
    if (!is_lonlat_ || (std::abs(ys[row]) <= 90 && xs[row] >= -180 && xs[row] <= 360)) continue;
    const bool fits_swapped = std::abs(xs[row]) <= 90 && std::abs(ys[row]) <= 360;
    throw InputError(fmt::format(
        "{}: {} and {} are no longitude and latitude; {}", table.where(row), xs[row], ys[row],
        fits_swapped ? "they seem to be swapped" : "correct them, or say `lonlat=false` if they are not in degrees"));
  }
  std::vector<Index> order(rows);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index row) { return std::pair(xs[row], ys[row]); });
  Locations locations{.of_row = std::vector<Index>(rows)};
  for (const Index row : order) {
    if (locations.x.empty() || xs[row] != locations.x.back() || ys[row] != locations.y.back()) {
      locations.x.push_back(xs[row] + 0.0);  // without the sign of a zero
      locations.y.push_back(ys[row] + 0.0);
    }
    locations.of_row[row] = locations.size() - 1;
  }
  return locations;
}

Place Frame::place(double x, double y) const {
  if (!is_lonlat_) return {x, y, 0};
  const double longitude = x * std::numbers::pi / 180;
  const double latitude = y * std::numbers::pi / 180;
  const double from_axis = earth_radius * std::cos(latitude);
  return {from_axis * std::cos(longitude), from_axis * std::sin(longitude), earth_radius * std::sin(latitude)};
}

Places Frame::places(const Locations& locations) const {
  Places all;
  for (Index k = 0; k < locations.size(); ++k) all.push_back(place(locations.x[k], locations.y[k]));
  return all;
}

Chart::Chart(const Places& places, bool is_sphere) : is_sphere_(is_sphere) {
  for (const Place& place : places) {
    for (int k = 0; k < 3; ++k) centre_[k] += place[k] / count(places);
  }
  if (!is_sphere) return;
  // Places all over the globe have no centre, and any that is not opposite one of them will do.
  centre_ = unit_vector(dot(centre_, centre_) > square(0.05 * earth_radius) ? centre_ : Place{0.3141, 0.2718, 0.9});
  if (std::hypot(centre_[0], centre_[1]) > 1e-9) east_ = unit_vector({-centre_[1], centre_[0], 0});
  north_ = {-centre_[2] * east_[1], centre_[2] * east_[0], centre_[0] * east_[1] - centre_[1] * east_[0]};
}

Place Chart::flat(const Place& place) const {
  if (!is_sphere_) return offset_between(centre_, place);
  const double scale = 2 / std::max(1 + dot(place, centre_) / earth_radius, 1e-9);
  return {scale * dot(place, east_), scale * dot(place, north_), 0};
}

Places Chart::flat(const Places& places) const {
  return mapped(places, [&](const Place& place) { return flat(place); });
}

double Chart::stretch(const Place& flat) const {
  return is_sphere_ ? 1 / (1 + dot(flat, flat) / square(2 * earth_radius)) : 1;
}

std::optional<std::string> stray_warning(const Frame& frame, const Locations& locations, const Table& table) {
  if (locations.size() < 10) return {};
  const Place middle = frame.place(quantile_among(locations.x, 0.5), quantile_among(locations.y, 0.5));
  const Vector distances =
      mapped(frame.places(locations), [&](const Place& place) { return distance_between(middle, place); });
  const double bulk = quantile_among(distances, 0.9);
  const auto lies_among_rest = [&](double x, double y) {
    return distance_between(middle, frame.place(x, y)) < 2 * bulk;
  };
  for (Index row = 0; row < count(locations.of_row); ++row) {
    const Index k = locations.of_row[row];
    const double x = locations.x[k];
    const double y = locations.y[k];
    const char* cause = lies_among_rest(y, x)                              ? "they seem to be swapped"
                        : lies_among_rest(-x, y) || lies_among_rest(x, -y) ? "one seems to have the wrong sign"
                        : x == 0 && y == 0                                 ? "they seem to stand for an unknown place"
                                                                           : nullptr;
    if (distances[k] <= (cause != nullptr ? 4 : 20) * bulk) continue;
    return fmt::format(
        "{}: the coordinates {} and {} lie {} from the middle of the locations, nine in ten of which are within {}; {}",
        table.where(row), x, y, frame.length_text(distances[k]), frame.length_text(bulk),
        cause != nullptr ? cause : "check them");
  }
  return {};
}

}  // namespace lapwing::model
