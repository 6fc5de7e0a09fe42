// A libFuzzer target for Lapwing's own parsers; ./run builds it. An input's first line is a file name, which
// picks the parser, and the rest is the file. Anything but a result or an InputError is a fault.

#include "parsers.hpp"

#include <cstdint>
#include <fstream>

#include "formula/expression.hpp"
#include "posterior/derived/syntax.hpp"

namespace {

void fuzz_parser(std::string_view name, std::string_view text) {
  if (name == "formula") {
    lapwing::formula::parse_expression(text);
  } else if (name == "derive") {
    lapwing::posterior::parse_definition(text);
  } else {
    const std::filesystem::path file = lapwing::fuzz::is_graph(name) ? name : "table.csv";
    std::error_code absent;
    std::filesystem::remove(file, absent);  // overwriting makes some file systems wait for the disk
    std::ofstream(file, std::ios::binary) << text;
    lapwing::fuzz::parse(name, text, file);
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  const std::size_t end = input.find('\n');
  if (end == std::string_view::npos) return 0;
  try {
    fuzz_parser(input.substr(0, end), input.substr(end + 1));
  } catch (const lapwing::InputError&) {  // NOLINT(bugprone-empty-catch): a refusal is a right answer
  }
  return 0;
}
