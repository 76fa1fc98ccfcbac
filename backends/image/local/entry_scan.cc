#include "backends/image/local/entry_scan.h"

#include <algorithm>

#include "backends/image/local/set_reader.h"
#include "backends/image/tables.h"
#include "backends/image/values.h"

namespace dsline::image {
namespace {

// A filter that passes little must still let the caller see a cancellation.
constexpr int kEntriesPerPiece = 50'000;

class EntryScan final : public Scan {
 public:
  EntryScan(std::unique_ptr<store::Reader> snapshot, ScanPlan plan)
      : snapshot_(std::move(snapshot)),
        plan_(std::move(plan)),
        reader_(*plan_.root, plan_.set, *snapshot_),
        packer_(*plan_.root->schema, reader_.layout().set(), plan_.list,
                plan_.raw),
        serial_(*snapshot_, reader_.layout().RecordPrefix()) {}

  absl::StatusOr<std::optional<v1::DbScanResponse>> Next() override {
    if (done_) return std::nullopt;
    v1::DbScanResponse piece;
    if (!std::exchange(started_, true)) {
      *piece.mutable_status() = EntryStatus(0, {});
      packer_.AddColumns(*piece.mutable_columns());
    }
    size_t bytes = 0;
    for (int read = 0;
         !done_ && read < kEntriesPerPiece && bytes < kStreamPiece; ++read) {
      ASSIGN_OR_RETURN(const std::optional<Record> record, NextRecord());
      if (record && std::all_of(plan_.filter.begin(), plan_.filter.end(),
                                [&](const EntryTest& test) {
                                  return test(record->entry);
                                })) {
        bytes += packer_.Add(*record, *piece.mutable_entries());
        ++sent_;
      }
      done_ = !record || (plan_.limit != 0 && sent_ == plan_.limit);
    }
    return piece;
  }

 private:
  absl::StatusOr<std::optional<Record>> NextRecord() {
    const Direction direction =
        plan_.backward ? Direction::kBackward : Direction::kForward;
    if (plan_.range) {
      ASSIGN_OR_RETURN(auto link, reader_.Step(plan_.path, *plan_.range,
                                               last_key_, direction));
      if (!link) return std::nullopt;
      last_key_ = std::move(link->key);
      ASSIGN_OR_RETURN(auto record, reader_.Read(link->number));
      if (!record)
        return DataLoss("a chain leads to the empty record ", link->number);
      return record;
    }
    if (plan_.backward) {
      ASSIGN_OR_RETURN(auto record,
                       reader_.ReadBeyond(last_number_, direction));
      if (record) last_number_ = record->number;
      return record;
    }
    ASSIGN_OR_RETURN(const std::optional<store::Item> item, serial_.Next());
    if (!item) return std::nullopt;
    return reader_.layout().DecodeRecord(*item);
  }

  const std::unique_ptr<store::Reader> snapshot_;
  const ScanPlan plan_;
  const SetReader reader_;
  const EntryPacker packer_;
  // Where it is, for each of the three kinds of walk.
  store::PrefixScan serial_;
  std::string last_key_;
  int32_t last_number_ = 0;
  int64_t sent_ = 0;
  bool started_ = false;
  bool done_ = false;
};

}  // namespace

EntryPacker::EntryPacker(const Schema& schema, const Set& set, FieldList list,
                         bool raw)
    : schema_(schema),
      set_(set),
      list_(std::move(list)),
      slices_(schema.SlicesOf(set, list_)),
      raw_(raw) {}

void EntryPacker::AddColumns(
    google::protobuf::RepeatedPtrField<v1::Column>& columns) const {
  for (const Slice& slice : slices_) {
    *columns.Add() = DescribeSlice(schema_, set_, slice).column;
  }
}

size_t EntryPacker::Add(const Record& record, v1::Entries& entries) const {
  constexpr size_t kBytesAroundEntry = 10;
  entries.add_records(record.number);
  if (!raw_) {
    v1::Row& row = *entries.add_rows();
    DecodeRow(slices_, record.entry, row);
    return kBytesAroundEntry + row.ByteSizeLong();
  }
  std::string& buffer = *entries.mutable_buffer();
  const size_t before = buffer.size();
  for (const int field : list_) {
    buffer.append(record.entry, set_.fields[field].offset,
                  set_.fields[field].size);
  }
  return kBytesAroundEntry + buffer.size() - before;
}

std::unique_ptr<Scan> NewScan(std::unique_ptr<store::Reader> snapshot,
                              ScanPlan plan) {
  return std::make_unique<EntryScan>(std::move(snapshot), std::move(plan));
}

}  // namespace dsline::image
