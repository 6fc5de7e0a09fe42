#pragma once

#include "core/vocabulary.hpp"

namespace lapwing::studies {
using namespace core;
}  // namespace lapwing::studies
