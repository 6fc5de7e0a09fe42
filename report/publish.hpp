#pragma once

#include "lapwing/store.hpp"

namespace lapwing::report {

/// write_result() with the outline of the map already made, for many fits on one map, and with the fingerprint of the
/// inputs in the record.
void store_fit(const Posterior& posterior, const std::filesystem::path& folder, const WriteOptions& options,
               std::string_view outline, const std::string& fingerprint);

}  // namespace lapwing::report
