#pragma once

#include "core/vocabulary.hpp"

namespace lapwing::report {
using namespace core;
}  // namespace lapwing::report
