#include "backends/image/local/set_records.h"

#include <utility>
#include <vector>

#include "backends/image/local/storage/entry_stream.h"
#include "backends/image/tables/tables.h"
#include "backends/image/values/values.h"
#include "common/status.h"

namespace dsline::image {
namespace {

class SetRecords final : public RecordTable {
 public:
  SetRecords(std::shared_ptr<const Root> root, int index,
             const SetAccess& access)
      : root_(std::move(root)), index_(index) {
    for (const Slice& slice : AllSlices(*root_->schema, set())) {
      if (!access.reachable || !access.fields[slice.field].readable) continue;
      slices_.push_back(slice);
      columns_.push_back({DescribeSlice(*root_->schema, set(), slice)});
    }
  }

  bool key_is_data() const override { return false; }

  std::string ShowKey(absl::string_view key) const override {
    return std::string(key);
  }

  absl::Status Decode(absl::string_view /*key*/, absl::string_view entry,
                      const std::vector<size_t>& wanted,
                      NamedValues& values) const override {
    if (std::ssize(entry) != set().entry_size)
      return DataLoss("the log has an entry that does not fit ", set().name);
    for (const size_t column : wanted) {
      const Slice& slice = slices_[column];
      v1::NamedValue& named = *values.Add();
      named.set_name(*slice.name);
      DecodeValue(*slice.format, slice.In(entry), *named.mutable_value());
    }
    return absl::OkStatus();
  }

  absl::Status ForEach(store::Reader& reader, Visit visit) const override {
    for (EntryStream entries(*root_, index_, reader);;) {
      ASSIGN_OR_RETURN(const bool found, entries.Next());
      if (!found) return absl::OkStatus();
      RETURN_IF_ERROR(visit(absl::StrCat(entries.number()), entries.entry()));
    }
  }

 private:
  const Set& set() const { return root_->schema->sets()[index_]; }

  const std::shared_ptr<const Root> root_;
  const int index_;
  std::vector<Slice> slices_;
};

}  // namespace

std::unique_ptr<RecordTable> NewSetRecords(std::shared_ptr<const Root> root,
                                           int set, const SetAccess& access) {
  return std::make_unique<SetRecords>(std::move(root), set, access);
}

}  // namespace dsline::image
