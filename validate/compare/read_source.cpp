#include <fmt/core.h>

#include "io/draws/read_draws.hpp"
#include "io/output/folder.hpp"
#include "lapwing/compare.hpp"
#include "lapwing/error.hpp"
#include "lapwing/store.hpp"

namespace lapwing {

Source read_source(const std::filesystem::path& path) {
  Source source{.label = (path.has_filename() ? path : path.parent_path()).string()};
  if (!std::filesystem::is_directory(path)) {
    source.draws = io::read_draws(path);
  } else if (io::stored_record(path)["kind"].text() == "fit") {
    source.fit = read_posterior(path);
  } else if (const Result result = read_result(path); result.find("draws") != nullptr) {
    source.draws = result.table("draws");
  } else {
    throw InputError(fmt::format("{} holds a `{}` without draws; name the folder of a fit, or a file of draws",
                                 path.string(), result.kind));
  }
  return source;
}

}  // namespace lapwing
