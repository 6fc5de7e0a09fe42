#pragma once

#include <stdexcept>

namespace lapwing {

/// The base of everything that Lapwing throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file, formula or option is wrong. The message names the place, the cause and the cure.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The input was valid, but no answer could be computed from it.
class ComputationError : public Error {
 public:
  using Error::Error;
};

/// Monitor::interrupted asked to stop before there was anything to return.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace lapwing
