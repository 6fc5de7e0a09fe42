#pragma once

#include <csetjmp>
#include <cstdio>
#include <exception>

#define R_NO_REMAP
#include <Rinternals.h>

// R reports errors by longjmp, which skips destructors, and C++ by exceptions, which R's C cannot pass on. Each is
// turned into the other at the border.
namespace lapwing::bridge {

/// R was about to jump, and goes on doing so once C++ has unwound.
struct Unwinding {};

/// Where R keeps the destination of a jump meanwhile. Set when the package is loaded.
inline SEXP continuation = nullptr;

/// Runs a function that calls R, and that has no local objects with destructors. A jump out of it becomes Unwinding.
template <class Function>
SEXP in_r(Function function) {
  std::jmp_buf landing;
  if (setjmp(landing) != 0) throw Unwinding();
  const auto run = [](void* data) -> SEXP { return (*static_cast<Function*>(data))(); };
  const auto clean_up = [](void* data, Rboolean jumping) {
    if (jumping == TRUE) std::longjmp(*static_cast<std::jmp_buf*>(data), 1);
  };
  SEXP value = R_UnwindProtect(run, &function, clean_up, &landing, continuation);
  SETCAR(continuation, R_NilValue);
  return value;
}

/// Runs C++ for R. An exception becomes an R error, after every destructor has run.
template <class Function>
SEXP for_r(Function function) {
  char message[2048] = "";
  try {
    return function();
  } catch (const Unwinding&) {
  } catch (const std::exception& error) {
    std::snprintf(message, sizeof message, "%s", error.what());
  }
  if (message[0] != '\0') Rf_errorcall(R_NilValue, "%s", message);
  R_ContinueUnwind(continuation);
}

}  // namespace lapwing::bridge
