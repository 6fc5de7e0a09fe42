#include "validate/compare/curves.hpp"

namespace lapwing::validate {
namespace {

// A pair misses a curve only if both lie strictly below it, or both strictly above.
Vector band_depths(const Curves& curves) {
  const auto pairs = [](auto size) { return 0.5 * static_cast<double>(size) * static_cast<double>(size - 1); };
  Vector depths(curves.size());
  Vector heights(curves.size());
  for (std::size_t point = 0; point < curves[0].size(); ++point) {
    for (Index k = 0; k < count(curves); ++k) heights[k] = curves[k][point];
    std::sort(heights.begin(), heights.end());
    for (Index k = 0; k < count(curves); ++k) {
      const auto [from, to] = std::equal_range(heights.begin(), heights.end(), curves[k][point]);
      depths[k] += pairs(count(curves)) - pairs(from - heights.begin()) - pairs(heights.end() - to);
    }
  }
  for (double& depth : depths) depth /= pairs(count(curves)) * count(curves[0]);
  return depths;
}

double widest_gap(const Vector& one, const Vector& other) {
  double gap = 0;
  for (std::size_t point = 0; point < one.size(); ++point) gap = std::max(gap, std::abs(one[point] - other[point]));
  return gap;
}

}  // namespace

Envelope envelope_of(const Curves& curves, const std::vector<Index>& members) {
  Envelope envelope{curves[members[0]], curves[members[0]]};
  for (const Index member : members) {
    for (std::size_t point = 0; point < envelope.low.size(); ++point) {
      envelope.low[point] = std::min(envelope.low[point], curves[member][point]);
      envelope.high[point] = std::max(envelope.high[point], curves[member][point]);
    }
  }
  return envelope;
}

FunctionalBoxplot functional_boxplot(const Curves& curves) {
  FunctionalBoxplot plot{.depths = band_depths(curves)};
  std::vector<Index> deepest(curves.size());
  std::iota(deepest.begin(), deepest.end(), 0);
  std::stable_sort(deepest.begin(), deepest.end(), [&](Index a, Index b) { return plot.depths[a] > plot.depths[b]; });
  deepest.resize((curves.size() + 1) / 2);
  plot.median = deepest[0];
  plot.box = envelope_of(curves, deepest);
  for (const Vector& curve : curves) {
    bool strays = false;
    for (std::size_t point = 0; point < curve.size(); ++point) {
      const double margin = 1.5 * (plot.box.high[point] - plot.box.low[point]);
      strays = strays || curve[point] < plot.box.low[point] - margin || curve[point] > plot.box.high[point] + margin;
    }
    plot.strays.push_back(strays);
  }
  return plot;
}

std::vector<Merge> dendrogram_of(const Curves& curves) {
  std::vector<Index> open(curves.size());  // each cluster goes by its first curve
  std::iota(open.begin(), open.end(), 0);
  std::vector<Index> branch;
  std::vector<Vector> distance(curves.size());
  for (const Index a : open) {
    branch.push_back(-a - 1);
    for (const Index b : open) distance[a].push_back(widest_gap(curves[a], curves[b]));
  }
  std::vector<Merge> merges;
  while (open.size() > 1) {
    std::pair<Index, Index> nearest = {open[0], open[1]};
    for (const Index a : open) {
      for (const Index b : open) {
        if (a < b && distance[a][b] < distance[nearest.first][nearest.second]) nearest = {a, b};
      }
    }
    const auto [kept, joined] = nearest;
    merges.push_back({branch[kept], branch[joined], distance[kept][joined]});
    branch[kept] = count(merges);
    std::erase(open, joined);
    for (const Index other : open) {
      distance[kept][other] = distance[other][kept] = std::max(distance[kept][other], distance[joined][other]);
    }
  }
  return merges;
}

}  // namespace lapwing::validate
