#pragma once

#include "core/vocabulary.hpp"

namespace lapwing::validate {
using namespace core;
}  // namespace lapwing::validate
