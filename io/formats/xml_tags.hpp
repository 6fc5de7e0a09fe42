#pragma once

#include <string>
#include <string_view>

namespace lapwing::io {

/// Walks over the tags of an XML text, which is all that a workbook's parts need. Names are without their namespaces.
/// Throws std::runtime_error if the text ends too soon.
class XmlTags {
 public:
  explicit XmlTags(std::string_view xml) : rest_(xml) {}

  /// Goes to the next tag, if there is one.
  bool next();
  bool opens(std::string_view name) const { return !closing_ && name_ == name; }
  /// An empty tag both opens and closes.
  bool closes(std::string_view name) const { return (closing_ || attributes_.ends_with('/')) && name_ == name; }
  /// Empty if the tag has none of that name.
  std::string attribute(std::string_view name) const;
  bool is_set(std::string_view name) const;
  /// The text from here to the next tag.
  std::string text() const;

 private:
  std::string_view rest_;
  std::string_view name_;
  std::string_view attributes_;
  bool closing_ = false;
  int depth_ = 0;
};

}  // namespace lapwing::io
