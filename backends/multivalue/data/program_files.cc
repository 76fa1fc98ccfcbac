#include "backends/multivalue/data/program_files.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

bool HasNameOfPrograms(absl::string_view name) {
  const std::string upper = absl::AsciiStrToUpper(name);
  for (const absl::string_view part :
       absl::StrSplit(upper, absl::ByAnyChar("._-,"))) {
    if (absl::EndsWith(part, "BP") || absl::StartsWith(part, "INCLUDE") ||
        absl::StartsWith(part, "INSERT") || part == "SYSCOM")
      return true;
  }
  return false;
}

// Whether the file's dictionary describes data, as a program file's does not.
absl::StatusOr<bool> HasFields(store::Reader& reader,
                               const stored::AccountFile& file) {
  ASSIGN_OR_RETURN(const auto items, ReadDictionaryItems(reader, file.space()));
  const std::vector<Field> fields =
      ParseDictionary(items, Charset::Utf8()).fields;
  return std::any_of(fields.begin(), fields.end(),
                     [](const Field& field) { return field.attribute != 0; });
}

// UniData keeps the object code of NAME beside it, as _NAME.
absl::StatusOr<bool> HasUniDataObjects(store::Reader& reader,
                                       const stored::AccountRoot& root,
                                       const stored::AccountFile& file) {
  ASSIGN_OR_RETURN(const absl::string_view entry,
                   ReadVocItem(reader, root, file.name()));
  if (!absl::StartsWith(entry, "DIR")) return false;
  const std::string prefix = ItemKey(file.space(), Level::kData, "_");
  store::PrefixScan scan(reader, prefix, prefix);
  ASSIGN_OR_RETURN(const std::optional<store::KeyValue> object, scan.Next());
  if (!object) return false;
  ASSIGN_OR_RETURN(const auto source,
                   reader.Get(ItemKey(file.space(), Level::kData,
                                      object->key.substr(prefix.size()))));
  return source.has_value();
}

}  // namespace

absl::StatusOr<absl::string_view> ReadVocItem(store::Reader& reader,
                                              const stored::AccountRoot& root,
                                              absl::string_view id) {
  const stored::AccountFile* voc = FindFile(root, "VOC");
  if (voc == nullptr) voc = FindFile(root, "MD");
  if (voc == nullptr || !CheckId(id).ok()) return "";
  ASSIGN_OR_RETURN(const auto body,
                   reader.Get(ItemKey(voc->space(), Level::kData, id)));
  return body.value_or("");
}

absl::StatusOr<ProgramFile> ClassifyFile(store::Reader& reader,
                                         const stored::AccountRoot& root,
                                         const stored::AccountFile& file) {
  if (root.live() || file.mapping_only()) return ProgramFile::kNone;
  for (const auto& [suffix, kind] : {std::pair(".O", ProgramFile::kOfUniVerse),
                                     {".OUT", ProgramFile::kOfAnyHost}}) {
    const std::string objects = file.name() + suffix;
    ASSIGN_OR_RETURN(const absl::string_view entry,
                     ReadVocItem(reader, root, objects));
    if (entry.empty() && FindFile(root, objects) == nullptr) continue;
    if (HasNameOfPrograms(file.name())) return kind;
    ASSIGN_OR_RETURN(const bool has_fields, HasFields(reader, file));
    if (!has_fields) return kind;
  }
  ASSIGN_OR_RETURN(const bool unidata, HasUniDataObjects(reader, root, file));
  if (unidata) return ProgramFile::kOfUniData;
  if (!HasNameOfPrograms(file.name())) return ProgramFile::kNone;
  ASSIGN_OR_RETURN(const bool has_fields, HasFields(reader, file));
  return has_fields && file.name() != kProgramFile ? ProgramFile::kNone
                                                   : ProgramFile::kOfAnyHost;
}

}  // namespace dsline::multivalue
