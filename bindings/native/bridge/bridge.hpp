#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "datum.hpp"

/// What the R and Python packages share: it turns named arguments into calls of the public API. Each package's own C++
/// only translates its interpreter's objects to and from a Datum.
namespace lapwing::bridge {

struct Reply {
  Datum value;
  std::string failure;  ///< Empty, "input" or "computation".
  std::string message;  ///< Of the failure, with options spelt as arguments.
};

/// Runs an operation of operations.cpp. It touches no interpreter, but calls `interrupted` on this thread some twenty
/// times a second. Once that has returned true, the reply is empty or holds the draws made so far.
Reply call(std::string_view operation, const List& arguments, const std::function<bool()>& interrupted);

/// The files of the stored form, joined into one string, for saveRDS() and pickle.
std::string pack(const Held& held);
Handle unpack(std::string_view bytes);

}  // namespace lapwing::bridge
