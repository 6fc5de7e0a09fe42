#include "io/formats/input_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <functional>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/formats/unpack.hpp"
#include "io/formats/zip.hpp"
#include "io/maps/gdal_module.hpp"
#include "io/output/file.hpp"
#include "os/os.hpp"

namespace lapwing::io {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;
  Format format;
  std::string_view extension;
};

constexpr std::array<Signature, 16> signatures = {{
    {"PK\3\4", Format::map, ".zip"},
    {"\xD0\xCF\x11\xE0", Format::workbook, ".xls"},
    {"<stata_dta>", Format::package, ".dta"},
    {"$FL2", Format::package, ".sav"},
    {"$FL3", Format::package, ".sav"},
    {"\0\0\0\0\0\0\0\0\0\0\0\0\xC2\xEA\x81\x60"sv, Format::package, ".sas7bdat"},
    {"HEADER RECORD*******LIB", Format::package, ".xpt"},
    {"X\n\0\0\0"sv, Format::r_data, ".rds"},
    {"RDX2\n", Format::r_data, ".rdata"},
    {"RDX3\n", Format::r_data, ".rdata"},
    {"PAR1\x15", Format::map, ".parquet"},
    {"ARROW1\0"sv, Format::map, ".arrow"},
    {"\0\0\x27\x0A"sv, Format::map, ".shp"},
    {"SQLite format 3\0"sv, Format::map, ".gpkg"},
    {"fgb\3", Format::map, ".fgb"},
    {"!table", Format::map, ".tab"},
}};

std::optional<Signature> signature_of(std::string_view start) {
  for (const Signature& signature : signatures) {
    if (start.starts_with(signature.start)) return signature;
  }
  const auto has = [&](std::string_view text) { return start.find(text) != std::string_view::npos; };
  // Before Stata 13 a file began with its version, its byte order, and the bytes 1 and 0.
  if (start.size() > 4 && start[0] >= 104 && start[0] <= 115 && (start[1] == 1 || start[1] == 2) && start[2] == 1) {
    return Signature{{}, Format::package, ".dta"};
  }
  if (has("ASCII SPSS PORT FILE")) return Signature{{}, Format::package, ".por"};
  start = core::trimmed(start);
  if (start.starts_with('<') && has("<kml")) return Signature{{}, Format::map, ".kml"};
  if (start.starts_with('<') && has("opengis.net/gml")) return Signature{{}, Format::map, ".gml"};
  const std::string_view inner = core::trimmed(start.substr(start.empty() ? 0 : 1));
  if (start.starts_with('{') && inner.starts_with('"')) return Signature{{}, Format::map, ".json"};
  if (start.starts_with('[') && (inner.starts_with('[') || inner.starts_with('{'))) {
    return Signature{{}, Format::json_table, ".json"};
  }
  return std::nullopt;
}

std::string start_of(const InputFile& file) {
  constexpr std::size_t length = 2048;
  if (file.content) return file.content->substr(0, length);
  std::string start(length, '\0');
  start.resize(std::ifstream(file.path, std::ios::binary).read(start.data(), length).gcount());
  return start;
}

/// Agencies pack notes and lists of variables beside their data.
bool could_be_table(const std::string& member) {
  const std::string name = core::lower_case(std::filesystem::path(member).filename().string());
  const auto has = [&](std::string_view word) { return name.find(word) != std::string::npos; };
  return !std::ranges::any_of(std::array{"metadata", "notes", "readme", "licen"}, has) &&
         !core::is_one_of(extension_of(name), {".pdf", ".htm", ".html", ".xml", ".doc", ".docx", ".md", ".cpg"});
}

/// A zip archive is a workbook, a map, or the wrapping of a table. Returns whether it took a table out.
bool look_into_archive(InputFile& file, const std::string& wanted) {
  const ZipArchive archive(file.bytes());
  const std::vector<std::string>& members = archive.members();
  const auto has = [&](std::string_view name) { return std::ranges::count(members, name) > 0; };
  if (has("xl/workbook.bin")) throw std::runtime_error("it is a binary workbook; save it as .xlsx");
  if (has("xl/workbook.xml") || has("content.xml")) {
    file.format = Format::workbook;
    file.extension = has("content.xml") ? ".ods" : ".xlsx";
    return false;
  }
  const auto is_map = [](const std::string& name) { return is_map_extension(extension_of(name)); };
  if (!has(wanted) && std::ranges::any_of(members, is_map)) return false;
  std::vector<std::string> tables = has(wanted) ? std::vector{wanted} : members;
  if (tables.size() > 1) std::erase_if(tables, std::not_fn(could_be_table));
  if (members.empty()) throw std::runtime_error("the archive is empty or damaged");
  if (tables.size() != 1) {
    throw InputError(fmt::format("{} holds {}; choose one with the option `sheet`, or unpack it", file.name(),
                                 core::listed(members, 20)));
  }
  file.content = archive.bytes_of(tables[0]);
  file.member = tables[0];
  file.extension = extension_of(file.member);
  return true;
}

/// Returns whether it took off a wrapping, so that there is more to find out.
bool look_into(InputFile& file, const std::string& member) {
  const std::string start = start_of(file);
  if (is_compressed(start)) {
    file.content = decompressed(file.bytes(), file.name());
    const std::filesystem::path name = file.member.empty() ? file.path : std::filesystem::path(file.member);
    file.extension = extension_of(name.stem().has_extension() ? name.stem() : name);
    return true;
  }
  const auto signature = signature_of(start);
  if (!signature) {
    const bool map = is_map_extension(file.extension) || core::is_one_of(file.extension, {".dbf", ".json", ".zip"});
    file.format = map ? Format::map : Format::text;
    return false;
  }
  file.format = signature->format;
  file.extension = signature->extension;
  return file.extension == ".zip" && look_into_archive(file, member);
}

}  // namespace

std::string InputFile::bytes() const { return content ? *content : file_bytes(path); }

std::string extension_of(const std::filesystem::path& file) { return core::lower_case(file.extension().string()); }

void fail_to_read(const std::string& name, int code) {
  const std::string cause = code == ENOENT ? "there is no such file" : std::generic_category().message(code);
  throw InputError(fmt::format("cannot read {}: {}{}", name, core::lower_case(cause.substr(0, 1)), cause.substr(1)));
}

InputFile identify(const std::filesystem::path& path, const std::string& member) {
  if (const os::Failure failure = os::reading_failure(path)) fail_to_read(path.string(), failure);
  if (std::filesystem::is_directory(path)) throw InputError(path.string() + " is a folder; name the file in it");
  InputFile file{.path = path, .extension = extension_of(path)};
  if (!std::filesystem::is_regular_file(path)) {
    if (is_map_extension(file.extension) || file.extension == ".json") file.format = Format::map;
    return file;
  }
  constexpr int most_wrappings = 3;
  for (int wrappings = 0; reading(file, [&] { return look_into(file, member); });) {
    if (++wrappings > most_wrappings) throw InputError(file.name() + " is packed many times over; unpack it");
  }
  // GDAL knows these by their names alone, and writes a file of its own beside GML.
  const bool by_name = core::is_one_of(file.extension, {".ods", ".xls", ".kml", ".gpkg", ".fgb"});
  if (!file.content && (file.extension == ".gml" || (by_name && file.extension != extension_of(path)))) {
    file.content = file.bytes();
  }
  return file;
}

}  // namespace lapwing::io
