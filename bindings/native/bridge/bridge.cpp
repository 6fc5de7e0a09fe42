#include "bridge.hpp"

#include <chrono>
#include <new>

#include "lapwing/error.hpp"
#include "operations.hpp"
#include "options/option.hpp"

namespace lapwing::bridge {

std::string respelt(std::string message) { return options::spelt(std::move(message), options::Spelling::arguments); }

Texts respelt(Texts messages) {
  for (std::string& message : messages) message = respelt(std::move(message));
  return messages;
}

Reply call(std::string_view operation, const List& arguments, const std::function<bool()>& interrupted) {
  using Clock = std::chrono::steady_clock;
  constexpr auto pause = std::chrono::milliseconds(50);  // Asking Python means waiting for its lock.
  auto next = Clock::now() + pause;
  bool stopped = false;
  const Monitor monitor{.interrupted = [&] {
    if (!stopped && Clock::now() >= next) {
      stopped = interrupted();
      next = Clock::now() + pause;
    }
    return stopped;
  }};
  try {
    Arguments named(arguments);
    return {.value = run_operation(operation, named, monitor)};
  } catch (const Interrupted&) {
    return {};
  } catch (const InputError& error) {
    return {.failure = "input", .message = respelt(error.what())};
  } catch (const std::bad_alloc&) {
    return {.failure = "computation", .message = "there is not enough memory"};
  } catch (const std::exception& error) {
    return {.failure = "computation", .message = respelt(error.what())};
  }
}

}  // namespace lapwing::bridge
