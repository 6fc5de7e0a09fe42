#pragma once

#include "arguments.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::bridge {

/// A message of the library's, with its options spelt as arguments.
std::string respelt(std::string message);
Texts respelt(Texts messages);

/// Everything that an interpreter shows of a result, and a handle to the rest.
Datum laid_out(Held held);

Datum run_operation(std::string_view name, Arguments& arguments, const Monitor& monitor);

}  // namespace lapwing::bridge
