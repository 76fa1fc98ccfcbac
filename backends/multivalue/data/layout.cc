#include "backends/multivalue/data/layout.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/item_counts.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/catalog.h"
#include "store/codec.h"

namespace dsline::multivalue {
namespace {

std::string MapKey(store::KeyspaceId file) {
  return store::KeyspacePrefix(file) + 'm';
}

}  // namespace

absl::StatusOr<std::string> ParseAccountName(absl::string_view text,
                                             absl::string_view what) {
  if (text.empty() || text.size() > 63 ||
      !std::all_of(text.begin(), text.end(), [](char c) {
        return absl::ascii_isalnum(c) || absl::StrContains("._-$", c);
      })) {
    return InvalidArgument(what, " ", Quote(text),
                           " must be 1 to 63 letters, digits or . _ - $");
  }
  return absl::AsciiStrToUpper(text);
}

absl::Status CheckTableName(absl::string_view name) {
  constexpr size_t kLongest = 128;
  if (!name.empty() && name.size() <= kLongest && Printable(name) == name &&
      !absl::StrContains(name, '\\')) {
    return absl::OkStatus();
  }
  return InvalidArgument("the name ", Quote(name), " must be 1 to ", kLongest,
                         " printable bytes, without \\");
}

absl::Status CheckId(absl::string_view id, size_t longest) {
  if (!id.empty() && id.size() <= longest && !HasMark(id))
    return absl::OkStatus();
  return InvalidArgument("id ", Quote(id), " must be 1 to ", longest,
                         " bytes, without marks");
}

std::string ItemKey(store::KeyspaceId file, Level level, absl::string_view id) {
  return absl::StrCat(store::KeyspacePrefix(file) + static_cast<char>(level),
                      id);
}

absl::StatusOr<stored::AccountRoot> ReadAccountRoot(store::Reader& reader,
                                                    absl::string_view account) {
  ASSIGN_OR_RETURN(const absl::string_view bytes,
                   store::ReadRoot(reader, store::Kind::kMultiValue, account));
  return store::DecodeMessage<stored::AccountRoot>(bytes);
}

absl::Status WriteAccountRoot(store::Writer& writer, absl::string_view account,
                              stored::AccountRoot& root) {
  std::sort(root.mutable_files()->begin(), root.mutable_files()->end(),
            [](const auto& a, const auto& b) { return a.name() < b.name(); });
  return store::WriteRoot(writer, store::Kind::kMultiValue, account,
                          root.SerializeAsString());
}

const stored::AccountFile* FindFile(const stored::AccountRoot& root,
                                    absl::string_view name) {
  for (const stored::AccountFile& file : root.files()) {
    if (file.name() == name) return &file;
  }
  return nullptr;
}

absl::StatusOr<const Charset*> CharsetOf(const stored::AccountRoot& root) {
  if (root.charset().empty()) return &Charset::Utf8();
  return Charset::Named(root.charset());
}

absl::StatusOr<std::vector<RawItem>> ReadDictionaryItems(
    store::Reader& reader, store::KeyspaceId file) {
  const std::string prefix = ItemKey(file, Level::kDictionary);
  std::vector<RawItem> items;
  RETURN_IF_ERROR(
      store::ForEach(reader, prefix, [&](const store::KeyValue& item) {
        items.push_back({std::string(item.key.substr(prefix.size())),
                         std::string(item.value)});
        return absl::OkStatus();
      }));
  return items;
}

absl::StatusOr<Dictionary> ReadDictionary(store::Reader& reader,
                                          store::KeyspaceId file,
                                          const Charset& charset) {
  ASSIGN_OR_RETURN(const auto items, ReadDictionaryItems(reader, file));
  RETURN_IF_ERROR(
      CheckItemCount(reader, ItemKey(file, Level::kDictionary), items.size()));
  return ParseDictionary(items, charset);
}

absl::StatusOr<Mapping> ReadMapping(store::Reader& reader,
                                    store::KeyspaceId file) {
  ASSIGN_OR_RETURN(const auto bytes, reader.Get(MapKey(file)));
  if (!bytes) return std::nullopt;
  return store::DecodeMessage<v1::FileMapping>(*bytes);
}

absl::Status WriteMapping(store::Writer& writer, store::KeyspaceId file,
                          const Mapping& mapping) {
  return mapping ? writer.Put(MapKey(file), mapping->SerializeAsString())
                 : writer.Delete(MapKey(file));
}

absl::Status VerifyFile(store::Reader& reader,
                        const stored::AccountFile& file) {
  const std::string prefix = store::KeyspacePrefix(file.space());
  std::map<Level, uint64_t> found = {{Level::kData, 0},
                                     {Level::kDictionary, 0}};
  RETURN_IF_ERROR(
      store::ForEach(reader, prefix, [&](const store::KeyValue& item) {
        if (item.key == MapKey(file.space()))
          return ReadMapping(reader, file.space()).status();
        if (IsCountKey(item.key)) return absl::OkStatus();
        const absl::string_view key = item.key.substr(prefix.size());
        // VerifyIndexes() checks these.
        if (!file.indexes().empty() && absl::StartsWith(key, kIndexMark))
          return absl::OkStatus();
        const auto level = static_cast<Level>(key.empty() ? '\0' : key[0]);
        if (!file.mapping_only() &&
            (level == Level::kData || level == Level::kDictionary) &&
            CheckId(key.substr(1)).ok()) {
          ++found[level];
          return absl::OkStatus();
        }
        return DataLoss("it holds ", Quote(key), ", which is no item");
      }));
  for (const auto& [level, count] : found)
    RETURN_IF_ERROR(
        CheckItemCount(reader, ItemKey(file.space(), level), count));
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
