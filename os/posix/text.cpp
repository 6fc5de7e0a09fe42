#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include "os/os.hpp"

namespace lapwing::os {
namespace {

class Iconv final : public Converter {
 public:
  explicit Iconv(iconv_t handle) : handle_(handle) {}
  ~Iconv() override { iconv_close(handle_); }

  bool convert(std::string& bytes, std::string& text) override {
    char* input = bytes.data();
    std::size_t left = bytes.size();
    int error = E2BIG;
    while (left > 0 && error == E2BIG) {
      std::array<char, 4096> block;  // NOLINT(*-member-init): iconv fills what is read
      char* output = block.data();
      std::size_t room = block.size();
      error = iconv(handle_, &input, &left, &output, &room) == static_cast<std::size_t>(-1) ? errno : 0;
      text.append(block.data(), output);
    }
    bytes.erase(0, bytes.size() - left);
    return error != EILSEQ;
  }

 private:
  iconv_t handle_;
};

}  // namespace

std::unique_ptr<Converter> converter_from(const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  return reinterpret_cast<std::intptr_t>(handle) == -1 ? nullptr : std::make_unique<Iconv>(handle);
}

}  // namespace lapwing::os
