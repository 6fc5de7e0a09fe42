#include "model/families/registry.hpp"

#include <array>

namespace lapwing::model {

// One line for each family, whose file defines `FamilyEntry NAME_family()`. The first are in the order of the
// enumeration Family; family_named() reaches any that follow.
#define LAPWING_FAMILIES(FAMILY) \
  FAMILY(poisson)                \
  FAMILY(binomial)               \
  FAMILY(gaussian)               \
  FAMILY(negbin)                 \
  FAMILY(zip)

#define LAPWING_DECLARE_FAMILY(name) FamilyEntry name##_family();
LAPWING_FAMILIES(LAPWING_DECLARE_FAMILY)

#define LAPWING_REGISTER_FAMILY(name) name##_family,
constexpr std::array families = {LAPWING_FAMILIES(LAPWING_REGISTER_FAMILY)};

FamilyEntry family_entry(Family family) { return families.at(static_cast<std::size_t>(family))(); }

}  // namespace lapwing::model

namespace lapwing {

std::string_view name_of(Family family) {
  return static_cast<std::size_t>(family) < model::families.size() ? model::family_entry(family).distribution->name()
                                                                   : "";
}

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
