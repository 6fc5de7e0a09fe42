#pragma once

#include "core/vocabulary.hpp"

namespace lapwing::classical {
using namespace core;
}  // namespace lapwing::classical
