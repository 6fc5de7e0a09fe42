#pragma once

#include "lapwing/batch.hpp"

namespace lapwing::studies {

/// What a batch keeps of one fit: its criteria, warnings and table of parameters.
Value job_outcome(const Value& record, const Table& parameters, bool resumed);
Value job_failure(std::string message, bool bad_input);

/// The tables, record and summary of a batch, from the outcome of each job.
Result collect_batch(std::span<const Job> jobs, std::span<const Value> outcomes, double seconds);

}  // namespace lapwing::studies
