#pragma once

#include <functional>

namespace lapwing::core {

/// Makes a call of METIS, and returns its status. METIS seeds and draws from rand(), and takes over SIGTERM and
/// SIGABRT, all of which belong to the program that hosts the library. They are left as they were found.
int run_metis(const std::function<int()>& call);

}  // namespace lapwing::core
