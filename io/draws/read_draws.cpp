#include "io/draws/read_draws.hpp"

#include "io/tables/text_file.hpp"
#include "lapwing/read.hpp"

namespace lapwing::io {

Table read_draws(const std::filesystem::path& file) {
  if (auto draws = read_coda(file)) return *draws;
  // A pipe can be read only once.
  if (std::filesystem::is_regular_file(file)) {
    if (auto draws = read_stan_csv(file)) return *draws;
  }
  return read_table(file);
}

}  // namespace lapwing::io
