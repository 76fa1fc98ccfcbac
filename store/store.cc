#include "store/store.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "common/status.h"

namespace dsline::store {

absl::Status Reader::GetEach(absl::Span<const std::string> keys, Visit visit) {
  if (distant()) RETURN_IF_ERROR(Prefetch({keys.begin(), keys.end()}));
  for (size_t index = 0; index < keys.size(); ++index) {
    ASSIGN_OR_RETURN(const auto value, Get(keys[index]));
    RETURN_IF_ERROR(visit(index, value));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<std::string>> Store::Latest(
    absl::string_view key) {
  ASSIGN_OR_RETURN(const auto snapshot, Snapshot());
  ASSIGN_OR_RETURN(const auto value, snapshot->Get(key));
  return std::optional<std::string>(value);
}

PrefixScan::PrefixScan(Reader& reader, std::string prefix,
                       absl::string_view from)
    : reader_(&reader),
      prefix_(std::move(prefix)),
      from_(std::max<absl::string_view>(prefix_, from)) {}

Cursor::Move PrefixScan::Next() {
  const bool started = cursor_ != nullptr;
  if (!started) {
    ASSIGN_OR_RETURN(cursor_, reader_->NewCursor());
  }
  ASSIGN_OR_RETURN(const std::optional<KeyValue> item,
                   started ? cursor_->Next() : cursor_->SeekAtOrAfter(from_));
  if (!item || !absl::StartsWith(item->key, prefix_)) return std::nullopt;
  return item;
}

absl::Status ForEach(Reader& reader, absl::string_view prefix,
                     absl::FunctionRef<absl::Status(const KeyValue&)> visit) {
  PrefixScan scan(reader, std::string(prefix));
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
    if (!item) return absl::OkStatus();
    RETURN_IF_ERROR(visit(*item));
  }
}

absl::Status DeleteUnder(Store& store, absl::string_view prefix) {
  constexpr size_t kKeysAtOnce = 20'000;
  for (bool more = true; more;) {
    RETURN_IF_ERROR(store.Update([&](Writer& writer) -> absl::Status {
      std::vector<std::string> keys;
      for (PrefixScan scan(writer, std::string(prefix));
           more && keys.size() < kKeysAtOnce;) {
        ASSIGN_OR_RETURN(const std::optional<KeyValue> item, scan.Next());
        more = item.has_value();
        if (more) keys.emplace_back(item->key);
      }
      for (const std::string& key : keys) RETURN_IF_ERROR(writer.Delete(key));
      return absl::OkStatus();
    }));
  }
  return absl::OkStatus();
}

}  // namespace dsline::store
