#pragma once

#include <optional>
#include <string>

#include "lapwing/table.hpp"
#include "model/names.hpp"
#include "model/points/geometry/place.hpp"

namespace lapwing::model {

/// The distinct pairs of coordinates in a table, in increasing order.
struct Locations {
  Vector x;
  Vector y;
  std::vector<Index> of_row;

  Index size() const { return count(x); }
};

/// The columns that hold coordinates, and what they mean.
class Frame {
 public:
  /// `lonlat` overrides what the columns' names say. Throws InputError if those say that the two are swapped.
  Frame(std::string x, std::string y, std::optional<bool> lonlat);

  const std::string& x() const { return x_; }
  const std::string& y() const { return y_; }
  bool is_lonlat() const { return is_lonlat_; }
  /// For messages: "35 km", or "35" where the unit is not known.
  std::string length_text(double length) const;

  /// Of the first `rows` of a table. Throws InputError at a coordinate that is missing or impossible.
  Locations read(const Table& table, Index rows) const;
  /// The distance between two places is that between their locations: on the Earth, the chord in kilometres.
  Place place(double x, double y) const;
  Places places(const Locations& locations) const;

 private:
  std::string x_;
  std::string y_;
  bool is_lonlat_;
};

/// A flat chart about some places. That of the sphere is stereographic, which keeps angles, and so the Laplacian.
class Chart {
 public:
  Chart(const Places& places, bool is_sphere);

  Place flat(const Place& place) const;
  Places flat(const Places& places) const;
  /// The true length of a short line at a point of the chart, over its length there.
  double stretch(const Place& flat) const;

 private:
  bool is_sphere_;
  Place centre_{};
  Place east_{1, 0, 0};
  Place north_{0, 1, 0};
};

/// A warning of a row that lies far from nearly all others, as one does whose coordinates are swapped or are zero.
std::optional<std::string> stray_warning(const Frame& frame, const Locations& locations, const Table& table);

}  // namespace lapwing::model
