#pragma once

#include "core/fingerprint.hpp"
#include "lapwing/model.hpp"
#include "lapwing/options.hpp"

// What stored work depends on, beside its data.
namespace lapwing::studies {

/// Begins with Lapwing's version.
core::Fingerprint fingerprint_of_release();
void add_model(core::Fingerprint& key, const std::string& formula, ModelOptions options);
/// All but the threads and the monitor, which do not change results.
void add_options(core::Fingerprint& key, FitOptions options);

}  // namespace lapwing::studies
