#include "report/map/topology.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lapwing::report {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

// Lambert's azimuthal equal-area projection of the sphere (Snyder 1987, equations 24-2, 22-4 and 22-5).
class Azimuthal {
 public:
  Azimuthal(double longitude, double latitude)
      : longitude_(longitude), sin_latitude_(std::sin(latitude)), cos_latitude_(std::cos(latitude)) {}

  // The cosine of the angle between a point and the centre.
  double nearness(Point degrees) const {
    const double latitude = degrees.y * radians_per_degree;
    return sin_latitude_ * std::sin(latitude) + cos_latitude_ * std::cos(latitude) * std::cos(east(degrees));
  }

  Point operator()(Point degrees) const {
    const double latitude = degrees.y * radians_per_degree;
    const double scale = std::sqrt(2 / (1 + nearness(degrees)));
    const double north =
        cos_latitude_ * std::sin(latitude) - sin_latitude_ * std::cos(latitude) * std::cos(east(degrees));
    return {scale * std::cos(latitude) * std::sin(east(degrees)), scale * north};
  }

 private:
  // 180° and −180° must give the very same point, or a border cut at the date line would open.
  double east(Point degrees) const { return (degrees.x == -180 ? 180 : degrees.x) * radians_per_degree - longitude_; }

  double longitude_;
  double sin_latitude_;
  double cos_latitude_;
};

// Centred on the mean direction of the rings, which is right across the date line too.
Azimuthal centred_on(std::vector<Shape>& shapes) {
  double x = 0;
  double y = 0;
  double z = 0;
  for_each_ring(shapes, [&](const Ring& ring) {
    for (const Point point : ring) {
      const double weight = 1.0 / static_cast<double>(ring.size());
      const double from_axis = weight * std::cos(point.y * radians_per_degree);
      x += from_axis * std::cos(point.x * radians_per_degree);
      y += from_axis * std::sin(point.x * radians_per_degree);
      z += weight * std::sin(point.y * radians_per_degree);
    }
  });
  return {std::atan2(y, x), std::atan2(z, std::hypot(x, y))};
}

// The Equal Earth projection (Šavrič, Patterson and Jenny 2019).
Point equal_earth(Point degrees) {
  constexpr double a1 = 1.340264;
  constexpr double a2 = -0.081106;
  constexpr double a3 = 0.000893;
  constexpr double a4 = 0.003796;
  constexpr double half_root_three = std::numbers::sqrt3 / 2;
  const double theta = std::asin(half_root_three * std::sin(degrees.y * radians_per_degree));
  const double theta2 = theta * theta;
  const double theta6 = theta2 * theta2 * theta2;
  const double slope = a1 + 3 * a2 * theta2 + theta6 * (7 * a3 + 9 * a4 * theta2);
  return {degrees.x * radians_per_degree * std::cos(theta) / (half_root_three * slope),
          theta * (a1 + a2 * theta2 + theta6 * (a3 + a4 * theta2))};
}

}  // namespace

std::vector<Shape> projected(const Map& map) {
  std::vector<Shape> shapes = map.shapes;
  for_each_ring(shapes, [](Ring& ring) { std::erase_if(ring, [](Point p) { return !std::isfinite(p.x + p.y); }); });
  if (!map.geographic) return shapes;

  const Azimuthal azimuthal = centred_on(shapes);
  // More than 120° from its centre, the azimuthal projection smears shapes along its rim.
  bool whole_world = false;
  for_each_ring(shapes, [&](const Ring& ring) {
    whole_world =
        whole_world || std::any_of(ring.begin(), ring.end(), [&](Point p) { return azimuthal.nearness(p) < -0.5; });
  });
  for_each_ring(shapes, [&](Ring& ring) {
    for (Point& point : ring) point = whole_world ? equal_earth(point) : azimuthal(point);
  });
  return shapes;
}

}  // namespace lapwing::report
