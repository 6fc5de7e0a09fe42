#pragma once

#include <string>
#include <string_view>

#include "core/inference.hpp"
#include "lapwing/map.hpp"
#include "lapwing/result.hpp"
#include "lapwing/store.hpp"
#include "report/names.hpp"

namespace lapwing::report {

/// The map as a report draws it: TopoJSON, projected, simplified and on whole-number coordinates, with each area's id
/// and, if the attributes have a `name` column, its name. A border is simplified once for both its sides.
std::string outline(const Map& map);

/// One self-contained HTML page for `fitted` or, if that is null, for a result of any kind, whose densities are then
/// drawn from its tables' quantiles. `record` stands in for their own, to which storage adds. `outline` is from
/// outline(); without it there are no maps.
std::string render(const Result& stored, const Fitted* fitted, const Value& record, std::string_view outline);

/// page/page.html with its style and scripts in place, and the slots {{summary}}, {{data}} and {{outline}}
/// still to fill.
/// The build makes its definition with bundle.cmake.
std::string_view page_template();

/// write_result() with the outline of the map already made, for many fits on one map, and with the fingerprint of the
/// inputs in the record.
void store_fit(const Posterior& posterior, const std::filesystem::path& folder, const WriteOptions& options,
               std::string_view outline, const std::string& fingerprint);

}  // namespace lapwing::report
