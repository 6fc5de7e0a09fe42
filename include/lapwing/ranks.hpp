#pragma once

#include <memory>
#include <string>
#include <vector>

namespace lapwing {

/// The processes that share a batch or a study. Each must make the same calls, and see the same files.
class Ranks {
 public:
  /// This process alone.
  Ranks() = default;
  /// Joins the other processes if `mpirun` or `srun` started several, and otherwise is this process alone. MPI is
  /// loaded only then, and is finalised with the last copy unless it was already running, so call this once. Throws
  /// InputError if there are several processes and Lapwing was built without MPI.
  static Ranks join();

  /// From 0. Rank 0 writes what the ranks have in common.
  int rank() const;
  int size() const;

  /// Internal; not part of the promised interface. Waits for every rank, and returns their messages in order.
  std::vector<std::string> exchange(const std::string& message) const;

 private:
  class World;
  std::shared_ptr<const World> world_;
};

}  // namespace lapwing
