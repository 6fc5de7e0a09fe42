#include "io/formats/r_object.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/text.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/tables/encoding.hpp"

namespace lapwing::io {
namespace {

class Unserialiser {
 public:
  explicit Unserialiser(std::string_view bytes) : in_(bytes, 2), expansion_left_(1'000'000 + 16 * bytes.size()) {
    const auto version = in_.whole(4);
    if (version != 2 && version != 3) throw std::runtime_error("it is in a version of R's format that is not known");
    in_.take(8);
    if (version == 3) in_.take(length(1));  // the session's encoding
  }

  RObject read(int depth = 0) { return read_flagged(in_.whole(4), depth); }

 private:
  // R's SEXPTYPEs, and the codes that only its files have.
  enum Type : std::uint8_t {
    symbol = 1,
    pairlist = 2,
    closure = 3,
    environment = 4,
    promise = 5,
    call = 6,
    special = 7,
    builtin = 8,
    characters = 9,
    logical = 10,
    integer = 13,
    real = 14,
    complex = 15,
    strings = 16,
    dots = 17,
    list = 19,
    expression = 20,
    pointer = 22,
    raw = 24,
    s4 = 25,
    altrep = 238,
    empty_environment = 241,
    base_environment = 242,
    package = 248,
    name_space = 249,
    first_singleton = 250,
    reference = 255
  };
  static constexpr std::uint64_t has_attributes = 1U << 9U;
  static constexpr std::uint64_t has_tag = 1U << 10U;
  static constexpr std::uint64_t is_latin1 = 1U << 14U;
  static constexpr std::uint64_t minus_one = 0xFFFFFFFF;

  static bool is_cell(std::uint64_t flags) {
    const auto type = flags & 0xFFU;
    return type == pairlist || type == closure || type == promise || type == call || type == dots;
  }

  /// A count of things of that size, which the rest of the file must be able to hold.
  std::size_t length(std::size_t size) {
    std::uint64_t count = in_.whole(4);
    if (count == minus_one) count = in_.whole(8);
    if (count > in_.left() / size) fail_as_damaged();
    return count;
  }

  /// Charges for what takes memory without taking room in the file.
  void expand_by(double size) {
    if (!(size >= 0 && size <= static_cast<double>(expansion_left_))) {
      throw std::runtime_error("it claims far more values than it holds; save it with `version = 2`");
    }
    expansion_left_ -= static_cast<std::size_t>(size);
  }

  std::string read_characters(std::uint64_t flags) {
    const auto size = in_.whole(4);
    if (size == minus_one) return {};
    if ((flags & is_latin1) == 0) return std::string(in_.take(size));
    std::string text;
    if (!latin1_.append(in_.take(size), text)) fail_as_damaged();
    return text;
  }

  RObject read_pairlist(std::uint64_t flags, int depth) {
    RObject object;
    for (; is_cell(flags); flags = in_.whole(4)) {
      if ((flags & has_attributes) != 0) read(depth);
      const RObject tag = (flags & has_tag) != 0 ? read(depth) : RObject();
      object.texts.push_back(tag.texts.empty() ? "" : tag.texts[0]);
      object.items.push_back(read(depth));
    }
    read_flagged(flags, depth);
    return object;
  }

  /// A vector that R keeps in a short form: a sequence, numbers that are to become text, or a wrapper.
  RObject read_altrep(int depth) {
    const RObject info = read(depth);
    RObject state = read(depth);
    if (info.items.empty() || info.items[0].texts.empty()) fail_as_damaged();
    const std::string& form = info.items[0].texts[0];
    RObject object;
    if (form.starts_with("compact_") && state.numbers.size() == 3) {
      expand_by(state.numbers[0]);
      object.kind = RObject::Kind::number;
      object.numbers.resize(static_cast<std::size_t>(state.numbers[0]));
      double step = 0;
      for (double& number : object.numbers) number = state.numbers[1] + state.numbers[2] * step++;
    } else if (form.starts_with("wrap_") && !state.items.empty()) {
      object = std::move(state.items[0]);
    } else if (form == "deferred_string" && !state.items.empty()) {
      object.kind = RObject::Kind::text;
      for (const double number : state.items[0].numbers) object.texts.push_back(core::number_text(number));
    }
    object.attributes.clear();
    object.attributes.push_back(read(depth));
    return object;
  }

  /// Symbols and environments are written once, and then referred to by their number.
  RObject read_shared(std::uint64_t type, int depth) {
    const std::size_t number = shared_.size();
    shared_.emplace_back();
    if (type == symbol) {
      shared_[number] = read_characters(in_.whole(4));
      return {.texts = {shared_[number]}};
    }
    if (type != pointer) in_.take(4);
    for (std::size_t parts = type == environment ? 4 : type == pointer ? 2 : length(4); parts > 0; --parts) read(depth);
    return {};
  }

  RObject read_vector(std::uint64_t type, int depth) {
    using enum RObject::Kind;
    RObject object;
    if (type == Type::logical || type == integer) {
      object = {type == integer ? number : RObject::Kind::logical, std::vector<double>(length(4))};
      for (double& value : object.numbers) {
        const auto whole = static_cast<std::int32_t>(in_.whole(4));
        value = whole == std::numeric_limits<std::int32_t>::min() ? std::nan("") : whole;
      }
    } else if (type == real) {
      object = {number, std::vector<double>(length(8))};
      for (double& value : object.numbers) value = in_.real();
    } else if (type == strings) {
      object = {.kind = text, .texts = std::vector<std::string>(length(8))};
      for (std::string& cell : object.texts) cell = read_characters(in_.whole(4));
    } else if (type == Type::list || type == expression) {
      object.kind = RObject::Kind::list;
      for (std::size_t left = length(4); left > 0; --left) object.items.push_back(read(depth));
    } else if (type == raw || type == special || type == builtin || type == complex) {
      const std::size_t size = type == complex ? 16 : 1;
      in_.take(size * length(size));
    } else if (type != s4) {
      throw std::runtime_error(
          "it holds functions or other things than data; save the data frame alone, with saveRDS()");
    }
    return object;
  }

  RObject read_flagged(std::uint64_t flags, int depth) {
    constexpr int deepest = 100;
    if (++depth > deepest) fail_as_damaged();
    const auto type = flags & 0xFFU;
    if (type == reference) {
      const std::size_t number = flags >> 8U != 0 ? flags >> 8U : in_.whole(4);
      if (number == 0 || number > shared_.size()) fail_as_damaged();
      expand_by(static_cast<double>(shared_[number - 1].size()));
      return {.texts = {shared_[number - 1]}};
    }
    if (type >= first_singleton || type == empty_environment || type == base_environment) return {};
    if (is_cell(flags)) return read_pairlist(flags, depth);
    if (type == altrep) return read_altrep(depth);
    if (type == characters) return {.texts = {read_characters(flags)}};
    if (type == symbol || type == environment || type == package || type == name_space) return read_shared(type, depth);
    RObject object = type == pointer ? read_shared(type, depth) : read_vector(type, depth);
    if ((flags & has_attributes) != 0) object.attributes.push_back(read(depth));
    return object;
  }

  BigEndian in_;
  std::size_t expansion_left_;
  std::vector<std::string> shared_;
  Decoder latin1_{"ISO-8859-1"};
};

}  // namespace

const RObject& RObject::attribute(std::string_view name) const {
  static const RObject none;
  if (attributes.empty()) return none;
  const RObject& all = attributes[0];
  const std::size_t place = std::ranges::find(all.texts, name) - all.texts.begin();
  return place < std::min(all.texts.size(), all.items.size()) ? all.items[place] : none;
}

bool RObject::inherits(std::string_view name) const { return std::ranges::count(attribute("class").texts, name) > 0; }

RObject unserialise(std::string_view bytes) { return Unserialiser(bytes).read(); }

}  // namespace lapwing::io
