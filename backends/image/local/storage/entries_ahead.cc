#include "backends/image/local/storage/entries_ahead.h"

#include <thread>

#include "common/status.h"

namespace dsline::image {

std::unique_ptr<EntriesAhead> EntriesAhead::TakeOver(const EntryStream& stream,
                                                     store::Reader& reader) {
  static auto& scans =
      *new Quota(static_cast<int>(std::thread::hardware_concurrency()));
  Quota::Ticket place = scans.Take();
  std::unique_ptr<store::Reader> fork = place ? reader.Fork() : nullptr;
  if (fork == nullptr) return nullptr;
  return std::unique_ptr<EntriesAhead>(
      new EntriesAhead(stream, std::move(place), std::move(fork)));
}

EntriesAhead::EntriesAhead(const EntryStream& stream, Quota::Ticket place,
                           std::unique_ptr<store::Reader> reader)
    : place_(std::move(place)),
      reader_(std::move(reader)),
      entry_size_(stream.entry().size()),
      batches_(FillerFrom(stream.RestOn(*reader_))) {}

ReadAhead<EntriesAhead::Batch>::Fill EntriesAhead::FillerFrom(
    std::shared_ptr<EntryStream> rest) {
  // Enough to hide the cost of starting a thread.
  constexpr size_t kBatchBytes = size_t{512} << 10;
  return [rest = std::move(rest)](Batch& batch) -> absl::StatusOr<bool> {
    batch.numbers.clear();
    batch.entries.clear();
    while (batch.entries.size() + batch.numbers.size() * sizeof(int32_t) <
           kBatchBytes) {
      absl::StatusOr<bool> found = rest->Next();
      if (!found.ok() || !*found) return found;
      batch.entries.append(rest->entry().data(), rest->entry().size());
      batch.numbers.push_back(rest->number());
    }
    return true;
  };
}

absl::StatusOr<bool> EntriesAhead::NextBatch() {
  for (at_ = count_ = 0; count_ == 0; count_ = batch_->numbers.size()) {
    ASSIGN_OR_RETURN(batch_, batches_.Next());
    if (batch_ == nullptr) return false;
  }
  return true;
}

}  // namespace dsline::image
