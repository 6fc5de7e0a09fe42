#pragma once

#include <string_view>

namespace lapwing::report {

/// page/page.html with its style and scripts in place, and the slots {{summary}}, {{data}} and {{outline}}
/// still to fill.
/// The build makes its definition with bundle.cmake.
std::string_view page_template();

}  // namespace lapwing::report
