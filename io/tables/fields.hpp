#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/tables/text_file.hpp"

namespace lapwing::io {

using Fields = std::vector<std::string>;

/// Splits a line into trimmed, unquoted fields. The delimiter ' ' stands for any run of blanks and tabs.
/// Returns false if the line ends inside quotes.
bool split_fields(std::string_view line, char delimiter, Fields& fields);

/// Splits the file's current line, and as many more as a quoted field runs over.
void read_fields(TextFile& file, char delimiter, Fields& fields);

/// The delimiter that cuts the file's first lines into the most regular table: tab, ';', '|', ',' or ' '.
/// A line `sep=;` at the start, which Excel understands, settles the matter and is passed over.
char detect_delimiter(TextFile& file);

}  // namespace lapwing::io
