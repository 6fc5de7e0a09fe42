#include "validate/compare/comparison.hpp"

namespace lapwing::validate {

Ledger::Ledger(std::vector<std::string> text_names, std::vector<std::string> number_names)
    : text_names_(std::move(text_names)),
      number_names_(std::move(number_names)),
      texts_(text_names_.size()),
      numbers_(number_names_.size()) {}

void Ledger::add(std::initializer_list<std::string_view> texts, std::initializer_list<double> numbers) {
  auto text_column = texts_.begin();
  for (const std::string_view text : texts) (text_column++)->emplace_back(text);
  auto number_column = numbers_.begin();
  for (const double number : numbers) (number_column++)->push_back(number);
}

Table Ledger::table() const {
  Table table;
  for (std::size_t k = 0; k < texts_.size(); ++k) table.set(Column::factor(text_names_[k], texts_[k]));
  for (std::size_t k = 0; k < numbers_.size(); ++k) table.set({number_names_[k], numbers_[k]});
  return table;
}

}  // namespace lapwing::validate
