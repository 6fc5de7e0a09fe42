#pragma once

#include "arguments.hpp"
#include "lapwing/monitor.hpp"

// The operations that examine a model. Those that start from a `fit` also take the `inputs` that it was made from.
namespace lapwing::bridge {

Datum run_check(Arguments& arguments, const Monitor& monitor);
Datum run_compare(Arguments& arguments, const Monitor& monitor);
Datum run_study(Arguments& arguments, const Monitor& monitor);
Datum run_simulate(Arguments& arguments, const Monitor& monitor);

}  // namespace lapwing::bridge
