#include "options/option.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "lapwing/error.hpp"

namespace lapwing::options {
namespace {

template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

std::string number_fault(const Option& option, double number, bool whole) {
  const auto [low, high] = option.range;
  const bool countable = number == std::floor(number) && number >= low && number <= std::numeric_limits<int>::max();
  if (whole ? countable : number > low && !(number >= high)) return {};
  const std::string wanted = whole                 ? fmt::format("be a whole number, from {} to two billion", low)
                             : std::isfinite(high) ? fmt::format("lie between {} and {}", low, high)
                             : low == 0            ? "be positive"
                                                   : "be finite";
  return fmt::format("the option `{}` has the value {}; it must {}", option.name, number, wanted);
}

void read_one(Source& source, const Option& option) {
  const std::string_view name = option.name;
  const auto require = [&](bool sound, const std::string& fault) {
    if (!sound) source.refuse(name, fmt::format("the option `{}` {}", name, fault));
  };
  const auto whole = [&] {
    const double number = source.number(name);
    if (const std::string fault = number_fault(option, number, true); !fault.empty()) source.refuse(name, fault);
    return static_cast<int>(number);
  };
  const auto character = [&](char* field) {
    const std::string text = source.text(name);
    const bool tab = text == "tab" || text == "\\t";
    require(tab || text.size() == 1, fmt::format("takes one character, not `{}`", text));
    *field = tab ? '\t' : text.front();
  };
  const auto assignments = [&](Assignments* field) {
    for (const auto& [key, values] : source.named_numbers(name)) {
      require(values.size() == 1, fmt::format("takes one value for `{}`, with a decimal point", key));
      field->emplace_back(key, values.front());
    }
  };
  const auto attachments = [&](Attachments* field) {
    *field = source.attachments(name);
    for (const auto& each : *field) {
      require(std::ranges::count(*field, each.first, &Attachments::value_type::first) == 1,
              fmt::format("gives the name `{}` twice", each.first));
    }
  };
  const auto choice = [&](const Choice& field) {
    const std::string text = source.text(name);
    const auto found = std::ranges::find(field.names, text);
    require(found != field.names.end(), fmt::format("takes one of {}, not `{}`", option.shown_value(), text));
    field.choose(found - field.names.begin());
  };
  std::visit(Overloaded{character, assignments, choice, [&](bool* field) { *field = source.flag(name); },
                        [&](int* field) { *field = whole(); }, [&](std::optional<int>* field) { *field = whole(); },
                        [&](std::uint64_t* field) { *field = source.natural(name); },
                        [&](double* field) { *field = source.number(name); },
                        [&](std::optional<double>* field) { *field = source.number(name); },
                        [&](Numbers* field) { *field = source.numbers(name); },
                        [&](std::string* field) { *field = source.text(name); },
                        [&](Texts* field) { *field = source.texts(name); },
                        [&](NamedNumbers* field) { *field = source.named_numbers(name); },
                        [&](Table* field) { *field = source.table(name); }, attachments},
             option.field);
  if (const std::string fault = range_fault(option); !fault.empty()) source.refuse(name, fault);
}

std::string text_of(bool flag) { return flag ? "yes" : ""; }
std::string text_of(char letter) { return std::string(letter == 0 ? 0 : 1, letter); }
std::string text_of(const Table& table) { return table.columns().empty() ? "" : core::counted(table.rows(), "row"); }
std::string text_of(const Attachment& attachment) { return attachment.fingerprint(); }
template <class Plain>
std::string text_of(const Plain& plain) {
  return fmt::format("{}", plain);
}
template <class Plain>
std::string text_of(const std::optional<Plain>& plain) {
  return plain ? text_of(*plain) : "";
}
template <class Item>
std::string text_of(const std::vector<Item>& items) {
  std::string text;
  for (const Item& item : items) {
    if (!text.empty()) text += ',';
    if constexpr (requires { item.first; }) {
      text += item.first + '=' + text_of(item.second);
    } else {
      text += text_of(item);
    }
  }
  return text;
}

std::string as_argument(const std::string& option) {
  const std::size_t blank = option.find(' ');
  std::string name = option.substr(0, blank);
  std::ranges::replace(name, '-', '_');
  if (blank == std::string::npos) return name;
  const std::string value = option.substr(blank + 1);
  if (value.find('=') != std::string::npos) return name + ": " + value;
  return core::parse_number(value) ? name + " = " + value : name + " = \"" + value + '"';
}

}  // namespace

bool Option::is_repeatable() const {
  return std::holds_alternative<Texts*>(field) || std::holds_alternative<Assignments*>(field) ||
         std::holds_alternative<NamedNumbers*>(field) || std::holds_alternative<Attachments*>(field);
}

std::string Option::text() const {
  return std::visit(Overloaded{[](const Choice& choice) { return choice.names.at(choice.chosen); },
                               [](const auto* member) { return text_of(*member); }},
                    field);
}

std::string Option::shown_value() const {
  std::string shown(value);
  if (const auto* choice = std::get_if<Choice>(&field)) {
    for (const std::string& each : choice->names) shown += (shown.empty() ? "" : "|") + each;
  }
  return shown;
}

void Source::refuse(std::string_view /*name*/, const std::string& message) const { throw InputError(message); }

void read(Source& source, const Group& group) {
  for (const Option& option : group.options) {
    if (source.has(option.name)) read_one(source, option);
  }
}

void check_ranges(const Group& group) {
  for (const Option& option : group.options) {
    if (const std::string fault = range_fault(option); !fault.empty()) throw InputError(fault);
  }
}

std::string range_fault(const Option& option) {
  const auto fault = [&]<class Number>(Number number) {
    return number_fault(option, number, std::is_same_v<Number, int>);
  };
  const auto of_list = [&](Numbers* numbers) {
    std::string found;
    for (std::size_t k = 0; k < numbers->size() && found.empty(); ++k) found = fault((*numbers)[k]);
    return found;
  };
  return std::visit(
      Overloaded{of_list, [&](int* number) { return fault(*number); }, [&](double* number) { return fault(*number); },
                 [&]<class Number>(std::optional<Number>* number) { return *number ? fault(**number) : std::string(); },
                 [](const auto&) { return std::string(); }},
      option.field);
}

std::string spelt(std::string message, Spelling spelling) {
  constexpr std::string_view marker = "the option `";
  for (std::size_t start = 0; (start = message.find(marker, start)) != std::string::npos; ++start) {
    const std::size_t first = start + marker.size();
    const std::size_t end = message.find('`', first);
    if (end == std::string::npos) break;
    const std::string option = message.substr(first, end - first);
    message.replace(start, end - start, '`' + (spelling == Spelling::flags ? "--" + option : as_argument(option)));
  }
  return message;
}

}  // namespace lapwing::options
