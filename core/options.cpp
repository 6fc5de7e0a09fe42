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

template <class Choice>
std::string_view name_among(Choice choice, std::span<const char* const> names) {
  return static_cast<std::size_t>(choice) < names.size() ? names[static_cast<std::size_t>(choice)] : "";
}

}  // namespace

Method method_named(std::string_view name) { return chosen<Method>("method", name, methods); }
Correction correction_named(std::string_view name) { return chosen<Correction>("correction", name, corrections); }
Sampler sampler_named(std::string_view name) { return chosen<Sampler>("sampler", name, samplers); }
std::string_view name_of(Method method) { return name_among(method, methods); }
std::string_view name_of(Correction correction) { return name_among(correction, corrections); }
std::string_view name_of(Sampler sampler) { return name_among(sampler, samplers); }

}  // namespace lapwing
