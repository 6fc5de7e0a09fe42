#pragma once

#include <cstdio>
#include <deque>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/formats/input_file.hpp"
#include "io/tables/encoding.hpp"

namespace lapwing::io {

/// A text file in any encoding and with any line ends, as lines of UTF-8. It is read once, from start to end, so it may
/// be a pipe, and only a few lines are in memory at a time.
class TextFile {
 public:
  /// An empty encoding is detected: UTF-8, UTF-16, UTF-32 or, with a note, Windows-1252.
  TextFile(InputFile file, std::string encoding);
  TextFile(const std::filesystem::path& file, std::string encoding) : TextFile(identify(file), std::move(encoding)) {}

  /// Moves to the next line. Returns false at the end.
  bool next();
  const std::string& line() const { return line_; }
  /// Counted from 1.
  std::size_t line_number() const { return line_number_; }
  /// The next few hundred lines, which next() will still deliver.
  const std::deque<std::string>& preview();

  const std::string& name() const { return name_; }
  const std::vector<std::string>& notes() const { return notes_; }
  void note(std::string note) { notes_.push_back(std::move(note)); }
  /// Throws InputError, naming the file and the current line.
  [[noreturn]] void fail(const std::string& cause) const { fail_at(line_number_, cause); }
  /// Line 0 stands for the whole file.
  [[noreturn]] void fail_at(std::size_t line, const std::string& cause) const;

 private:
  std::string read_block();
  bool decode(std::string_view block);
  bool read_line(std::string& line);
  void make_utf8(std::string& line);

  std::string name_;
  std::string encoding_;
  std::optional<std::string> content_;  // of a file that was compressed
  std::size_t taken_ = 0;               // of content_
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream_;
  std::optional<Decoder> decoder_;
  std::string buffer_;
  std::size_t position_ = 0;  // in buffer_
  bool after_return_ = false;
  bool assumed_western_ = false;
  std::size_t lines_read_ = 0;
  std::deque<std::string> ahead_;
  std::string line_;
  std::size_t line_number_ = 0;
  std::vector<std::string> notes_;
};

}  // namespace lapwing::io
