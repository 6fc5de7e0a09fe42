#include <readstat.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "interfaces.hpp"
#include "os/numbers.hpp"

namespace lapwing::io {
namespace {

/// The state of one parse, which ReadStat hands to each of the handlers below.
struct Parse {
  std::string_view bytes;
  std::size_t cells_left = 0;
  std::size_t position = 0;
  std::vector<PackageVariable> variables;
  std::vector<std::string> label_set_of;
  std::map<std::string, std::map<double, std::string>> label_sets;
};

/// No exception may pass through ReadStat.
template <class Job>
int guarded(void* parse, const Job& job) {
  try {
    job(*static_cast<Parse*>(parse));
    return READSTAT_HANDLER_OK;
  } catch (const std::exception&) {
    return READSTAT_HANDLER_ABORT;
  }
}

std::string text_of(const char* text) { return text == nullptr ? "" : text; }

/// A float is the decimal that was typed, 0.1, and not 0.10000000149.
double number_of(readstat_value_t value) {
  double number = readstat_double_value(value);
  if (readstat_value_type(value) != READSTAT_TYPE_FLOAT || number == std::floor(number)) return number;
  std::array<char, 32> text{};
  os::from_chars(text.data(), std::to_chars(text.data(), text.data() + text.size(), readstat_float_value(value)).ptr,
                 number);
  return number;
}

int on_variable(int /*index*/, readstat_variable_t* variable, const char* label_set, void* context) {
  return guarded(context, [&](Parse& parse) {
    parse.variables.push_back({text_of(readstat_variable_get_name(variable)),
                               text_of(readstat_variable_get_format(variable)),
                               readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING});
    parse.label_set_of.push_back(text_of(label_set));
  });
}

int on_value(int /*row*/, readstat_variable_t* variable, readstat_value_t value, void* context) {
  return guarded(context, [&](Parse& parse) {
    if (parse.cells_left-- == 0) throw std::length_error("cells");
    PackageVariable& target = parse.variables.at(readstat_variable_get_index_after_skipping(variable));
    const bool missing = readstat_value_is_missing(value, variable) != 0;
    if (missing && readstat_value_is_system_missing(value) == 0) ++target.declared_missing;
    if (target.is_text) {
      target.texts.push_back(missing ? "" : text_of(readstat_string_value(value)));
    } else {
      target.numbers.push_back(missing ? std::nan("") : number_of(value));
    }
  });
}

int on_label(const char* label_set, readstat_value_t value, const char* label, void* context) {
  return guarded(context, [&](Parse& parse) {
    if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING || std::isnan(number_of(value))) return;
    parse.label_sets[text_of(label_set)][number_of(value)] = text_of(label);
  });
}

void read_from_memory(readstat_parser_t* parser, Parse& source) {
  readstat_set_open_handler(parser, [](const char*, void*) { return 0; });
  readstat_set_close_handler(parser, [](void*) { return 0; });
  readstat_set_update_handler(parser, [](long, readstat_progress_handler, void*, void*) { return READSTAT_OK; });
  readstat_set_seek_handler(parser, [](readstat_off_t offset, readstat_io_flags_t whence, void* context) {
    Parse& parse = *static_cast<Parse*>(context);
    const std::size_t from = whence == READSTAT_SEEK_SET   ? 0
                             : whence == READSTAT_SEEK_CUR ? parse.position
                                                           : parse.bytes.size();
    if (from + offset > parse.bytes.size()) return readstat_off_t{-1};
    parse.position = from + offset;
    return static_cast<readstat_off_t>(parse.position);
  });
  readstat_set_read_handler(parser, [](void* buffer, std::size_t wanted, void* context) {
    Parse& parse = *static_cast<Parse*>(context);
    const std::size_t length = parse.bytes.copy(static_cast<char*>(buffer), wanted, parse.position);
    parse.position += length;
    return static_cast<ssize_t>(length);
  });
  readstat_set_io_ctx(parser, &source);
}

std::vector<PackageVariable> read_variables(std::string_view bytes, const std::string& extension,
                                            const std::string& encoding, std::size_t most_cells) {
  Parse parse{bytes, most_cells};
  const std::unique_ptr<readstat_parser_t, void (*)(readstat_parser_t*)> parser(readstat_parser_init(),
                                                                                readstat_parser_free);
  read_from_memory(parser.get(), parse);
  readstat_set_variable_handler(parser.get(), on_variable);
  readstat_set_value_handler(parser.get(), on_value);
  readstat_set_value_label_handler(parser.get(), on_label);
  if (!encoding.empty()) readstat_set_file_character_encoding(parser.get(), encoding.c_str());
  // Before Stata 14 a file did not say how its text is encoded, so that is left for the caller to detect.
  if (encoding.empty() && extension == ".dta") readstat_set_handler_character_encoding(parser.get(), nullptr);
  const std::map<std::string, decltype(&readstat_parse_dta)> parsers = {{".dta", readstat_parse_dta},
                                                                        {".sav", readstat_parse_sav},
                                                                        {".por", readstat_parse_por},
                                                                        {".sas7bdat", readstat_parse_sas7bdat},
                                                                        {".xpt", readstat_parse_xport}};
  const readstat_error_t error = parsers.at(extension)(parser.get(), "", &parse);
  if (error == READSTAT_ERROR_USER_ABORT) throw std::runtime_error("it is damaged, or passes the limit on cells");
  if (error != READSTAT_OK) {
    const bool garbled = error == READSTAT_ERROR_CONVERT_BAD_STRING || error == READSTAT_ERROR_UNSUPPORTED_CHARSET;
    throw std::runtime_error(text_of(readstat_error_message(error)) + (garbled ? "; give the option `encoding`" : ""));
  }
  for (std::size_t k = 0; k < parse.variables.size(); ++k) {
    parse.variables[k].labels = parse.label_sets[parse.label_set_of[k]];
  }
  return std::move(parse.variables);
}

}  // namespace
}  // namespace lapwing::io

extern "C" [[gnu::visibility("default")]] const lapwing::io::ReadStatModule lapwing_readstat_module_1 = {
    lapwing::io::read_variables};
