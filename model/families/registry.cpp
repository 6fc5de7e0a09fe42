#include "model/families/registry.hpp"

#include <fmt/core.h>

#include <array>

#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing::model {

FamilyEntry poisson_family();
FamilyEntry binomial_family();
FamilyEntry gaussian_family();
FamilyEntry negbin_family();
FamilyEntry zip_family();

namespace {

// In the order of the enumeration Family.
constexpr std::array families = {poisson_family, binomial_family, gaussian_family, negbin_family, zip_family};

}  // namespace

FamilyEntry family_entry(Family family) { return families.at(static_cast<std::size_t>(family))(); }

}  // namespace lapwing::model

namespace lapwing {

std::string_view name_of(Family family) { return model::family_entry(family).distribution->name(); }

Family family_named(std::string_view name) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < model::families.size(); ++k) {
    const auto family = static_cast<Family>(k);
    if (name_of(family) == name) return family;
    names.emplace_back(name_of(family));
  }
  throw InputError(fmt::format("there is no family `{}`; the choices are {}", name, core::listed(names)));
}

}  // namespace lapwing
