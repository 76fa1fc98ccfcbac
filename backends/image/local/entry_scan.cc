#include "backends/image/local/entry_scan.h"

#include <algorithm>

#include "backends/image/local/storage/entry_stream.h"

namespace dsline::image {
namespace {

// A filter that passes little must still let the caller see a cancellation.
constexpr int kEntriesPerPiece = 50'000;

class EntryScan final : public Scan {
 public:
  EntryScan(std::unique_ptr<store::Reader> snapshot, ScanPlan plan)
      : snapshot_(std::move(snapshot)),
        plan_(std::move(plan)),
        stream_(*plan_.root, plan_.set, *snapshot_,
                plan_.backward ? Direction::kBackward : Direction::kForward),
        packer_(*plan_.root->schema, plan_.root->schema->sets()[plan_.set],
                plan_.list, plan_.form) {}

  absl::StatusOr<std::optional<v1::DbScanResponse>> Next() override {
    if (done_) return std::nullopt;
    v1::DbScanResponse piece;
    if (++pieces_ == 1) {
      *piece.mutable_status() = EntryStatus(0, {});
      packer_.AddColumns(*piece.mutable_columns());
      if (plan_.search) stream_.Follow(*plan_.search);
      if (!plan_.search) RETURN_IF_ERROR(stream_.Narrow(plan_.criteria));
    }
    size_t bytes = 0;
    for (int read = 0;
         !done_ && read < kEntriesPerPiece && bytes < kStreamPiece; ++read) {
      ASSIGN_OR_RETURN(const bool found, stream_.Next());
      if (found && std::all_of(plan_.filter.begin(), plan_.filter.end(),
                               [&](const EntryTest& test) {
                                 return test(stream_.entry());
                               })) {
        bytes += packer_.Add(stream_.number(), stream_.entry(),
                             *piece.mutable_entries());
        ++sent_;
      }
      done_ = !found || (plan_.limit != 0 && sent_ == plan_.limit);
    }
    if (piece.has_entries()) packer_.Finish(*piece.mutable_entries());
    return piece;
  }

  bool had_one_piece() const override { return done_ && pieces_ == 1; }

 private:
  const std::unique_ptr<store::Reader> snapshot_;
  const ScanPlan plan_;
  EntryStream stream_;
  EntryPacker packer_;
  int64_t sent_ = 0;
  int64_t pieces_ = 0;
  bool done_ = false;
};

}  // namespace

std::unique_ptr<Scan> NewScan(std::unique_ptr<store::Reader> snapshot,
                              ScanPlan plan) {
  return std::make_unique<EntryScan>(std::move(snapshot), std::move(plan));
}

}  // namespace dsline::image
