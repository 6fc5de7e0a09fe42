#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lapwing/model.hpp"
#include "lapwing/options.hpp"

namespace lapwing::studies {

/// A 64-bit FNV-1a hash of the inputs of a computation and of Lapwing's version, to tell whether stored work still
/// stands.
class Fingerprint {
 public:
  Fingerprint();

  Fingerprint& add(std::string_view text);
  Fingerprint& add(std::span<const double> numbers);
  Fingerprint& add(double number) { return add(std::span(&number, 1)); }
  Fingerprint& add(const Table& table);
  Fingerprint& add(const Graph& graph);
  Fingerprint& add(const Model& model);
  /// All but the threads and the monitor, which do not change results.
  Fingerprint& add(const FitOptions& options);

  /// Sixteen hexadecimal digits.
  std::string text() const;

 private:
  std::uint64_t hash_ = 0xcbf29ce484222325;
};

}  // namespace lapwing::studies
