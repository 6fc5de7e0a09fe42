#include "support/files.hpp"

#include <catch2/catch.hpp>
#include <fstream>
#include <random>

namespace lapwing::testing {

std::filesystem::path source_path(std::string_view relative) {
  return std::filesystem::path(LAPWING_SOURCE_DIR) / relative;
}

std::filesystem::path shared_path(std::string_view relative) { return source_path("../shared") / relative; }

bool has_shared() {
  if (std::filesystem::exists(shared_path("data"))) return true;
  WARN("skipped: this test needs ../shared");
  return false;
}

Scratch::Scratch() {
  do {
    path_ = std::filesystem::temp_directory_path() / ("lapwing-test-" + std::to_string(std::random_device()()));
  } while (!std::filesystem::create_directory(path_));
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(std::string_view name, std::string_view bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

}  // namespace lapwing::testing
