#pragma once

#include <string>
#include <string_view>

#include "core/inference.hpp"
#include "lapwing/map.hpp"
#include "lapwing/result.hpp"

namespace lapwing::report {

/// The map as a report draws it: TopoJSON, projected, simplified and on whole-number coordinates, with each area's id
/// and, if the attributes have a `name` column, its name. A border is simplified once for both its sides.
std::string outline(const Map& map);

/// One self-contained HTML page for a result of any kind. `outline` is from outline(); without it there are no maps.
/// Without marginals, densities are drawn from the tables' quantiles.
std::string render(const Result& result, std::string_view outline = {});
/// The same for a fit whose marginals are at hand. `record` stands in for its own, to which storage adds.
std::string render(const core::Fitted& fitted, const Value& record, std::string_view outline = {});

}  // namespace lapwing::report
