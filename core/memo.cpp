#include "core/memo.hpp"

#include <map>
#include <mutex>

namespace lapwing::core {

struct Memo::Store {
  std::mutex mutex;
  std::map<std::string, std::shared_ptr<const void>> values;
};

Memo::Memo() : store_(std::make_unique<Store>()) {}
Memo::~Memo() = default;

std::shared_ptr<const void> Memo::find_or_make(const std::string& key,
                                               const std::function<std::shared_ptr<const void>()>& make) {
  {
    const std::lock_guard lock(store_->mutex);
    if (const auto found = store_->values.find(key); found != store_->values.end()) return found->second;
  }
  // Made outside the lock, since it may ask for other keys. Two threads may both make it; the first one's is kept.
  auto value = make();
  const std::lock_guard lock(store_->mutex);
  return store_->values.try_emplace(key, std::move(value)).first->second;
}

}  // namespace lapwing::core
