#pragma once

// What nearly every file above the engines uses: numbers, lists, messages and errors. A room's names.hpp brings it in.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/inner.hpp"
#include "core/lists.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"
