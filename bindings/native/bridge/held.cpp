#include "held.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "bridge.hpp"
#include "lapwing/error.hpp"

namespace lapwing::bridge {
namespace {

namespace fs = std::filesystem;

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = fs::temp_directory_path() / "lapwing-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw InputError(fmt::format("cannot make {}; set TMPDIR", name));
    path_ = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace

const Result& Held::result() const {
  const auto* fit = std::get_if<Posterior>(&content);
  return fit != nullptr ? fit->result() : std::get<Result>(content);
}

const Posterior& Held::posterior() const {
  if (const auto* fit = std::get_if<Posterior>(&content)) return *fit;
  throw InputError(fmt::format("this is the result of `{}`, which has no marginals; give a fit", result().kind));
}

void write_held(const Held& held, const fs::path& folder, const WriteOptions& options) {
  std::visit([&](const auto& content) { write_result(content, folder, options); }, held.content);
}

Held read_held(const fs::path& folder) {
  if (fs::exists(folder / "fit.json")) return {read_posterior(folder)};
  return {read_result(folder)};
}

// Each file is a line with its name and size, and then its bytes.
std::string pack(const Held& held) {
  const TemporaryFolder folder;
  write_held(held, folder.path() / "result", {.report = false});
  std::string bytes;
  for (const auto& file : fs::directory_iterator(folder.path() / "result")) {
    const auto size = static_cast<std::streamsize>(file.file_size());
    bytes += fmt::format("{} {}\n", file.path().filename().string(), size);
    bytes.resize(bytes.size() + size);
    if (!std::ifstream(file.path(), std::ios::binary).read(bytes.data() + bytes.size() - size, size)) {
      throw InputError(fmt::format("cannot read {}", file.path().string()));
    }
  }
  return bytes;
}

Handle unpack(std::string_view bytes) {
  const TemporaryFolder folder;
  while (!bytes.empty()) {
    const std::size_t end = bytes.find('\n');
    std::string name;
    std::size_t size = 0;
    const bool whole =
        end != std::string_view::npos && std::istringstream(std::string(bytes.substr(0, end))) >> name >> size;
    if (!whole || size >= bytes.size() - end) throw InputError("this saved result is damaged; compute it again");
    const fs::path path = folder.path() / fs::path(name).filename();
    if (!std::ofstream(path, std::ios::binary)
             .write(bytes.data() + end + 1, static_cast<std::streamsize>(size))
             .flush()) {
      throw InputError(fmt::format("cannot write {}; set TMPDIR to a folder with room", path.string()));
    }
    bytes.remove_prefix(end + 1 + size);
  }
  return std::make_shared<const Held>(read_held(folder.path()));
}

}  // namespace lapwing::bridge
