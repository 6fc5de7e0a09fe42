#include "lapwing/version.hpp"

namespace lapwing {

std::string_view version() { return LAPWING_VERSION; }

}  // namespace lapwing
