#include "arguments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "lapwing/error.hpp"

namespace lapwing::bridge {

void refuse_argument(std::string_view name, std::string_view wanted) {
  throw InputError(fmt::format("`{}` must be {}", name, wanted));
}

Arguments::Arguments(const List& list) : list_(list), read_(list.items.size()) {
  const Texts& names = list.names;
  if (names.size() != list.items.size() || std::count(names.begin(), names.end(), "") > 0) {
    throw InputError("an option has no name; give each as name = value");
  }
  for (const std::string& name : names) {
    if (std::count(names.begin(), names.end(), name) > 1) throw InputError(fmt::format("`{}` is given twice", name));
  }
}

bool Arguments::has(std::string_view name) const {
  const auto found = std::find(list_.names.begin(), list_.names.end(), name);
  return found != list_.names.end() && !list_.items[found - list_.names.begin()].as<std::monostate>();
}

const Datum* Arguments::find(std::string_view name) {
  if (!has(name)) return nullptr;
  const auto k = std::find(list_.names.begin(), list_.names.end(), name) - list_.names.begin();
  read_[k] = true;
  return &list_.items[k];
}

const Datum& Arguments::required(std::string_view name) {
  if (const Datum* datum = find(name)) return *datum;
  refuse_argument(name, "given");
}

template <class T>
const T* Arguments::typed(std::string_view name, std::string_view wanted) {
  const Datum* datum = find(name);
  if (datum == nullptr) return nullptr;
  if (const T* value = datum->as<T>()) return value;
  // An empty list says nothing about the type of its items.
  if (const List* list = datum->as<List>(); list != nullptr && list->items.empty()) return nullptr;
  refuse_argument(name, wanted);
}

bool Arguments::flag(std::string_view name, bool otherwise) {
  const bool* value = typed<bool>(name, "true or false");
  return value == nullptr ? otherwise : *value;
}

std::optional<double> Arguments::number(std::string_view name) {
  const auto* values = typed<Numbers>(name, "one number");
  if (values == nullptr) return {};
  if (values->size() != 1 || std::isnan(values->front())) refuse_argument(name, "one number");
  return values->front();
}

std::optional<int> Arguments::integer(std::string_view name) {
  const auto value = natural(name);
  if (value && *value > std::numeric_limits<int>::max()) refuse_argument(name, "below 2^31");
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::optional<std::uint64_t> Arguments::natural(std::string_view name) {
  const auto value = number(name);
  if (!value) return {};
  if (*value < 0 || *value != std::floor(*value)) refuse_argument(name, "a whole number, and not negative");
  if (*value >= 0x1p53) refuse_argument(name, "below 2^53");
  return static_cast<std::uint64_t>(*value);
}

std::optional<std::string> Arguments::text(std::string_view name) {
  const auto* values = typed<Texts>(name, "one string");
  if (values == nullptr) return {};
  if (values->size() != 1 || values->front().empty()) refuse_argument(name, "one string, and not an empty one");
  return values->front();
}

std::string Arguments::required_text(std::string_view name) {
  if (auto value = text(name)) return *std::move(value);
  refuse_argument(name, "given");
}

Numbers Arguments::numbers(std::string_view name) {
  const auto* values = typed<Numbers>(name, "numbers");
  return values == nullptr ? Numbers() : *values;
}

Texts Arguments::texts(std::string_view name) {
  const auto* values = typed<Texts>(name, "text");
  return values == nullptr ? Texts() : *values;
}

std::vector<std::pair<std::string, Numbers>> Arguments::named_numbers(std::string_view name) {
  constexpr std::string_view wanted = "numbers, each with the name of its parameter";
  std::vector<std::pair<std::string, Numbers>> found;
  const auto* list = typed<List>(name, wanted);
  for (std::size_t k = 0; list != nullptr && k < list->items.size(); ++k) {
    const auto* values = list->items[k].as<Numbers>();
    if (list->names.empty() || values == nullptr || values->empty()) refuse_argument(name, wanted);
    found.emplace_back(list->names[k], *values);
  }
  return found;
}

std::vector<std::pair<std::string, double>> Arguments::assignments(std::string_view name) {
  std::vector<std::pair<std::string, double>> found;
  for (const auto& [parameter, values] : named_numbers(name)) {
    if (values.size() != 1) refuse_argument(name, "one number for each name");
    found.emplace_back(parameter, values.front());
  }
  return found;
}

Arguments Arguments::group(std::string_view name) {
  const auto* list = required(name).as<List>();
  if (list == nullptr) refuse_argument(name, "a named list");
  return Arguments(*list);
}

const Held& Arguments::held(std::string_view name) {
  const auto* handle = required(name).as<Handle>();
  if (handle == nullptr || !*handle) refuse_argument(name, "a result of Lapwing's");
  return **handle;
}

void Arguments::refuse_unread() const {
  for (std::size_t k = 0; k < read_.size(); ++k) {
    if (read_[k] || !has(list_.names[k])) continue;
    throw InputError(fmt::format("`{}` is not an option, or has no effect here; leave it out", list_.names[k]));
  }
}

}  // namespace lapwing::bridge
