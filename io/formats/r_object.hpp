#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lapwing::io {

/// As much of an R object as a data frame needs.
struct RObject {
  enum class Kind { other, logical, number, text, list };

  Kind kind = Kind::other;
  std::vector<double> numbers;     ///< NaN for NA.
  std::vector<std::string> texts;  ///< Empty for NA. A symbol has its name here, and a pairlist its tags.
  std::vector<RObject> items;
  std::vector<RObject> attributes;  ///< None, or one pairlist.

  /// An object of no kind if there is no such attribute.
  const RObject& attribute(std::string_view name) const;
  bool inherits(std::string_view name) const;
};

/// Reads R's XDR serialisation, versions 2 and 3 (R Internals, "Serialization Formats"). Nothing in it is evaluated.
/// Throws std::runtime_error. librdata is not used, since it stops at list columns and at wrapped factors.
RObject unserialise(std::string_view bytes);

}  // namespace lapwing::io
