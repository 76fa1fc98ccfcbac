#include "backends/multivalue/local/layout.h"

#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"

namespace dsline::multivalue {
namespace {

std::string MapKey(store::SpaceId file) {
  return store::SpacePrefix(file) + 'm';
}

}  // namespace

std::string ItemKey(store::SpaceId file, Level level, absl::string_view id) {
  return absl::StrCat(store::SpacePrefix(file) + static_cast<char>(level), id);
}

absl::StatusOr<stored::AccountRoot> ReadAccountRoot(store::Reader& reader,
                                                    absl::string_view account) {
  ASSIGN_OR_RETURN(const absl::string_view bytes,
                   store::ReadRoot(reader, store::Kind::kMultiValue, account));
  return store::DecodeMessage<stored::AccountRoot>(bytes);
}

absl::StatusOr<const Charset*> CharsetOf(const stored::AccountRoot& root) {
  if (root.charset().empty()) return &Charset::Utf8();
  return Charset::Named(root.charset());
}

absl::StatusOr<Dictionary> ReadDictionary(store::Reader& reader,
                                          store::SpaceId file,
                                          const Charset& charset) {
  const std::string prefix = ItemKey(file, Level::kDictionary);
  std::vector<RawItem> items;
  RETURN_IF_ERROR(store::ForEach(reader, prefix, [&](const store::Item& item) {
    items.push_back(
        {std::string(item.key.substr(prefix.size())), std::string(item.value)});
    return absl::OkStatus();
  }));
  return ParseDictionary(items, charset);
}

absl::StatusOr<std::optional<stored::FileMap>> ReadFileMap(
    store::Reader& reader, store::SpaceId file) {
  ASSIGN_OR_RETURN(const auto bytes, reader.Get(MapKey(file)));
  if (!bytes) return std::nullopt;
  return store::DecodeMessage<stored::FileMap>(*bytes);
}

absl::Status WriteFileMap(store::Writer& writer, store::SpaceId file,
                          const stored::FileMap& map) {
  return writer.Put(MapKey(file), map.SerializeAsString());
}

}  // namespace dsline::multivalue
