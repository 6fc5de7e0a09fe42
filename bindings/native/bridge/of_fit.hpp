#pragma once

#include "arguments.hpp"
#include "lapwing/monitor.hpp"

// The operations that start from a `fit`, and take the `inputs` that it was made from.
namespace lapwing::bridge {

Datum run_check(Arguments& arguments, const Monitor& monitor);
Datum run_draws(Arguments& arguments, const Monitor& monitor);
Datum run_with_draws(Arguments& arguments, const Monitor& monitor);
Datum run_leave_out(Arguments& arguments, const Monitor& monitor);
Datum run_derive(Arguments& arguments, const Monitor& monitor);
Datum run_predict(Arguments& arguments, const Monitor& monitor);
Datum run_hot_spots(Arguments& arguments, const Monitor& monitor);
Datum run_learn(Arguments& arguments, const Monitor& monitor);
/// Without a fit, tests a `column` of the `inputs`.
Datum run_moran(Arguments& arguments, const Monitor& monitor);

}  // namespace lapwing::bridge
