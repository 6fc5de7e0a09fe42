#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lapwing/posterior.hpp"

namespace lapwing::bridge {

using Numbers = std::vector<double>;     ///< NaN is missing.
using Texts = std::vector<std::string>;  ///< UTF-8; an empty one is missing.

struct Bytes {
  std::string content;
};

/// A result that stays in C++, and that the interpreter holds by pointer.
struct Held {
  std::variant<Posterior, Result> content;

  const Result& result() const;
  /// Throws InputError unless this is a fit.
  const Posterior& posterior() const;
};
using Handle = std::shared_ptr<const Held>;

struct Datum;

/// R's list, and Python's list or dict. It has a name for each item, or none.
struct List {
  Texts names;
  std::vector<Datum> items;

  List& add(std::string name, Datum item);
};

/// What passes between an interpreter and the bridge. As in R, a single number or text is a vector of length 1.
/// A Value passes outwards only.
struct Datum : std::variant<std::monostate, bool, Numbers, Texts, Bytes, List, Value, Handle> {
  using variant::variant;

  template <class T>
  const T* as() const {
    return std::get_if<T>(this);
  }
};

inline List& List::add(std::string name, Datum item) {
  names.push_back(std::move(name));
  items.push_back(std::move(item));
  return *this;
}

}  // namespace lapwing::bridge
