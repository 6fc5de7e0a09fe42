#pragma once

#include "validate/check/look.hpp"

namespace lapwing::validate {

/// A row for each claim, with the band that the verdict used.
Table claims_table(const Claims& claims, const Look& look);

/// The density that the fit gives to each parameter.
Table claimed_densities(const Claims& claims);

}  // namespace lapwing::validate
