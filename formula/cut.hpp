#pragma once

#include "formula/levels.hpp"

// R's cut().
namespace lapwing::formula {

/// x, breaks, labels, include.lowest and right; null where one is absent.
std::vector<const Expression*> cut_arguments(const Expression& call);

/// Whether it asks for the numbers of its bands, with `labels = FALSE`.
bool cuts_into_codes(const Expression& call);

/// All its bands, in use or not, named by their ends. A value outside them has level -1.
Levels bands_of(const Expression& call, const Table& data);

}  // namespace lapwing::formula
