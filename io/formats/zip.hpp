#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace lapwing::io {

/// A zip archive, as PKWARE's application note gives it. Throws std::runtime_error if it is damaged.
class ZipArchive {
 public:
  explicit ZipArchive(std::string bytes);

  /// Its files in their order, without the hidden ones, such as the twins that macOS adds.
  const std::vector<std::string>& members() const { return members_; }
  bool has(const std::string& member) const { return entries_.contains(member); }
  std::string bytes_of(const std::string& member) const;

 private:
  struct Entry {
    std::uint64_t flags = 0;
    std::uint64_t method = 0;
    std::uint64_t checksum = 0;
    std::uint64_t packed_size = 0;
    std::uint64_t size = 0;
    std::uint64_t offset = 0;
  };

  std::string bytes_;
  std::vector<std::string> members_;
  std::map<std::string, Entry> entries_;
};

}  // namespace lapwing::io
