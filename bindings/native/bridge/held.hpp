#pragma once

#include "datum.hpp"
#include "lapwing/store.hpp"

namespace lapwing::bridge {

void write_held(const Held& held, const std::filesystem::path& folder, const WriteOptions& options);
Held read_held(const std::filesystem::path& folder);

}  // namespace lapwing::bridge
