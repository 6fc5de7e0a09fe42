#include "lapwing/value.hpp"

#include <algorithm>
#include <cmath>

#include "core/types.hpp"

namespace lapwing {

Value::Value() = default;
Value::Value(bool flag) : kind_(Kind::boolean), number_(flag ? 1 : 0) {}
Value::Value(double number) : kind_(std::isfinite(number) ? Kind::number : Kind::null), number_(number) {}
Value::Value(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
Value::Value(const char* text) : Value(std::string(text)) {}
Value::Value(const std::vector<double>& numbers) : kind_(Kind::array), items_(numbers.begin(), numbers.end()) {}
Value::Value(const std::vector<std::string>& texts) : kind_(Kind::array), items_(texts.begin(), texts.end()) {}
Value::Value(const Value& other) = default;
Value::Value(Value&& other) noexcept = default;
Value& Value::operator=(const Value& other) = default;
Value& Value::operator=(Value&& other) noexcept = default;
Value::~Value() = default;

Value Value::array() {
  Value value;
  value.kind_ = Kind::array;
  return value;
}

Value Value::object() {
  Value value;
  value.kind_ = Kind::object;
  return value;
}

double Value::number() const { return kind_ == Kind::number ? number_ : core::not_a_number; }

const Value& Value::operator[](std::string_view key) const {
  static const Value null;
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  return found == keys_.end() ? null : items_[found - keys_.begin()];
}

Value& Value::set(std::string_view key, Value value) {
  if (kind_ != Kind::object) *this = object();
  const auto found = std::find(keys_.begin(), keys_.end(), key);
  if (found == keys_.end()) {
    keys_.emplace_back(key);
    items_.push_back(std::move(value));
  } else {
    items_[found - keys_.begin()] = std::move(value);
  }
  return *this;
}

Value& Value::push(Value value) {
  if (kind_ != Kind::array) *this = array();
  items_.push_back(std::move(value));
  return *this;
}

}  // namespace lapwing
