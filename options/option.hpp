#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "lapwing/attachment.hpp"
#include "lapwing/options.hpp"
#include "lapwing/table.hpp"

/// What an option is, and how any face reads one. options/table.cpp lists them.
namespace lapwing::options {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;
using Assignments = std::vector<std::pair<std::string, double>>;
using Attachments = std::vector<std::pair<std::string, Attachment>>;
using NamedNumbers = std::vector<std::pair<std::string, Numbers>>;

/// A member whose type is an enumeration.
struct Choice {
  Texts names;  ///< In the order of the enumeration. An empty one cannot be asked for.
  std::size_t chosen = 0;
  std::function<void(std::size_t)> choose;
};

/// The member that an option sets.
using Field = std::variant<bool*, char*, int*, std::optional<int>*, std::uint64_t*, double*, std::optional<double>*,
                           Numbers*, std::string*, Texts*, Assignments*, NamedNumbers*, Table*, Attachments*, Choice>;

/// The numbers that an option takes. The ends are left out, except that a whole number may be `low`.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

struct Option {
  std::string_view name;  ///< With hyphens: "eta-z".
  Field field;
  std::string_view value;  ///< What it takes, for help: "N". A "COLUMN" is one of the data's.
  std::string_view help;   ///< The default is added to it, if there is one to show.
  Range range = {};
  std::vector<Method> methods = {};  ///< Those on which it has an effect, if not all.

  bool is_repeatable() const;
  /// The present value, in full; empty if it is not set. A table gives its number of rows.
  std::string text() const;
  /// `value`, or the choices as "queen|rook".
  std::string shown_value() const;
};

/// Options that are shown together. They point into one struct, which must outlive them.
struct Group {
  std::string_view title;
  std::vector<Option> options;
};

/// What a user gave to one face. Each reader is called only for an option that it has, and throws InputError for a
/// value of the wrong type.
class Source {
 public:
  virtual ~Source() = default;

  virtual bool has(std::string_view name) const = 0;
  virtual bool flag(std::string_view name) = 0;
  virtual double number(std::string_view name) = 0;
  virtual std::uint64_t natural(std::string_view name) = 0;
  virtual Numbers numbers(std::string_view name) = 0;
  virtual std::string text(std::string_view name) = 0;
  virtual Texts texts(std::string_view name) = 0;
  virtual NamedNumbers named_numbers(std::string_view name) = 0;
  virtual Table table(std::string_view name) = 0;
  virtual Attachments attachments(std::string_view name) = 0;
  /// Throws InputError. A face may add where the option stands.
  [[noreturn]] virtual void refuse(std::string_view name, const std::string& message) const;
};

/// Sets the members whose options the source has, and checks their ranges.
void read(Source& source, const Group& group);

/// Throws InputError for an option that is out of its range.
void check_ranges(const Group& group);
/// Why the option's value is out of its range, or nothing.
std::string range_fault(const Option& option);

enum class Spelling {
  flags,      ///< `--eta-z`, `--symmetrise binary`
  arguments,  ///< `eta_z`, `symmetrise = "binary"`
};

/// The library's messages say "the option `eta-z`" and "the option `symmetrise binary`". This spells them as a face
/// does.
std::string spelt(std::string message, Spelling spelling);

}  // namespace lapwing::options
