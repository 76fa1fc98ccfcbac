#include "backends/multivalue/formats/account_directory.h"

#include <algorithm>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/formats/directory_file.h"
#include "backends/multivalue/formats/hashed_file.h"
#include "backends/multivalue/formats/tape_dump.h"
#include "backends/multivalue/voc.h"
#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

constexpr absl::string_view kUniVersePrefix = "D_";
constexpr absl::string_view kQmSuffix = ".DIC";

// The file that `name` would be the dictionary of.
std::optional<std::string> DataNameOf(const std::string& name) {
  if (name.size() > kUniVersePrefix.size() &&
      absl::StartsWithIgnoreCase(name, kUniVersePrefix)) {
    return name.substr(kUniVersePrefix.size());
  }
  if (absl::EndsWithIgnoreCase(name, kQmSuffix)) {
    return name.substr(0, name.size() - kQmSuffix.size());
  }
  return std::nullopt;
}

enum class Form { kOther, kDirectory, kHashed, kTape, kLines, kTable };

Form FormOf(const fs::path& path, const DelimitedOptions& options) {
  std::error_code ignored;
  if (IsDirectory(path)) return Form::kDirectory;
  if (!fs::is_regular_file(path, ignored)) return Form::kOther;
  if (LooksLikeTapeDump(path)) return Form::kTape;
  if (LooksLikeHashedFile(path)) return Form::kHashed;
  const std::string extension =
      absl::AsciiStrToLower(path.extension().string());
  if (extension == ".csv" || extension == ".tsv") return Form::kTable;
  return extension == ".txt" && LooksLikeItemLines(path, options)
             ? Form::kLines
             : Form::kOther;
}

// The name of a text file is without its extension.
std::string NameOf(const fs::path& path, const DelimitedOptions& options) {
  const Form form = FormOf(path, options);
  const bool text = form == Form::kLines || form == Form::kTable ||
                    (form == Form::kOther &&
                     absl::EqualsIgnoreCase(path.extension().string(), ".txt"));
  return (text ? path.stem() : path.filename()).string();
}

// A host can cut the names of its files short, or choose them freely.
absl::Status FollowPointers(const fs::path& directory,
                            std::map<std::string, SourceFile>& files) {
  if (!files.contains("VOC")) return absl::OkStatus();
  std::map<std::string, VocEntry> pointers;
  const auto note = [&](absl::string_view id, absl::string_view body) {
    if (VocEntry entry = VocEntry::Parse(body); !entry.data_path.empty())
      pointers.emplace(id, std::move(entry));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      files["VOC"].Read(Level::kData, note, [](absl::string_view) {}));
  for (const auto& [name, entry] : pointers) {
    const std::string& path = entry.data_path;
    const bool own_name =
        pointers.contains(path) && pointers[path].data_path == path;
    if (!files.contains(path) || files[path].data != directory / path ||
        (name != path && (own_name || files.contains(name)))) {
      continue;
    }
    SourceFile file = files.extract(path).mapped();
    std::error_code ignored;
    if (!entry.dictionary_path.empty() &&
        fs::exists(directory / entry.dictionary_path, ignored)) {
      file.dictionary = directory / entry.dictionary_path;
      std::erase_if(files, [&](const auto& other) {
        return other.second.data.empty() &&
               other.second.dictionary == file.dictionary;
      });
    }
    files[name] = file;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status SourceFile::Read(Level level, ItemSink sink,
                              NoticeSink notice) const {
  const fs::path& path = level == Level::kData ? data : dictionary;
  if (path.empty()) {
    const bool bare_table =
        level == Level::kDictionary && FormOf(data, options) == Form::kTable;
    return bare_table ? DescribeItemTable(data, options, sink)
                      : absl::OkStatus();
  }
  const Form form = FormOf(path, options);
  if (form == Form::kDirectory) {
    return ReadDirectoryFile(
        path, absl::EndsWithIgnoreCase(dictionary.string(), kQmSuffix), sink,
        notice);
  }
  if (form == Form::kTape) return ReadTapeDump(path, sink);
  if (form != Form::kTable) {
    const bool text = form != Form::kHashed &&
                      absl::EqualsIgnoreCase(path.extension().string(), ".txt");
    return text ? ReadItemLines(path, options, sink)
                : ReadHashedFile(path, sink);
  }
  if (level == Level::kDictionary)
    return InvalidArgument(Printable(path.string()),
                           ": a dictionary cannot be a table");
  std::vector<RawItem> definitions;
  const auto keep = [&](absl::string_view id, absl::string_view body) {
    definitions.push_back({std::string(id), std::string(body)});
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(Read(Level::kDictionary, keep, [](absl::string_view) {}));
  const Charset& charset =
      options.charset != nullptr ? *options.charset : Charset::Utf8();
  return ReadItemTable(path, ParseDictionary(definitions, charset).fields,
                       options, sink, notice);
}

absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const fs::path& directory, NoticeSink notice,
    const DelimitedOptions& options) {
  ASSIGN_OR_RETURN(const auto paths, ListDirectory(directory));
  std::map<std::string, SourceFile> by_name;
  for (const fs::path& path : paths) {
    const std::string name = NameOf(path, options);
    if (name[0] == '.' || DataNameOf(name)) continue;
    if (!by_name.emplace(name, SourceFile{.data = path}).second) {
      return InvalidArgument(Printable(directory.string()), ": file ",
                             Quote(name), " is there in two forms");
    }
  }
  for (const fs::path& path : paths) {
    const std::string own_name = NameOf(path, options);
    if (own_name[0] == '.' || !DataNameOf(own_name)) continue;
    std::string name = *DataNameOf(own_name);
    // A copy through Windows can change the letter case of one of the two.
    const auto partner =
        std::find_if(by_name.begin(), by_name.end(), [&](const auto& file) {
          return absl::EqualsIgnoreCase(file.first, name);
        });
    if (!by_name.contains(name) && partner != by_name.end()) {
      name = partner->first;
    }
    if (!by_name[name].dictionary.empty()) {
      return InvalidArgument(Printable(directory.string()), ": file ",
                             Quote(name), " has two dictionaries");
    }
    by_name[name].dictionary = path;
  }

  for (auto& [name, file] : by_name) file.options = options;
  RETURN_IF_ERROR(FollowPointers(directory, by_name));

  std::vector<SourceFile> files;
  for (auto& [name, file] : by_name) {
    file.name = name;
    if (file.data.empty() || file.dictionary.empty()) {
      const fs::path& only = file.data.empty() ? file.dictionary : file.data;
      const std::string shown = Printable(only.string());
      if (FormOf(only, options) == Form::kOther) {
        notice(shown +
               ": passed over, as it is no hashed file, T-DUMP, directory or "
               "delimited file");
        continue;
      }
      notice(shown + (file.data.empty() ? ": has no data beside it"
                                        : ": has no dictionary beside it"));
    }
    files.push_back(file);
  }
  if (!files.empty()) return files;
  return InvalidArgument(Printable(directory.string()),
                         ": holds no MultiValue file; give the directory that "
                         "has each file NAME beside its dictionary D_NAME");
}

}  // namespace dsline::multivalue
