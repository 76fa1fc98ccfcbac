#include "store/catalog.h"

#include "common/status.h"
#include "common/text/text.h"
#include "store/format.h"

namespace dsline::store {
namespace {

std::string KeyOf(absl::string_view name) {
  return absl::StrCat(kCatalogArea, name);
}

absl::StatusOr<Kind> KindOf(absl::string_view value) {
  if (value.empty()) return DataLoss("the store holds a damaged catalog");
  return static_cast<Kind>(value[0]);
}

absl::Status NameTaken(absl::string_view name, Kind holder) {
  return AlreadyExists("there is already a ", KindName(holder), " named ",
                       name);
}

}  // namespace

absl::string_view KindName(Kind kind) {
  switch (kind) {
    case Kind::kImage:
      return "TurboIMAGE database";
    case Kind::kDictionary:
      return "System Dictionary";
    case Kind::kMultiValue:
      return "MultiValue account";
    case Kind::kDbaFile:
      return "database-access file";
  }
  return "database";
}

absl::StatusOr<std::vector<CatalogEntry>> ListCatalog(Reader& reader) {
  std::vector<CatalogEntry> entries;
  RETURN_IF_ERROR(
      ForEach(reader, kCatalogArea, [&](const KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(const Kind kind, KindOf(item.value));
        entries.push_back(
            {std::string(item.key.substr(kCatalogArea.size())), kind});
        return absl::OkStatus();
      }));
  return entries;
}

absl::StatusOr<std::optional<Kind>> FindKind(Reader& reader,
                                             absl::string_view name) {
  ASSIGN_OR_RETURN(const auto value, reader.Get(KeyOf(name)));
  if (!value) return std::nullopt;
  return KindOf(*value);
}

absl::StatusOr<absl::string_view> ReadRoot(Reader& reader, Kind kind,
                                           absl::string_view name) {
  ASSIGN_OR_RETURN(const auto value, reader.Get(KeyOf(name)));
  if (value) {
    ASSIGN_OR_RETURN(const Kind stored_kind, KindOf(*value));
    if (stored_kind == kind) return value->substr(1);
  }
  return NotFound("there is no ", KindName(kind), " named ", Quote(name));
}

absl::Status CreateRoot(Writer& writer, Kind kind, absl::string_view name,
                        absl::string_view root) {
  ASSIGN_OR_RETURN(const auto holder, FindKind(writer, name));
  if (holder) return NameTaken(name, *holder);
  return WriteRoot(writer, kind, name, root);
}

absl::Status WriteRoot(Writer& writer, Kind kind, absl::string_view name,
                       absl::string_view root) {
  ASSIGN_OR_RETURN(const auto holder, FindKind(writer, name));
  if (holder && *holder != kind) return NameTaken(name, *holder);
  return writer.Put(KeyOf(name), static_cast<char>(kind) + std::string(root));
}

absl::Status DeleteRoot(Writer& writer, Kind kind, absl::string_view name) {
  RETURN_IF_ERROR(ReadRoot(writer, kind, name).status());
  return writer.Delete(KeyOf(name));
}

}  // namespace dsline::store
