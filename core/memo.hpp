#pragma once

#include <functional>
#include <memory>
#include <string>

namespace lapwing::core {

/// Remembers what was costly to work out about one graph, for every model that shares it. Safe across threads.
class Memo {
 public:
  Memo();
  ~Memo();
  Memo(const Memo&) = delete;
  Memo& operator=(const Memo&) = delete;

  /// The value stored under `key`, made by `make()` on first use. A key must always stand for the same value and type.
  template <class T, class Make>
  std::shared_ptr<const T> get(const std::string& key, const Make& make) {
    return std::static_pointer_cast<const T>(find_or_make(key, [&] { return std::make_shared<const T>(make()); }));
  }

 private:
  std::shared_ptr<const void> find_or_make(const std::string& key,
                                           const std::function<std::shared_ptr<const void>()>& make);

  struct Store;
  std::unique_ptr<Store> store_;
};

}  // namespace lapwing::core
