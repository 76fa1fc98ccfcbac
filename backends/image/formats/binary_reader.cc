// Entries end to end, as a binary FTP transfer of a fixed-record file gives
// them.

#include "absl/strings/escaping.h"
#include "backends/image/formats/entry_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

class BinaryReader final : public EntryReader {
 public:
  BinaryReader(Source source, size_t entry_size, size_t record_size)
      : source_(std::move(source)),
        entry_size_(entry_size),
        record_size_(record_size) {}

  absl::Status Feed(absl::string_view bytes) override {
    unread_.append(bytes.data(), bytes.size());
    absl::string_view rest = unread_;
    for (; rest.size() >= record_size_; rest.remove_prefix(record_size_)) {
      const absl::string_view record = rest.substr(0, record_size_);
      RETURN_IF_ERROR(source_.sink.Take(
          {*source_.set, ++records_, absl::BytesToHexString(record)},
          Read(record)));
    }
    unread_.erase(0, unread_.size() - rest.size());
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    if (unread_.empty()) return absl::OkStatus();
    return InvalidArgument(
        Printable(source_.file.name()), ": ", unread_.size(),
        " bytes are left after ", records_, " records of ", record_size_,
        "; give --record-size, or transfer the file again as binary");
  }

 private:
  absl::StatusOr<Record> Read(absl::string_view record) const {
    constexpr absl::string_view kPadding(" \0\r\n", 4);
    if (record.find_first_not_of(kPadding, entry_size_) !=
        absl::string_view::npos) {
      return InvalidArgument("there is data after the ", entry_size_,
                             " bytes of the entry");
    }
    return Record{.entry = std::string(record.substr(0, entry_size_))};
  }

  const Source source_;
  const size_t entry_size_;
  const size_t record_size_;
  std::string unread_;
  int64_t records_ = 0;
};

}  // namespace

ReaderOr NewBinaryReader(Source source) {
  // MPE's largest.
  constexpr int kLargestRecord = 32'768;
  const Set& set = source.schema.sets()[*source.set];
  const int size = source.file.record_size() != 0 ? source.file.record_size()
                                                  : set.entry_size;
  if (size < set.entry_size || size > kLargestRecord) {
    return InvalidArgument("the record size for ", set.name, " must be ",
                           set.entry_size, " to ", kLargestRecord);
  }
  return std::make_unique<BinaryReader>(std::move(source), set.entry_size,
                                        size);
}

}  // namespace dsline::image
