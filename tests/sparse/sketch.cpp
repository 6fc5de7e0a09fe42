#include "sketch.hpp"

#include <utility>

#include "core/random.hpp"
#include "oracle.hpp"

using namespace lapwing::core;

namespace lapwing::testing {
namespace {

Entries kronecker(const Entries& outer, const Entries& inner, Index inner_size) {
  Entries entries;
  for (const Entry& a : outer) {
    for (const Entry& b : inner) {
      const auto at = [&](Index i, Index j) {
        return Entry{a.row * inner_size + i, a.column * inner_size + j, a.value * b.value};
      };
      entries.push_back(at(b.row, b.column));
      if (a.row != a.column && b.row != b.column) entries.push_back(at(b.column, b.row));
    }
  }
  return entries;
}

}  // namespace

Index Sketch::add(Index length, Entries entries, const std::vector<Indices>& sums, Indices pins, bool scaled) {
  for (Index i = 0; i < length; ++i) entries.push_back({i, i, 0});
  Block block{.start = size, .pattern = SparseMatrix::from_entries(length, length, entries), .pins = std::move(pins)};
  block.precision = [values = block.pattern.value, scaled](Theta theta, Span out) {
    for (Index e = 0; e < count(values); ++e) out[e] = values[e] * (scaled ? theta[0] : 1);
  };
  block.constraints.columns = length;
  for (const Indices& sum : sums) {
    for (const Index j : sum) block.constraints.add(j, 1);
    block.constraints.end_row();
  }
  problem.blocks.push_back(std::move(block));
  return std::exchange(size, size + length);
}

void Sketch::load(Index start, Index levels, Index run, double loading) {
  for (Index i = 0; i < sites; ++i) design.push_back({i, start + i / run % levels, loading});
}

Problem& Sketch::finish(Index coefficients, const std::vector<Indices>& sums) {
  Entries prior;
  for (Index k = observed > 0 ? 1 : 0; k < coefficients; ++k) prior.push_back({k, k, 0.01});
  const Index start = add(coefficients, prior, sums, coefficients > 0 && observed > 0 ? Indices{0} : Indices{}, false);
  Random random(1);
  for (Index i = 0; i < sites; ++i) {
    for (Index k = 0; k < coefficients; ++k) {
      if (k < 2 || random.uniform() < 0.7) design.push_back({i, start + k, k == 0 ? 1 : random.normal()});
    }
  }
  problem.design = SparseMatrix::from_entries(sites, size, design);
  return problem;
}

Indices run_of(Index first, Index length, Index step) {
  Indices run;
  for (Index k = 0; k < length; ++k) run.push_back(first + k * step);
  return run;
}

Entries diagonal(Index size, double value) {
  Entries entries;
  for (Index i = 0; i < size; ++i) entries.push_back({i, i, value});
  return entries;
}

Sketch bym(Index rows, Index columns, Index observed) {
  const Index areas = rows * columns;
  Sketch sketch{.sites = areas, .observed = observed};
  sketch.load(sketch.add(areas, lattice_laplacian(rows, columns), {run_of(0, areas)}, {areas / 2}), areas);
  sketch.load(sketch.add(areas, diagonal(areas, 3)), areas, 1, 0.7);
  return sketch;
}

Sketch space_time(Index rows, Index columns, int type) {
  const Index areas = rows * columns;
  constexpr Index times = 6;
  const Entries space = lattice_laplacian(rows, columns);
  const Entries time = lattice_laplacian(1, times);
  Sketch sketch{.sites = areas * times, .observed = areas * times - 9};
  sketch.load(sketch.add(areas, space, {run_of(0, areas)}, {0}), areas);
  sketch.load(sketch.add(times, time, {run_of(0, times)}, {0}), times, areas);
  std::vector<Indices> sums;
  Indices pins;
  for (Index i = 0; i < areas && type % 2 == 0; ++i) {
    sums.push_back(run_of(i, times, areas));
    pins.push_back(i);
  }
  for (Index t = type == 4 ? 1 : 0; t < times && type > 2; ++t) {
    sums.push_back(run_of(t * areas, areas));
    pins.push_back(t * areas);
  }
  const Entries entries =
      kronecker(type % 2 == 0 ? time : diagonal(times, 1), type > 2 ? space : diagonal(areas, 1), areas);
  sketch.load(sketch.add(areas * times, entries, sums, pins), areas * times);
  sketch.finish(2);
  return sketch;
}

}  // namespace lapwing::testing
