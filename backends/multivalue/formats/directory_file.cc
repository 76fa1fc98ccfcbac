#include "backends/multivalue/formats/directory_file.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/dynamic_array.h"
#include "common/files.h"
#include "common/line_reader.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

bool Has(const fs::path& directory, const char* name) {
  std::error_code ignored;
  return fs::exists(directory / name, ignored);
}

std::string UnescapeQmName(absl::string_view name) {
  return absl::StrReplaceAll(name, {{"%d", "."},
                                    {"%t", "~"},
                                    {"%A", "*"},
                                    {"%C", ","},
                                    {"%E", "="},
                                    {"%G", ">"},
                                    {"%L", "<"},
                                    {"%P", "%"},
                                    {"%S", "/"},
                                    {"%V", "+"},
                                    {"%X", ":"},
                                    {"%Y", ";"},
                                    {"%Z", "?"},
                                    {"%B", "\\"},
                                    {"%Q", "\""}});
}

// An item is bytes, not lines: a carriage return ends a line only in a file
// whose lines all end that way, and is data anywhere else.
absl::StatusOr<std::string> ToItem(const fs::path& path,
                                   absl::string_view text) {
  const std::string mark(1, kAttributeMark);
  if (absl::StartsWith(text, "\xFF\xFE") ||
      absl::StartsWith(text, "\xFE\xFF")) {
    ASSIGN_OR_RETURN(const auto lines, SplitLines(path.string(), text));
    return absl::StrJoin(lines, mark);
  }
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
  DirectoryFile(bool nested, bool qm_names, ItemSink sink, NoticeSink notice)
      : nested_(nested), qm_names_(qm_names), sink_(sink), notice_(notice) {}

  // `id_start` is what the directories above have spelt of the ids.
  absl::Status Read(const fs::path& directory, const std::string& id_start) {
    ASSIGN_OR_RETURN(const auto paths, ListDirectory(directory));
    for (const fs::path& path : paths) {
      const std::string name = path.filename().string();
      std::error_code error;
      if (name[0] == '.' && id_start.empty()) {
        if (name != ".Type1") {
          notice_(Printable(path.string()) + ": passed over, as a hidden file");
        }
      } else if (fs::is_regular_file(path, error)) {
        // Type 1 ends an id that fills its directories with the file "?".
        RETURN_IF_ERROR(ReadItem(
            path, id_start + (name == "?" && !id_start.empty() ? "" : name)));
      } else if (nested_ && fs::is_directory(fs::symlink_status(path, error))) {
        RETURN_IF_ERROR(Read(path, id_start + name));
      } else {
        return InvalidArgument(Printable(path.string()),
                               ": not a plain file, so it cannot be an item");
      }
    }
    return absl::OkStatus();
  }

 private:
  absl::Status ReadItem(const fs::path& path, const std::string& name) {
    ASSIGN_OR_RETURN(const std::string text, ReadFile(path));
    ASSIGN_OR_RETURN(const std::string body, ToItem(path, text));
    if (absl::StrContains(body, "ý") && !absl::StrContains(body, kValueMark) &&
        !std::exchange(told_of_marks_, true)) {
      notice_(
          Printable(path.string()) +
          ": holds the letter ý, which is loaded as text; if an editor made "
          "it of a value mark (byte 253), import the original file");
    }
    return sink_(qm_names_ ? UnescapeQmName(name) : name, body);
  }

  const bool nested_;
  const bool qm_names_;
  ItemSink sink_;
  NoticeSink notice_;
  bool told_of_marks_ = false;
};

}  // namespace

absl::Status ReadDirectoryFile(const fs::path& path, bool qm_names,
                               ItemSink sink, NoticeSink notice) {
  if (Has(path, "DATA.30") || Has(path, ".Type30") || Has(path, "~0") ||
      Has(path, "%0")) {
    return InvalidArgument(
        Printable(path.string()),
        ": dynamic hashed files cannot be read; on the host, "
        "copy its items to a directory file and import that");
  }
  return DirectoryFile(Has(path, ".Type1"), qm_names, sink, notice)
      .Read(path, "");
}

}  // namespace dsline::multivalue
