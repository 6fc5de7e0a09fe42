#pragma once

#include "core/vocabulary.hpp"
#include "formula/formula.hpp"

// A model is written in the words of the two rooms below it.
namespace lapwing::model {
using namespace core;
using namespace formula;
}  // namespace lapwing::model
