#pragma once

#include <cstddef>
#include <vector>

#include "report/map/topology.hpp"

namespace lapwing::report {

/// Drops the vertices that move a border by less than `tolerance`, and doubles that until at most `budget` are left
/// or no more can go. Arcs keep their ends, and the arcs of a small ring move less, so that it keeps its shape.
void simplify(std::vector<Arc>& arcs, double tolerance, std::size_t budget);

}  // namespace lapwing::report
