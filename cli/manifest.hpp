#pragma once

#include "cli/inputs.hpp"
#include "lapwing/batch.hpp"

namespace lapwing::cli {

/// One job for each row of the table --manifest. Its columns are `name`, `formula`, and options of `fit` without their
/// dashes; a filled cell takes the place of what the command line gives, which `shared` was read from.
std::vector<Job> manifest_jobs(const Arguments& arguments, const Inputs& shared);

}  // namespace lapwing::cli
