#include "io/tables/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "io/formats/unpack.hpp"
#include "io/tables/limits.hpp"
#include "lapwing/error.hpp"
#include "os/os.hpp"

namespace lapwing::io {
namespace {

/// What a file is and what to do about it, if its first bytes show that it is not text. Otherwise empty.
std::string_view binary_kind(std::string_view start) {
  if (start.starts_with("PK\3\4") || is_compressed(start))
    return "compressed, and comes through a pipe; name the file, or unpack it";
  if (start.starts_with("%PDF")) return "a PDF; save the table as CSV";
  const auto controls = std::ranges::count_if(start, [](unsigned char c) { return c < '\t'; });
  return controls > 4 + std::ssize(start) / 4 ? "not text; save it as CSV" : "";
}

}  // namespace

TextFile::TextFile(InputFile file, std::string encoding)
    : name_(file.name()),
      encoding_(std::move(encoding)),
      content_(std::move(file.content)),
      stream_(nullptr, std::fclose) {
  if (!content_) stream_ = os::open_to_read(file.path);
  if (!content_ && !stream_) fail_to_read(name_, errno);
  if (file.format != Format::text) fail(fmt::format("this is a {} file, where text is needed", file.extension));
  const std::string start = read_block();
  if (encoding_.empty()) encoding_ = wide_encoding(start);
  if (encoding_.empty()) {
    if (const auto kind = binary_kind(start); !kind.empty()) fail(fmt::format("the file is {}", kind));
  } else {
    decoder_.emplace(encoding_);
  }
  decode(start);
  if (constexpr std::string_view mark = "\uFEFF"; buffer_.starts_with(mark)) position_ = mark.size();
}

std::string TextFile::read_block() {
  constexpr std::size_t size = std::size_t{1} << 16;
  if (content_) return content_->substr(std::exchange(taken_, std::min(taken_ + size, content_->size())), size);
  std::string block(size, '\0');
  block.resize(std::fread(block.data(), 1, block.size(), stream_.get()));
  if (std::ferror(stream_.get()) != 0) fail_to_read(name_, errno);
  return block;
}

/// Replaces the buffer with the text of the block. Returns false at the end of the file.
bool TextFile::decode(std::string_view block) {
  position_ = 0;
  buffer_.clear();
  if (!decoder_) {
    buffer_ = block;
  } else if (!decoder_->append(block, buffer_) || (block.empty() && decoder_->is_mid_character())) {
    fail_at(lines_read_ + 1 + std::ranges::count(buffer_, '\n'),
            fmt::format("the text is not valid {}; name the right encoding with the option `encoding`", encoding_));
  }
  return !block.empty();
}

bool TextFile::read_line(std::string& line) {
  line.clear();
  bool ended = false;
  while (!ended && (position_ < buffer_.size() || decode(read_block()))) {
    if (buffer_.empty()) continue;
    if (std::exchange(after_return_, false) && buffer_[position_] == '\n') ++position_;
    std::size_t end = position_;
    while (end < buffer_.size() && buffer_[end] != '\n' && buffer_[end] != '\r') ++end;
    line.append(buffer_, position_, end - position_);
    if (line.size() > limits::line_bytes) {
      fail_at(lines_read_ + 1, fmt::format("the line is longer than the limit of {} MiB", limits::line_bytes >> 20));
    }
    ended = end < buffer_.size();
    after_return_ = ended && buffer_[end] == '\r';
    position_ = end + 1;
  }
  if (!ended && line.empty()) return false;
  ++lines_read_;
  if (!is_ascii(line)) make_utf8(line);
  return true;
}

void TextFile::make_utf8(std::string& line) {
  if (!is_utf8(line)) {
    auto western = from_windows_1252(line);
    if (!western) {
      fail_at(lines_read_,
              "the text is neither UTF-8 nor Windows-1252; name its encoding, as in the option `encoding "
              "windows-1251`, or save "
              "it as UTF-8");
    }
    if (!std::exchange(assumed_western_, true)) {
      note(fmt::format(
          "line {} is not UTF-8, so it was read as Windows-1252; if letters look wrong, give the option `encoding`",
          lines_read_));
    }
    line = std::move(*western);
  }
  line = composed(line);
}

bool TextFile::next() {
  if (!ahead_.empty()) {
    line_ = std::move(ahead_.front());
    ahead_.pop_front();
  } else if (!read_line(line_)) {
    return false;
  }
  ++line_number_;
  return true;
}

const std::deque<std::string>& TextFile::preview() {
  constexpr std::size_t most_lines = 200;
  constexpr std::size_t least_lines = 3;
  constexpr std::size_t most_bytes = std::size_t{1} << 20;
  std::size_t bytes = 0;
  for (const std::string& line : ahead_) bytes += line.size();
  std::string line;
  while (ahead_.size() < (bytes < most_bytes ? most_lines : least_lines) && read_line(line)) {
    bytes += line.size();
    ahead_.push_back(line);
  }
  return ahead_;
}

void TextFile::fail_at(std::size_t line, const std::string& cause) const {
  throw InputError(line == 0 ? fmt::format("{}: {}", name_, cause)
                             : fmt::format("{}, line {}: {}", name_, line, cause));
}

}  // namespace lapwing::io
