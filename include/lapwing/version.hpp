#pragma once

#include <string_view>

namespace lapwing {

/// The version of the library, such as "1.0.0".
std::string_view version();

}  // namespace lapwing
