#include "core/fingerprint.hpp"

#include <fmt/core.h>

#include <cmath>

namespace lapwing::core {

Fingerprint& Fingerprint::add(std::string_view text) {
  constexpr std::uint64_t prime = 0x100000001b3;
  for (const char byte : text) hash_ = (hash_ ^ static_cast<unsigned char>(byte)) * prime;
  hash_ = (hash_ ^ (256 + text.size())) * prime;  // Tells "ab", "c" from "a", "bc".
  return *this;
}

Fingerprint& Fingerprint::add(std::span<const double> numbers) {
  return add(std::string_view(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()));
}

Fingerprint& Fingerprint::add(const Column& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    const double number = column.numbers()[row];
    std::isnan(number) ? add(column.text(row)) : add(number + 0.0);  // The sum turns -0 into 0.
  }
  return *this;
}

Fingerprint& Fingerprint::add(const Table& table) {
  for (const Column& column : table.columns()) {
    add(column.name()).add(column.is_factor() ? "factor" : "").add(column);
    for (const std::string& level : column.levels()) add(level);
  }
  return *this;
}

Fingerprint& Fingerprint::add(const Graph& graph) {
  std::uint64_t sum = 0;
  for (int area = 0; area < static_cast<int>(graph.size()); ++area) {
    const Fingerprint from = Fingerprint().add(graph.ids()[area]);
    sum += from.hash_;
    for (std::size_t k = 0; k < graph.neighbours(area).size(); ++k) {
      sum += Fingerprint(from).add(graph.ids()[graph.neighbours(area)[k]]).add(graph.weights(area)[k]).hash_;
    }
  }
  return add(std::to_string(sum));
}

std::string Fingerprint::text() const { return fmt::format("{:016x}", hash_); }

}  // namespace lapwing::core
