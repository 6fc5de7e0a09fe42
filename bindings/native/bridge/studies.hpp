#pragma once

#include "arguments.hpp"
#include "lapwing/monitor.hpp"

// The operations that simulate and compare.
namespace lapwing::bridge {

Datum run_compare(Arguments& arguments, const Monitor& monitor);
Datum run_study(Arguments& arguments, const Monitor& monitor);
Datum run_simulate(Arguments& arguments, const Monitor& monitor);

}  // namespace lapwing::bridge
