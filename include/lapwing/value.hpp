#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <vector>

namespace lapwing {

/// A tree of numbers and text, as in a JSON file. An object keeps its keys in the order in which they were set.
class Value {
 public:
  enum class Kind { null, boolean, number, text, array, object };

  Value();
  Value(bool flag);
  /// A number that is not finite becomes null.
  Value(double number);
  template <std::integral Integer>
  Value(Integer number) : Value(static_cast<double>(number)) {}
  Value(std::string text);
  Value(const char* text);
  Value(const std::vector<double>& numbers);
  Value(const std::vector<std::string>& texts);
  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  static Value array();
  static Value object();

  Kind kind() const { return kind_; }
  bool is_null() const { return kind_ == Kind::null; }
  /// False unless this is the boolean true.
  bool flag() const { return kind_ == Kind::boolean && number_ != 0; }
  /// NaN unless this is a number.
  double number() const;
  /// Empty unless this is text.
  const std::string& text() const { return text_; }
  /// The elements of an array, or the values of an object.
  const std::vector<Value>& items() const { return items_; }
  /// The keys of an object, matching items().
  const std::vector<std::string>& keys() const { return keys_; }
  /// The member of an object, or null if there is none.
  const Value& operator[](std::string_view key) const;

  /// Adds or replaces a member. Null becomes an object.
  Value& set(std::string_view key, Value value);
  /// Appends an element. Null becomes an array.
  Value& push(Value value);

 private:
  Kind kind_ = Kind::null;
  double number_ = 0;
  std::string text_;
  std::vector<std::string> keys_;
  std::vector<Value> items_;
};

}  // namespace lapwing
