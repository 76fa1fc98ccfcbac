#include "backends/image/local/bulk/import_log.h"

#include "absl/strings/escaping.h"
#include "backends/image/values/cells.h"
#include "backends/image/values/values.h"
#include "backends/table.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

constexpr int kMaxRemarks = 1000;

// The sub-items of a P or Z slice that are no numbers.
std::vector<v1::InvalidValue> InvalidDecimals(const Slice& slice,
                                              absl::string_view entry) {
  if (dsline::Cell cell; DecodeCell(*slice.format, slice.In(entry), cell))
    return {};
  Format number = *slice.format;
  number.date = v1::IMAGE_DATE_FORM_UNSPECIFIED;
  v1::Value value;
  DecodeValue(number, slice.In(entry), value);
  if (value.has_invalid()) return {value.invalid()};
  std::vector<v1::InvalidValue> found;
  for (const v1::Value& each : value.list().values()) {
    if (each.has_invalid()) found.push_back(each.invalid());
  }
  return found;
}

}  // namespace

uint32_t ImportLog::AddFile(const std::string& name) {
  file_names_.push_back(name);
  return static_cast<uint32_t>(file_names_.size() - 1);
}

void ImportLog::CountRead(int set) {
  v1::ImageImportCount& count = counts_[set];
  count.set_read(count.read() + 1);
  ++rows_total_;
}

void ImportLog::CountLoaded(uint32_t file, const SourceRow& row,
                            absl::string_view entry) {
  v1::ImageImportCount& count = counts_[row.set];
  count.set_loaded(count.loaded() + 1);
  ++rows_done_;
  const auto [decimals, is_new] = decimals_.try_emplace(row.set);
  if (is_new) {
    const Set& set = schema_.sets()[row.set];
    decimals->second = schema_.SlicesOf(set, set.AllFields());
    std::erase_if(decimals->second, [](const Slice& slice) {
      return !slice.format->is_decimal();
    });
  }
  for (const Slice& slice : decimals->second) {
    for (const v1::InvalidValue& invalid : InvalidDecimals(slice, entry)) {
      count.set_invalid_decimals(count.invalid_decimals() + 1);
      if (remarks_.invalid_decimals_size() == kMaxRemarks) continue;
      *remarks_.add_invalid_decimals() =
          NoteOn(file, row,
                 absl::StrCat(*slice.name, ": 0x",
                              absl::BytesToHexString(invalid.stored()), " is ",
                              invalid.reason()));
    }
  }
}

absl::Status ImportLog::Refuse(uint32_t file, const SourceRow& row,
                               absl::string_view reason) {
  if (!keep_going_) {
    return InvalidArgument(FileLine(file_names_[file], row.line), ": ", reason);
  }
  v1::ImageImportCount& count = counts_[row.set];
  count.set_refused(count.refused() + 1);
  ++rows_done_;
  if (!rejects_) {
    ASSIGN_OR_RETURN(rejects_, Spool::Create(spool_directory_));
  }
  v1::ImageImportNote note = NoteOn(file, row, reason);
  note.set_row(std::string(row.text));
  return rejects_->Write(note.SerializeAsString());
}

void ImportLog::Warn(absl::string_view message) {
  if (remarks_.warnings_size() < kMaxRemarks)
    remarks_.add_warnings(std::string(message));
}

void ImportLog::Warn(uint32_t file, int64_t line, absl::string_view message) {
  Warn(absl::StrCat(FileLine(file_names_[file], line), ": warning: ", message));
}

v1::ImageImportNote ImportLog::NoteOn(uint32_t file, const SourceRow& row,
                                      absl::string_view reason) const {
  v1::ImageImportNote note;
  note.set_file(file_names_[file]);
  note.set_line(row.line);
  note.set_set(schema_.sets()[row.set].name);
  note.set_reason(std::string(reason));
  return note;
}

v1::ImportImageResponse ImportLog::Progress() const {
  v1::ImportImageResponse response;
  response.set_rows_done(rows_done_);
  response.set_rows_total(rows_total_);
  return response;
}

absl::Status ImportLog::SendRejects(ImportSink send) {
  if (!rejects_) return absl::OkStatus();
  RETURN_IF_ERROR(rejects_->Rewind());
  v1::ImportImageResponse piece = Progress();
  for (size_t bytes = 0;;) {
    ASSIGN_OR_RETURN(const std::optional<absl::string_view> note,
                     rejects_->Read());
    if (!note) return send(piece);
    ASSIGN_OR_RETURN(*piece.add_rejects(),
                     store::DecodeMessage<v1::ImageImportNote>(*note));
    bytes += note->size();
    if (bytes < kStreamPiece) continue;
    RETURN_IF_ERROR(send(std::exchange(piece, Progress())));
    bytes = 0;
  }
}

v1::ImportImageResponse ImportLog::Summary() const {
  v1::ImportImageResponse response = Progress();
  response.MergeFrom(remarks_);
  for (const auto& [set, count] : counts_) {
    v1::ImageImportCount& named = *response.add_sets();
    named = count;
    named.set_set(schema_.sets()[set].name);
  }
  return response;
}

}  // namespace dsline::image
