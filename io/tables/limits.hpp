#pragma once

#include <cstddef>

/// What the readers refuse to go beyond. docs/reference/files.md states the same figures.
namespace lapwing::io::limits {

inline constexpr std::size_t line_bytes = std::size_t{64} << 20;
inline constexpr std::size_t unpacked_bytes = std::size_t{4} << 30;
inline constexpr std::size_t rows = 20'000'000;
inline constexpr std::size_t columns = 20'000;
/// Rows times columns, with the empty cells of short rows.
inline constexpr std::size_t cells = 400'000'000;
inline constexpr std::size_t areas = 10'000'000;

}  // namespace lapwing::io::limits
