#include "lapwing/ranks.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <exception>

#include "core/text.hpp"
#include "io/module.hpp"
#include "lapwing/error.hpp"
#include "studies/batch/mpi_module.hpp"

namespace lapwing {
namespace {

// As told by Open MPI, by MPICH and its kin, or by srun.
int launched_processes() {
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* text = std::getenv(variable)) return static_cast<int>(core::parse_number(text).value_or(1));
  }
  return 1;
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
  const io::LoadedModule loaded = io::load_module("lapwing_mpi.so", studies::mpi_module_symbol);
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
