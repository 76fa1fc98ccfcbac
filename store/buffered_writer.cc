#include "store/buffered_writer.h"

#include "common/status.h"

namespace dsline::store {

std::optional<Write> BufferedWriter::After(absl::string_view key,
                                           bool inclusive) const {
  const auto found =
      inclusive ? writes_->lower_bound(key) : writes_->upper_bound(key);
  if (found == writes_->end()) return std::nullopt;
  return Write{found->first, found->second};
}

std::optional<Write> BufferedWriter::Before(absl::string_view key) const {
  auto found = writes_->lower_bound(key);
  if (found == writes_->begin()) return std::nullopt;
  --found;
  return Write{found->first, found->second};
}

absl::StatusOr<std::optional<absl::string_view>> BufferedWriter::Get(
    absl::string_view key) {
  const auto written = writes_->find(key);
  if (written == writes_->end()) return snapshot_->Get(key);
  return std::optional<absl::string_view>(written->second);
}

absl::Status BufferedWriter::GetEach(absl::Span<const std::string> keys,
                                     Visit visit) {
  return snapshot_->GetEach(
      keys, [&](size_t index, std::optional<absl::string_view> value) {
        const auto written = writes_->find(keys[index]);
        if (written != writes_->end()) value = written->second;
        return visit(index, value);
      });
}

absl::StatusOr<std::unique_ptr<Cursor>> BufferedWriter::NewCursor() {
  ASSIGN_OR_RETURN(auto below, snapshot_->NewCursor());
  return NewMergedCursor(std::move(below), *this);
}

absl::Status BufferedWriter::Put(absl::string_view key,
                                 absl::string_view value) {
  if (key.empty() || key.size() > kLongestKey)
    return absl::InternalError(
        absl::StrCat("the store takes no key of ", key.size(), " bytes"));
  (*writes_)[std::string(key)] = std::string(value);
  return absl::OkStatus();
}

absl::Status BufferedWriter::Delete(absl::string_view key) {
  if (!key.empty() && key.size() <= kLongestKey)
    (*writes_)[std::string(key)] = std::nullopt;
  return absl::OkStatus();
}

}  // namespace dsline::store
