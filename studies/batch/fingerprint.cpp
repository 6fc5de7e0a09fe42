#include "studies/batch/jobs.hpp"

#include "lapwing/version.hpp"
#include "options/table.hpp"

namespace lapwing::studies {
namespace {

void add_group(Fingerprint& key, const options::Group& group) {
  for (const options::Option& option : group.options) {
    key.add(option.text());
    if (const auto* table = std::get_if<Table*>(&option.field)) key.add(**table);
  }
}

}  // namespace

Fingerprint fingerprint_of_release() { return Fingerprint().add(version()); }

void add_model(Fingerprint& key, const std::string& formula, ModelOptions options) {
  add_group(key.add(formula), options::table(options));
}

void add_options(Fingerprint& key, FitOptions options) {
  options.threads = 0;
  for (const options::Group& group : options::tables(options)) add_group(key, group);
}

}  // namespace lapwing::studies
