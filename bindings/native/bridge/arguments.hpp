#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "datum.hpp"

namespace lapwing::bridge {

/// Named arguments, which remember whether they were read. A null one counts as absent. Each reader throws InputError
/// for a value of the wrong type.
class Arguments {
 public:
  explicit Arguments(const List& list);

  const Texts& names() const { return list_.names; }
  /// Does not count as reading it.
  bool has(std::string_view name) const;
  const Datum* find(std::string_view name);
  const Datum& required(std::string_view name);

  bool flag(std::string_view name, bool otherwise = false);
  std::optional<double> number(std::string_view name);
  std::optional<int> integer(std::string_view name);
  std::optional<std::uint64_t> natural(std::string_view name);
  std::optional<std::string> text(std::string_view name);
  std::string required_text(std::string_view name);
  Numbers numbers(std::string_view name);
  Texts texts(std::string_view name);
  std::vector<std::pair<std::string, Numbers>> named_numbers(std::string_view name);
  std::vector<std::pair<std::string, double>> assignments(std::string_view name);
  /// The arguments within a named list.
  Arguments group(std::string_view name);
  const Held& held(std::string_view name);

  /// Throws InputError if there is an argument that nothing has read. Call it before any long work.
  void refuse_unread() const;

 private:
  template <class T>
  const T* typed(std::string_view name, std::string_view wanted);

  const List& list_;
  std::vector<bool> read_;
};

[[noreturn]] void refuse_argument(std::string_view name, std::string_view wanted);

}  // namespace lapwing::bridge
