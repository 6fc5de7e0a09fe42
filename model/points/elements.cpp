#include "model/points/elements.hpp"

#include <Eigen/Cholesky>
#include <numbers>

#include "model/points/by_range.hpp"
#include "model/points/exact.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

Places centroids_of(const Mesh& mesh) {
  return mapped(mesh.triangles, [&](const Triangle& triangle) {
    Place centroid{};
    for (const Index node : triangle) {
      for (int k = 0; k < 2; ++k) centroid[k] += mesh.nodes[node][k] / 3;
    }
    return centroid;
  });
}

std::array<double, 3> barycentric(const Places& nodes, const Triangle& triangle, const Place& point) {
  const Place &a = nodes[triangle[0]], &b = nodes[triangle[1]], &c = nodes[triangle[2]];
  const double area = signed_area(a, b, c);
  return {signed_area(point, b, c) / area, signed_area(a, point, c) / area, signed_area(a, b, point) / area};
}

/// The lower triangle of G diag(weights) G.
SparseMatrix weighted_square(const SparseMatrix& stiffness, View weights) {
  std::vector<Entry> entries;
  for (Index node = 0; node < stiffness.rows(); ++node) {
    for (Index e = stiffness.start[node]; e < stiffness.start[node + 1]; ++e) {
      for (Index f = stiffness.start[node]; f <= e; ++f) {
        entries.push_back(
            {stiffness.column[e], stiffness.column[f], stiffness.value[e] * weights[node] * stiffness.value[f]});
      }
    }
  }
  return SparseMatrix::from_entries(stiffness.rows(), stiffness.rows(), entries);
}

SparseMatrix lower_triangle_of(const SparseMatrix& full) {
  SparseMatrix lower{.columns = full.columns};
  for (Index row = 0; row < full.rows(); ++row) {
    for (Index e = full.start[row]; e < full.start[row + 1] && full.column[e] <= row; ++e)
      lower.add(full.column[e], full.value[e]);
    lower.end_row();
  }
  return lower;
}

/// The values of a matrix on a pattern that holds its own.
Vector spread_over(const SparseMatrix& pattern, const SparseMatrix& matrix) {
  Vector values(pattern.entries());
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index e = matrix.start[row], f = pattern.start[row]; e < matrix.start[row + 1]; ++e) {
      while (pattern.column[f] != matrix.column[e]) ++f;
      values[f] = matrix.value[e];
    }
  }
  return values;
}

/// log det (κ²C + G) as a function of κ².
std::function<double(Theta)> operator_determinant(const SparseMatrix& stiffness, const Vector& masses) {
  Block block{.pattern = stiffness, .constraints = {.columns = stiffness.rows()}};
  block.precision = [=](Theta squared_decay, Span values) {
    std::ranges::copy(stiffness.value, values.begin());
    for (Index node = 0; node < count(masses); ++node)
      values[stiffness.start[node + 1] - 1] += squared_decay[0] * masses[node];
  };
  return factored_log_determinant(block);
}

double range_within(double range, double longest) { return std::clamp(range, 1e-12 * longest, longest); }

}  // namespace

// On an endless lattice, the variance that the smooth weights leave out follows from the field's spectrum. This fits it
// to about a twentieth, from sides far shorter than the range to far longer.
double Detail::variance(double range) const {
  const double scaled_side = decay_of_range(range) * side;
  const double odds = square(scaled_side) * (0.136 + (offset - 5.0 / 36) * 0.52 / (1 + 0.3 * scaled_side));
  return odds / (1 + odds);
}

Block detail_block(std::vector<Detail> details, Index range, double longest) {
  const Index size = count(details);
  Block block{
      .pattern = SparseMatrix::identity(size), .constraints = {.columns = size}, .rank = size, .depends_on = {range}};
  const auto shared = std::make_shared<const std::vector<Detail>>(std::move(details));
  block.precision = [=](Theta theta, Span values) {
    const double at = range_within(theta[range], longest);
    for (Index k = 0; k < size; ++k) values[k] = 1 / (*shared)[k].variance(at);
  };
  const auto determinants = std::make_shared<ByRange<double>>(
      [=](double at) {
        double sum = 0;
        for (const Detail& detail : *shared) sum -= std::log(detail.variance(at));
        return sum;
      },
      sizeof(double));
  block.log_normaliser = [=](Theta theta) {
    return gaussian_normaliser(*determinants->at(range_within(theta[range], longest)), size);
  };
  return block;
}

Elements::Elements(Mesh mesh, const Chart& chart, bool is_regular)
    : mesh_(std::move(mesh)),
      chart_(chart),
      is_regular_(is_regular),
      nodes_(mesh_.nodes),
      centroids_(centroids_of(mesh_)),
      flat_areas_(size()) {
  std::vector<Entry> entries;
  for (const Triangle& triangle : mesh_.triangles) {
    const auto corner = [&](int k) { return mesh_.nodes[triangle[k % 3]]; };
    const auto opposite = [&](int k) { return offset_between(corner(k + 1), corner(k + 2)); };
    const double area = std::abs(signed_area(corner(0), corner(1), corner(2)));
    for (int j = 0; j < 3; ++j) {
      flat_areas_[triangle[j]] += area / 3;
      for (int k = 0; k < 3; ++k)
        entries.push_back({triangle[j], triangle[k], dot(opposite(j), opposite(k)) / 4 / area});
    }
  }
  stiffness_ = SparseMatrix::from_entries(size(), size(), entries);
}

Index Elements::triangle_at(const Place& point) const {
  for (Index most = 4;; most *= 8) {
    for (const auto& [distance, k] : centroids_.several(point, most)) {
      if (std::ranges::min(barycentric(mesh_.nodes, mesh_.triangles[k], point)) > -1e-6) return k;
    }
    if (most >= count(mesh_.triangles)) return -1;
  }
}

void Elements::add_linear_weights(const Place& point, const Triangle& triangle, SparseMatrix& weights) const {
  Triangle sorted = triangle;
  std::ranges::sort(sorted);
  const auto shares = barycentric(mesh_.nodes, sorted, point);
  for (int k = 0; k < 3; ++k) weights.add(sorted[k], shares[k]);
}

// On equilateral triangles of side h, the elements solve the equation with Δ + h²Δ²/16 for Δ. Weights that average the
// field with a variance of h²/8 each way undo that. Linear weights do so only on average over a triangle; those of the
// nearest node and its neighbours can do so everywhere. All pairs of those nodes are in the precision's pattern
// already.
Detail Elements::add_smooth_weights(const Place& point, SparseMatrix& weights) const {
  using Moments = Eigen::Matrix<double, 6, 1>;
  const auto [distance, centre] = nodes_.one(point);
  const double side = std::sqrt(2 * flat_areas_[centre] / std::numbers::sqrt3);
  const auto moments_of = [&](Index node) {
    const double x = (mesh_.nodes[node][0] - point[0]) / side;
    const double y = (mesh_.nodes[node][1] - point[1]) / side;
    return Moments(1, x, y, x * x, y * y, std::numbers::sqrt2 * x * y);
  };
  const auto ring = std::span(stiffness_.column)
                        .subspan(stiffness_.start[centre])
                        .first(stiffness_.start[centre + 1] - stiffness_.start[centre]);
  // The least weights with those moments. Where a node has too few neighbours for that, the second moments give way.
  Eigen::Matrix<double, 6, 6> gram = Moments(0, 0, 0, 1e-3, 1e-3, 1e-3).asDiagonal();
  for (const Index node : ring) gram += moments_of(node) * moments_of(node).transpose();
  const Moments multipliers = gram.ldlt().solve(Moments(1, 0, 0, 0.125, 0.125, 0));
  for (const Index node : ring) weights.add(node, multipliers.dot(moments_of(node)));
  return {side * chart_.stretch(point), std::min(square(distance / side), 1.0 / 3)};
}

Elements::Projection Elements::project(const Places& places) const {
  Projection projection{.weights = {.columns = size()}};
  for (const Place& point : chart_.flat(places)) {
    const Index triangle = triangle_at(point);
    if (triangle < 0) {
      projection.outside = projection.weights.rows();
      break;
    }
    if (is_regular_) {
      projection.details.push_back(add_smooth_weights(point, projection.weights));
    } else {
      add_linear_weights(point, mesh_.triangles[triangle], projection.weights);
    }
    projection.weights.end_row();
  }
  return projection;
}

// With the lumped masses C, Q = (κ²C + G) C⁻¹ (κ²C + G) / 4πκ².
Block Elements::block(Index range, double longest, std::vector<Detail> details) const {
  constexpr double four_pi = 4 * std::numbers::pi;
  const Index nodes = size();
  Vector masses = flat_areas_;
  double log_masses = 0;
  for (Index node = 0; node < nodes; ++node) {
    masses[node] *= square(chart_.stretch(mesh_.nodes[node]));
    log_masses += std::log(masses[node]);
  }
  const SparseMatrix stiffness = lower_triangle_of(stiffness_);
  const SparseMatrix squared = weighted_square(stiffness_, mapped(masses, [](double mass) { return 1 / mass; }));
  const auto range_in = [=](Theta theta) { return range_within(theta[range], longest); };

  Block block{.pattern = squared, .constraints = {.columns = nodes}, .rank = nodes, .depends_on = {range}};
  block.precision = [=, plain = spread_over(squared, stiffness)](Theta theta, Span values) {
    const double squared_decay = square(decay_of_range(range_in(theta)));
    const double of_square = 1 / (four_pi * squared_decay);
    for (Index e = 0; e < squared.entries(); ++e) values[e] = 2 / four_pi * plain[e] + of_square * squared.value[e];
    for (Index node = 0; node < nodes; ++node)
      values[squared.start[node + 1] - 1] += squared_decay * masses[node] / four_pi;
  };
  const auto determinants = std::make_shared<ByRange<double>>(
      [=, of_operator = operator_determinant(stiffness, masses)](double at) {
        const double squared_decay = square(decay_of_range(at));
        return 2 * of_operator({&squared_decay, 1}) - log_masses - nodes * std::log(four_pi * squared_decay);
      },
      sizeof(double));
  block.log_normaliser = [=](Theta theta) { return gaussian_normaliser(*determinants->at(range_in(theta)), nodes); };
  if (details.empty()) return block;
  return side_by_side(std::array{std::move(block), detail_block(std::move(details), range, longest)});
}

}  // namespace lapwing::model
