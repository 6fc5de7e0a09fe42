#pragma once

#include <string>
#include <string_view>

#include "io/maps/gdal_module.hpp"

namespace lapwing::io {

/// The records of a .dbf file that are not deleted, numbered from 0 among all of them, of which there are `records`.
/// Its text is read as the user's `encoding`, or else as `code_page`, the content of a .cpg file, or else as its header
/// says. Throws std::runtime_error.
struct DbaseTable {
  Layer layer;
  std::size_t records = 0;
};
DbaseTable read_dbase(std::string_view bytes, const std::string& encoding, std::string_view code_page);

}  // namespace lapwing::io
