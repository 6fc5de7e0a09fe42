#pragma once

#include <string>
#include <string_view>

#include "lapwing/value.hpp"

namespace lapwing::io {

/// JSON whose numbers read back exactly. If `pretty` it is indented, with each array of numbers on one line; if not it
/// has no line breaks.
std::string json_text(const Value& value, bool pretty = true);

/// Throws InputError, naming `source`, if the text is not JSON.
Value parse_json(std::string_view text, std::string_view source);

}  // namespace lapwing::io
