#include "backends/multivalue/formats/directory_file.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formats/file_form.h"
#include "common/files/files.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

// Type 1 keeps an id as directories of this many characters and a file.
constexpr size_t kTypeOneNameSize = 14;

bool IsTypeOne(const fs::path& directory) {
  return IsRegularFile(directory / ".Type1");
}

bool IsHidden(const fs::path& path) {
  return path.filename().native()[0] == '.';
}

// Its name may be the start of long ids.
bool IsIdDirectory(const fs::path& path, bool type_one) {
  std::error_code ignored;
  return fs::is_directory(fs::symlink_status(path, ignored)) &&
         (type_one || path.filename().native().size() == kTypeOneNameSize);
}

std::string Unescape(absl::string_view name, NameEscapes escapes) {
  switch (escapes) {
    case NameEscapes::kNone:
      return std::string(name);
    case NameEscapes::kUnknown:
      return absl::StrReplaceAll(name, {{"%B", "\\"}});
    case NameEscapes::kUniVerseUnix:
      if (name == "?") return "";
      if (absl::StartsWith(name, "?.")) name.remove_prefix(1);
      return absl::StrReplaceAll(
          name, {{"?\\", "/"}, {"??", "?"}, {"?0", {"\0", 1}}});
    case NameEscapes::kUniVerseWindows:
      return absl::StrReplaceAll(name, {{"%A", "*"},
                                        {"%B", "\\"},
                                        {"%C", ":"},
                                        {"%D", "\""},
                                        {"%G", ">"},
                                        {"%L", "<"},
                                        {"%Q", "?"},
                                        {"%S", "/"},
                                        {"%V", "|"},
                                        {"%%", "%"}});
    case NameEscapes::kQm:
      break;
  }
  const std::string first = absl::ConsumePrefix(&name, "%d")   ? "."
                            : absl::ConsumePrefix(&name, "%t") ? "~"
                                                               : "";
  return first + absl::StrReplaceAll(name, {{"%A", "*"},
                                            {"%B", "\\"},
                                            {"%C", ","},
                                            {"%E", "="},
                                            {"%G", ">"},
                                            {"%L", "<"},
                                            {"%P", "%"},
                                            {"%Q", "\""},
                                            {"%S", "/"},
                                            {"%V", "+"},
                                            {"%X", ":"},
                                            {"%Y", ";"},
                                            {"%Z", "?"}});
}

// An item is bytes, not lines: a carriage return ends a line only in a file
// whose lines all end that way, and is data anywhere else. Object code,
// pictures and whatever else has a zero byte are kept as they are.
std::string ToItem(absl::string_view text) {
  const std::string mark(1, kAttributeMark);
  if (absl::StartsWith(text, "\xFF\xFE") ||
      absl::StartsWith(text, "\xFE\xFF")) {
    if (const auto lines = SplitLines("", text); lines.ok())
      return absl::StrJoin(*lines, mark);
  }
  if (absl::StrContains(text, '\0')) return std::string(text);
  absl::ConsumePrefix(&text, "\xEF\xBB\xBF");
  const auto line_feeds = std::count(text.begin(), text.end(), '\n');
  std::string without_pairs(text);
  const int pairs = absl::StrReplaceAll({{"\r\n", ""}}, &without_pairs);
  const absl::string_view line_end =
      line_feeds == 0 ? (absl::EndsWith(text, "\r") ? "\r" : "\n")
                      : (pairs == line_feeds ? "\r\n" : "\n");
  absl::ConsumeSuffix(&text, line_end);
  return absl::StrReplaceAll(text, {{line_end, mark}});
}

class DirectoryFile {
 public:
  DirectoryFile(bool type_one, NameEscapes escapes, ItemSink sink,
                NoticeSink notice)
      : type_one_(type_one), escapes_(escapes), sink_(sink), notice_(notice) {}

  // `name_start` is what the directories above have spelt of the names.
  absl::Status Read(const fs::path& directory, const std::string& name_start) {
    return ForEachInDirectory(directory, [&](const fs::path& path) {
      return ReadEntry(path, name_start);
    });
  }

 private:
  absl::Status ReadEntry(const fs::path& path, const std::string& name_start) {
    const std::string name = path.filename().string();
    if (name_start.empty() && IsHidden(path)) {
      if (name != ".Type1")
        notice_(Printable(path.string()) + ": passed over, as a hidden file");
      return absl::OkStatus();
    }
    if (name_start.empty() && IsHashed(HashedFormOf(path)))
      return absl::OkStatus();
    // Type 1 ends an id that fills its directories with the file "?".
    if (IsRegularFile(path))
      return ReadItem(
          path, name_start + (name == "?" && !name_start.empty() ? "" : name));
    if (IsIdDirectory(path, type_one_)) {
      if (type_one_) return Read(path, name_start + name);
      return InvalidArgument(
          Printable(path.string()),
          ": may hold the long ids of a type 1 file; if so, create "
          "the empty file .Type1 beside it, and otherwise move it away");
    }
    if (name_start.empty() && IsDirectory(path)) return absl::OkStatus();
    return InvalidArgument(
        Printable(path.string()),
        ": not a plain file, so it cannot be an item; remove it");
  }

  absl::Status ReadItem(const fs::path& path, const std::string& name) {
    std::error_code unknown;
    if (const auto size = fs::file_size(path, unknown); !unknown)
      RETURN_IF_ERROR(At(Printable(path.string()), CheckItemSize(size)));
    ASSIGN_OR_RETURN(const std::string text, ReadFile(path));
    const std::string body = ToItem(text);
    if (absl::StrContains(body, "ý") && IsUtf8(text) &&
        !std::exchange(told_of_marks_, true)) {
      notice_(
          Printable(path.string()) +
          ": holds the letter ý, which is loaded as text; if an editor made "
          "it of a value mark (byte 253), import the original file");
    }
    const std::string id = Unescape(name, escapes_);
    // Only QM's escapes, and UniVerse's %B, have been seen in real files.
    if (id != name && escapes_ != NameEscapes::kQm &&
        !std::exchange(told_of_escapes_, true)) {
      notice_(absl::StrCat(Printable(path.string()),
                           ": this name is taken to stand for the id ",
                           Quote(id), ", and others like it likewise"));
    }
    return sink_(id, body);
  }

  const bool type_one_;
  const NameEscapes escapes_;
  ItemSink sink_;
  NoticeSink notice_;
  bool told_of_marks_ = false;
  bool told_of_escapes_ = false;
};

}  // namespace

absl::Status ReadDirectoryFile(const fs::path& path, NameEscapes escapes,
                               ItemSink sink, NoticeSink notice) {
  return DirectoryFile(IsTypeOne(path), escapes, sink, notice).Read(path, "");
}

absl::StatusOr<Subfiles> FindSubfiles(const fs::path& path) {
  Subfiles subfiles;
  const bool type_one = IsTypeOne(path);
  RETURN_IF_ERROR(ForEachInDirectory(path, [&](const fs::path& entry) {
    if (IsHidden(entry)) return absl::OkStatus();
    const bool hashed = IsHashed(HashedFormOf(entry));
    if (hashed || (IsDirectory(entry) && !IsIdDirectory(entry, type_one))) {
      subfiles.paths.push_back(entry);
      subfiles.any_hashed |= hashed;
    } else {
      subfiles.has_items = true;
    }
    return absl::OkStatus();
  }));
  std::sort(subfiles.paths.begin(), subfiles.paths.end());
  return subfiles;
}

}  // namespace dsline::multivalue
