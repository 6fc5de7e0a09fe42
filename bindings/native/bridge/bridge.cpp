#include "bridge.hpp"

#include <algorithm>
#include <cctype>
#include <chrono>
#include <new>

#include "lapwing/error.hpp"
#include "operations.hpp"

namespace lapwing::bridge {

// `--eta-z` becomes `eta_z`, and `--method mode` becomes `method = "mode"`.
std::string respelt(std::string message) {
  for (std::size_t start = 0; (start = message.find("`--", start)) != std::string::npos; ++start) {
    const std::size_t end = message.find('`', start + 1);
    if (end == std::string::npos) break;
    const std::string option = message.substr(start + 3, end - start - 3);
    const std::size_t blank = option.find(' ');
    std::string argument = option.substr(0, blank);
    std::replace(argument.begin(), argument.end(), '-', '_');
    if (blank != std::string::npos) {
      const std::string value = option.substr(blank + 1);
      const bool is_number = std::isdigit(static_cast<unsigned char>(value[0])) != 0;
      argument += argument == "fix" ? ": " + value : is_number ? " = " + value : " = \"" + value + '"';
    }
    message.replace(start + 1, end - start - 1, argument);
  }
  return message;
}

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
