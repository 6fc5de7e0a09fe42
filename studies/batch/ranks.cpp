#include "lapwing/ranks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <exception>

#include "core/module.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "studies/batch/mpi_module.hpp"

namespace lapwing {
namespace {

// As told by Open MPI, or by MPICH and its kin. Slurm counts the tasks of any step, so that is believed only if it also
// serves PMIx, and the step is not an interactive shell, whose other tasks would never join.
int launched_processes() {
  const auto is_set = [](const char* variable) { return std::getenv(variable) != nullptr; };
  const auto number = [](const char* variable) {
    const char* text = std::getenv(variable);
    return text == nullptr ? 1 : static_cast<int>(std::clamp(core::parse_number(text).value_or(1), 1.0, 1e9));
  };
  if (is_set("OMPI_COMM_WORLD_SIZE")) return number("OMPI_COMM_WORLD_SIZE");
  if (is_set("SLURM_PTY_PORT")) return 1;
  if (is_set("PMI_SIZE")) return number("PMI_SIZE");
  return is_set("PMIX_RANK") ? number("SLURM_STEP_NUM_TASKS") : 1;
}

}  // namespace

class Ranks::World {
 public:
  explicit World(const studies::MpiModule& mpi) : mpi_(mpi), started_here_(mpi.start()) {}
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  // A rank that fails alone must not wait for the others: when it exits, the launcher ends them.
  ~World() {
    if (started_here_ && std::uncaught_exceptions() == 0) mpi_.finish();
  }

  const studies::MpiModule& mpi() const { return mpi_; }

 private:
  const studies::MpiModule& mpi_;
  bool started_here_;
};

Ranks Ranks::join() {
  Ranks ranks;
  const int launched = launched_processes();
  if (launched <= 1) return ranks;
  const core::LoadedModule loaded = core::load_module("lapwing_mpi.so", studies::mpi_module_symbol);
  if (loaded.symbol == nullptr) {
    throw InputError(
        fmt::format("running on {} ranks needs the module lapwing_mpi.so, {}; install Open MPI "
                    "(libopenmpi-dev) and build Lapwing again, or start one process",
                    launched, loaded.failure));
  }
  ranks.world_ = std::make_shared<const World>(*static_cast<const studies::MpiModule*>(loaded.symbol));
  if (ranks.size() != launched) {
    throw InputError(
        fmt::format("{} processes were started, but MPI joined {}; use the mpirun of the MPI that Lapwing "
                    "was built with, or `srun --mpi=pmix`",
                    launched, ranks.size()));
  }
  return ranks;
}

int Ranks::rank() const { return world_ ? world_->mpi().rank() : 0; }

int Ranks::size() const { return world_ ? world_->mpi().size() : 1; }

std::vector<std::string> Ranks::exchange(const std::string& message) const {
  return world_ ? world_->mpi().exchange(message) : std::vector{message};
}

}  // namespace lapwing
