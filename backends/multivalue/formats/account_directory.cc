#include "backends/multivalue/formats/account_directory.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/formats/file_form.h"
#include "common/files/files.h"
#include "common/files/unpacker.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

constexpr absl::string_view kVoc = "VOC";
constexpr absl::string_view kUniVersePrefix = "D_";
constexpr absl::string_view kQmSuffix = ".DIC";

// The file that `name` would be the dictionary of.
std::optional<std::string> DataNameOf(const std::string& name) {
  if (name.size() > kUniVersePrefix.size() &&
      absl::StartsWithIgnoreCase(name, kUniVersePrefix))
    return name.substr(kUniVersePrefix.size());
  if (absl::EndsWithIgnoreCase(name, kQmSuffix))
    return name.substr(0, name.size() - kQmSuffix.size());
  return std::nullopt;
}

// Something in the account's directory.
struct Entry {
  bool is_text() const {
    return form == FileForm::kItemLines || form == FileForm::kTable;
  }

  fs::path path;
  FileForm form;
  // Whether it has become the data, or the dictionary, of some file.
  bool is_data = false;
  bool is_dictionary = false;
  absl::Status problem;
};

// The name of a text file is without its extension.
std::string NameOf(const Entry& entry) {
  const fs::path path =
      entry.form == FileForm::kDirectory
          ? entry.path
          : fs::path(std::string(WithoutGzipSuffix(entry.path.native())));
  const bool text = entry.is_text() ||
                    (entry.form == FileForm::kUnknown &&
                     absl::EqualsIgnoreCase(path.extension().string(), ".txt"));
  return (text ? path.stem() : path.filename()).string();
}

// Where a VOC item says that a file lies.
struct Pointer {
  std::string data;
  std::string dictionary;
};

class AccountDirectory {
 public:
  AccountDirectory(const fs::path& directory, const DelimitedOptions& options,
                   NoticeSink notice)
      : directory_(directory), options_(options), notice_(notice) {}

  absl::StatusOr<std::vector<SourceFile>> Find() {
    RETURN_IF_ERROR(List());
    ReadVoc();
    // A file goes by its own name before any synonym's.
    for (const bool own_name : {true, false}) {
      for (const auto& [name, pointer] : pointers_) {
        if ((LocalPath(pointer.data) == name) == own_name)
          Follow(name, pointer);
      }
    }
    for (auto& [name, entry] : entries_) {
      if (!entry.is_data && !entry.is_dictionary && !DataNameOf(name))
        AddByName(name, entry);
    }
    for (auto& [name, entry] : entries_) {
      if (!entry.is_data && !entry.is_dictionary && DataNameOf(name))
        AddLoneDictionary(name, entry);
    }
    ReportAbsentFiles();
    if (files_.empty()) {
      return InvalidArgument(
          Printable(directory_.string()),
          ": holds no MultiValue file; give the directory that "
          "has each file NAME beside its dictionary D_NAME");
    }
    std::vector<SourceFile> files;
    files.reserve(files_.size());
    for (auto& [name, file] : files_) files.push_back(std::move(file));
    return files;
  }

 private:
  void Remark(const fs::path& path, absl::string_view remark) const {
    notice_(absl::StrCat(Printable(path.string()), ": ", remark));
  }

  absl::Status List() {
    ASSIGN_OR_RETURN(const auto paths, ListDirectory(directory_));
    for (const fs::path& path : paths) {
      if (path.filename().native()[0] == '.') continue;
      Entry entry{path, FormOf(path, options_)};
      const auto [at, fresh] = entries_.emplace(NameOf(entry), entry);
      if (fresh) continue;
      // A report or a note is often saved beside the host's file, under its
      // name.
      Entry& kept = at->second;
      const auto rank = [](const Entry& each) {
        return each.form == FileForm::kUnknown ? 0 : each.is_text() ? 1 : 2;
      };
      if (rank(entry) > rank(kept)) std::swap(entry, kept);
      if (rank(entry) == rank(kept) && rank(kept) > 0) {
        kept.problem = InvalidArgument(
            Printable(kept.path.string()), ": is there also as ",
            Quote(entry.path.filename().string()), "; remove one");
      } else {
        Remark(entry.path,
               "passed over, for " + Quote(kept.path.filename().string()));
      }
    }
    return absl::OkStatus();
  }

  // A copy through Windows can change the letter case of a name.
  Entry* EntryNamed(const std::string& name) {
    auto found = entries_.find(name);
    if (found == entries_.end()) {
      found =
          std::find_if(entries_.begin(), entries_.end(), [&](const auto& each) {
            return absl::EqualsIgnoreCase(each.first, name);
          });
    }
    return found == entries_.end() ? nullptr : &found->second;
  }

  // A VOC that cannot be read is reported when it is loaded.
  void ReadVoc() {
    const Entry* voc = EntryNamed(std::string(kVoc));
    if (voc == nullptr) return;
    has_voc_ = true;
    bool windows = false;
    const auto note = [&](absl::string_view id, absl::string_view body) {
      if (VocEntry::Parse(body).has_paths) {
        const auto attribute = [&](int number) {
          return std::string(
              absl::StripAsciiWhitespace(Extract(body, {number})));
        };
        pointers_[std::string(id)] = {attribute(2), attribute(3)};
        windows |= absl::StrContains(attribute(2), ":\\") ||
                   absl::StrContains(attribute(2), ":/");
      }
      return absl::OkStatus();
    };
    const SourceFile file{.data = voc->path, .options = options_};
    if (!file.Read(Level::kData, note, [](absl::string_view) {}).ok())
      pointers_.clear();
    if (voc->form == FileForm::kQm) escapes_ = NameEscapes::kQm;
    if (voc->form == FileForm::kUniData) escapes_ = NameEscapes::kNone;
    if (voc->form == FileForm::kUniVerse)
      escapes_ =
          windows ? NameEscapes::kUniVerseWindows : NameEscapes::kUniVerseUnix;
  }

  // A host's path as one from the account's directory. Empty if it leads
  // elsewhere.
  std::string LocalPath(absl::string_view path) const {
    std::vector<std::string> parts =
        absl::StrSplit(path, absl::ByAnyChar("/\\"), absl::SkipEmpty());
    std::erase(parts, ".");
    if (parts.empty()) return "";
    if (path[0] == '/' || path[0] == '\\' || path[0] == '@' ||
        parts[0] == ".." || absl::EndsWith(parts[0], ":")) {
      std::error_code ignored;
      const std::string own =
          fs::canonical(directory_, ignored).filename().string();
      const bool is_ours =
          parts.size() > 1 &&
          absl::EqualsIgnoreCase(
              absl::StripPrefix(parts[parts.size() - 2], "@"), own);
      return is_ours && parts.back() != ".." ? parts.back() : "";
    }
    return std::count(parts.begin(), parts.end(), "..") > 0
               ? ""
               : absl::StrJoin(parts, "/");
  }

  Entry* Resolve(absl::string_view host_path) {
    const std::string local = LocalPath(host_path);
    if (!absl::StrContains(local, '/')) return EntryNamed(local);
    const Entry below{directory_ / local, FormOf(directory_ / local, options_)};
    if (below.form == FileForm::kUnknown) return nullptr;
    return &entries_.emplace(local, below).first->second;
  }

  Entry* DictionaryNamedFor(const std::string& name) {
    Entry* entry = EntryNamed(absl::StrCat(kUniVersePrefix, name));
    if (entry == nullptr) entry = EntryNamed(absl::StrCat(name, kQmSuffix));
    if (entry == nullptr) return nullptr;
    // D_savedlists is not the dictionary of SAVEDLISTS if savedlists is there.
    const std::string owner = *DataNameOf(NameOf(*entry));
    return owner == name || !entries_.contains(owner) ? entry : nullptr;
  }

  void Follow(const std::string& name, const Pointer& pointer) {
    Entry* data = Resolve(pointer.data);
    if (data == nullptr || data->is_data) return;
    Entry* dictionary = Resolve(pointer.dictionary);
    Add(name, *data,
        dictionary != nullptr ? dictionary : DictionaryNamedFor(NameOf(*data)),
        false);
  }

  void AddByName(const std::string& name, Entry& data) {
    Entry* dictionary = DictionaryNamedFor(name);
    const bool is_index =
        (absl::StartsWith(name, "I_") || absl::StartsWith(name, "X_")) &&
        entries_.contains(name.substr(2)) && dictionary == nullptr &&
        !data.is_text();
    if (is_index)
      return Remark(data.path,
                    "passed over, as the indexes of " + Quote(name.substr(2)));
    if (data.form == FileForm::kUnknown && dictionary == nullptr)
      return notice_(ExplainUnknown(data.path) + "; passed over");
    if (data.form == FileForm::kDirectory && dictionary == nullptr &&
        FormOf(data.path / std::string(kVoc), options_) != FileForm::kUnknown) {
      return Remark(data.path,
                    "passed over, as another account; import it by itself");
    }
    Add(name, data, dictionary,
        has_voc_ && dictionary == nullptr && !IsHashed(data.form) &&
            data.form != FileForm::kTapeDump && name != kVoc);
  }

  void AddLoneDictionary(const std::string& own_name, const Entry& dictionary) {
    if (dictionary.form == FileForm::kUnknown)
      return notice_(ExplainUnknown(dictionary.path) + "; passed over");
    std::string name = *DataNameOf(own_name);
    for (const auto& [pointer_name, pointer] : pointers_) {
      if (!pointers_.contains(name) &&
          LocalPath(pointer.dictionary) == own_name)
        name = pointer_name;
    }
    if (files_.contains(name))
      return Remark(dictionary.path, "passed over, as " + Quote(name) +
                                         " has another dictionary");
    Remark(dictionary.path, absl::StrCat("the data of ", Quote(name),
                                         " is not here, so it gets no items"));
    Insert({.name = name,
            .dictionary = dictionary.path,
            .problem = dictionary.problem});
  }

  void Add(const std::string& name, Entry& data, Entry* dictionary,
           bool stray) {
    data.is_data = true;
    SourceFile file{.name = name,
                    .data = data.path,
                    .stray = stray,
                    .problem = data.problem};
    if (dictionary != nullptr) {
      dictionary->is_dictionary = true;
      file.dictionary = dictionary->path;
      file.problem.Update(dictionary->problem);
    }
    const absl::StatusOr<Subfiles> subfiles = data.form == FileForm::kDirectory
                                                  ? FindSubfiles(data.path)
                                                  : Subfiles();
    if (subfiles.ok() && !subfiles->paths.empty())
      return AddLevels(file, *subfiles);
    file.problem.Update(subfiles.status());
    if (dictionary == nullptr) Remark(data.path, "has no dictionary beside it");
    Insert(file);
  }

  void AddLevels(const SourceFile& whole, const Subfiles& subfiles) {
    if (whole.stray && !subfiles.any_hashed)
      return Remark(
          whole.data,
          "passed over, as a tree of directories that the VOC does not name");
    if (subfiles.has_items) Insert(whole);
    for (const fs::path& path : subfiles.paths) {
      SourceFile level = whole;
      level.data = path;
      level.stray = false;
      if (subfiles.has_items || path.filename() != whole.data.filename())
        absl::StrAppend(&level.name, ",", path.filename().string());
      if (FormOf(path, options_) == FileForm::kDirectory) {
        for (const fs::path& deeper :
             FindSubfiles(path).value_or(Subfiles()).paths)
          Remark(deeper,
                 "passed over, as it lies too deep to be a level of a file");
      }
      Insert(level);
    }
  }

  void Insert(SourceFile file) {
    // A pointer of its own can have led to one level of a multi-level file.
    if (!file.data.empty() && !loaded_.insert(file.data).second) return;
    file.options = options_;
    const bool qm =
        absl::EndsWithIgnoreCase(file.dictionary.string(), kQmSuffix);
    file.escapes = qm ? NameEscapes::kQm : escapes_;
    if (!files_.emplace(file.name, file).second)
      Remark(file.data,
             "passed over, as the VOC gives its name to another file");
  }

  void ReportAbsentFiles() {
    std::vector<std::string> absent;
    for (const auto& [name, pointer] : pointers_) {
      if (!files_.contains(name) && !LocalPath(pointer.data).empty() &&
          Resolve(pointer.data) == nullptr)
        absent.push_back(Printable(name));
    }
    if (!absent.empty())
      Remark(directory_, "the VOC names files that are not here: " +
                             absl::StrJoin(absent, " "));
  }

  const fs::path& directory_;
  const DelimitedOptions& options_;
  const NoticeSink notice_;
  std::map<std::string, Entry> entries_;
  bool has_voc_ = false;
  std::map<std::string, Pointer> pointers_;
  NameEscapes escapes_ = NameEscapes::kUnknown;
  std::map<std::string, SourceFile> files_;
  std::set<fs::path> loaded_;
};

}  // namespace

absl::StatusOr<std::vector<SourceFile>> FindSourceFiles(
    const fs::path& directory, NoticeSink notice,
    const DelimitedOptions& options) {
  return AccountDirectory(directory, options, notice).Find();
}

}  // namespace dsline::multivalue
