#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lapwing/graph.hpp"
#include "lapwing/table.hpp"

namespace lapwing::core {

/// A 64-bit FNV-1a hash, to tell whether stored work still stands. Fits store it, so what it does must never change.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view text);
  Fingerprint& add(std::span<const double> numbers);
  Fingerprint& add(double number) { return add(std::span(&number, 1)); }
  /// Its cells. Numbers count by their value, whether or not they were read from text.
  Fingerprint& add(const Column& column);
  Fingerprint& add(const Table& table);
  /// It does not depend on the order of the areas.
  Fingerprint& add(const Graph& graph);

  /// Sixteen hexadecimal digits.
  std::string text() const;

 private:
  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace lapwing::core
