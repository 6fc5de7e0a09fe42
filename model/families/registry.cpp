#include "model/families/registry.hpp"

#include <array>

namespace lapwing::model {

// One line for each family, which `FamilyEntry NAME_family(const FamilyContext&)` defines. The first are in the order
// of the enumeration Family; family_named() reaches any that follow.
#define LAPWING_FAMILIES(FAMILY)         \
  FAMILY(poisson, "poisson")             \
  FAMILY(binomial, "binomial")           \
  FAMILY(gaussian, "gaussian")           \
  FAMILY(negbin, "negbin")               \
  FAMILY(zip, "zip")                     \
  FAMILY(betabinomial, "betabinomial")   \
  FAMILY(zinb, "zinb")                   \
  FAMILY(hurdle, "hurdle")               \
  FAMILY(hurdle_negbin, "hurdle-negbin") \
  FAMILY(student, "student")             \
  FAMILY(gamma, "gamma")                 \
  FAMILY(beta, "beta")                   \
  FAMILY(multinomial, "multinomial")     \
  FAMILY(weibull, "weibull")             \
  FAMILY(cox, "cox")

#define LAPWING_DECLARE_FAMILY(name, text) FamilyEntry name##_family(const FamilyContext&);
LAPWING_FAMILIES(LAPWING_DECLARE_FAMILY)

#define LAPWING_REGISTER_FAMILY(name, text) std::pair{std::string_view(text), &name##_family},
constexpr std::array families = {LAPWING_FAMILIES(LAPWING_REGISTER_FAMILY)};

FamilyEntry family_entry(Family family, const FamilyContext& context) {
  return families.at(static_cast<std::size_t>(family)).second(context);
}

}  // namespace lapwing::model

namespace lapwing {

std::string_view name_of(Family family) {
  const auto place = static_cast<std::size_t>(family);
  return place < model::families.size() ? model::families[place].first : "";
}

Family family_named(std::string_view name) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < model::families.size(); ++k) {
    const auto family = static_cast<Family>(k);
    if (name_of(family) == name) return family;
    names.emplace_back(name_of(family));
  }
  throw InputError(fmt::format("there is no family `{}`; the choices are {}", name, core::listed(names, names.size())));
}

}  // namespace lapwing
