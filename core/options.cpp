#include "lapwing/options.hpp"

#include <fmt/core.h>

#include <array>

#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing {
namespace {

// Each list follows the order of its enumeration.
constexpr std::array methods = {"nested", "mode", "mcmc", "clayton-kaldor", "yasui-lele"};
constexpr std::array corrections = {"ep", "none"};
constexpr std::array samplers = {"block", "gibbs-block", "gibbs", "single-site"};

template <class Choice>
Choice chosen(std::string_view what, std::string_view name, std::span<const char* const> names) {
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (name == names[k]) return static_cast<Choice>(k);
  }
  const std::vector<std::string> known(names.begin(), names.end());
  throw InputError(fmt::format("there is no {} `{}`; the choices are {}", what, name, core::listed(known)));
}

}  // namespace

Method method_named(std::string_view name) { return chosen<Method>("method", name, methods); }
Correction correction_named(std::string_view name) { return chosen<Correction>("correction", name, corrections); }
Sampler sampler_named(std::string_view name) { return chosen<Sampler>("sampler", name, samplers); }
std::string_view name_of(Method method) { return methods.at(static_cast<std::size_t>(method)); }
std::string_view name_of(Correction correction) { return corrections.at(static_cast<std::size_t>(correction)); }
std::string_view name_of(Sampler sampler) { return samplers.at(static_cast<std::size_t>(sampler)); }

}  // namespace lapwing
