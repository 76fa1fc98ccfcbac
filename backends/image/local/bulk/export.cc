#include "backends/image/local/bulk/export.h"

#include <algorithm>
#include <sstream>

#include "backends/image/formats/entry_writer.h"
#include "backends/image/formats/file_names.h"
#include "backends/image/local/storage/entry_stream.h"
#include "backends/image/local/storage/set_reader.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/schema/printer.h"
#include "backends/table.h"
#include "common/status.h"

namespace dsline::image {
namespace {

using Visit = absl::FunctionRef<absl::Status(const Record&)>;

absl::Status InSerialOrder(const SetReader& reader, store::Reader& snapshot,
                           Visit visit) {
  uint64_t found = 0;
  RETURN_IF_ERROR(
      store::ForEach(snapshot, reader.layout().RecordPrefix(),
                     [&](const store::KeyValue& item) -> absl::Status {
                       ASSIGN_OR_RETURN(const Record record,
                                        reader.layout().DecodeRecord(item));
                       ++found;
                       return visit(record);
                     }));
  return CheckEntryCount(reader.layout(), snapshot, found);
}

absl::Status InOrderOfAdding(const SetReader& reader, store::Reader& snapshot,
                             size_t per_pass, Visit visit) {
  ASSIGN_OR_RETURN(const Counters counters, reader.ReadCounters());
  using Place = std::pair<uint64_t, int32_t>;
  const size_t room = per_pass + per_pass / 2 + 1;
  std::vector<Place> order;
  order.reserve(std::min<size_t>(room, counters.entries));
  const auto keep_earliest = [&] {
    if (order.size() <= per_pass) return;
    std::nth_element(order.begin(),
                     order.begin() + static_cast<ptrdiff_t>(per_pass),
                     order.end());
    order.resize(per_pass);
  };
  for (Place done;; done = order.back()) {
    order.clear();
    RETURN_IF_ERROR(InSerialOrder(reader, snapshot, [&](const Record& record) {
      if (const Place place(record.sequence, record.number); place > done)
        order.push_back(place);
      if (order.size() == room) keep_earliest();
      return absl::OkStatus();
    }));
    keep_earliest();
    std::sort(order.begin(), order.end());
    for (const auto& [sequence, number] : order) {
      ASSIGN_OR_RETURN(const std::optional<Record> record, reader.Read(number));
      RETURN_IF_ERROR(visit(record.value()));
    }
    if (order.size() < per_pass) return absl::OkStatus();
  }
}

std::unique_ptr<EntryWriter> NewWriter(v1::ImageFileFormat format,
                                       const Schema& schema, int set,
                                       const Counters& counters,
                                       std::ostream& out) {
  switch (format) {
    case v1::IMAGE_FILE_FORMAT_CSV:
      return NewCsvWriter(schema, set, out);
    case v1::IMAGE_FILE_FORMAT_JSON:
      return NewJsonWriter(schema, set, out);
    case v1::IMAGE_FILE_FORMAT_LOSSLESS:
      return NewLosslessWriter(schema, set, counters.high_water, out);
    default:
      return NewEloquenceWriter(schema, set, out);
  }
}

absl::Status ExportSet(const Root& root, int index, store::Reader& snapshot,
                       v1::ImageFileFormat format, size_t per_pass,
                       ExportSink send) {
  const Set& set = root.schema->sets()[index];
  const SetReader reader(root, index, snapshot);
  ASSIGN_OR_RETURN(const Counters counters, reader.ReadCounters());
  // As dbexport does.
  if (format == v1::IMAGE_FILE_FORMAT_ELOQUENCE &&
      (set.is_automatic() || counters.entries == 0)) {
    return absl::OkStatus();
  }
  v1::ExportImageResponse piece;
  piece.set_file(ExportFileName(*root.schema, index, format));
  std::ostringstream out;
  const auto flush = [&] {
    piece.set_data(std::exchange(out, {}).str());
    return send(std::exchange(piece, {}));
  };
  const auto writer = NewWriter(format, *root.schema, index, counters, out);
  const bool lossless = format == v1::IMAGE_FILE_FORMAT_LOSSLESS;
  int64_t inexact = 0;
  int64_t reranked = 0;
  const auto write = [&](const Record& record) {
    inexact += writer->Write(record) ? 0 : 1;
    reranked += lossless || record.ranks.empty() ? 0 : 1;
    return out.view().size() < kStreamPiece ? absl::OkStatus() : flush();
  };
  RETURN_IF_ERROR(lossless || set.paths.empty()
                      ? InSerialOrder(reader, snapshot, write)
                      : InOrderOfAdding(reader, snapshot, per_pass, write));
  writer->Finish();
  for (const auto& [count, loss] :
       {std::pair(
            inexact,
            "would be imported with other bytes, such as a sign or padding"),
        std::pair(reranked,
                  "were updated, and can take other places in their chains")}) {
    if (count == 0 || format == v1::IMAGE_FILE_FORMAT_JSON) continue;
    piece.add_warnings(absl::StrCat(set.name, ": ", count, " of ",
                                    counters.entries, " entries ", loss,
                                    "; the lossless format keeps them"));
  }
  return flush();
}

}  // namespace

absl::Status Export(const Root& root, store::Reader& snapshot,
                    v1::ImageFileFormat format, ExportSink send,
                    size_t per_pass) {
  if (format == v1::IMAGE_FILE_FORMAT_UNSPECIFIED)
    format = v1::IMAGE_FILE_FORMAT_ELOQUENCE;
  if (format == v1::IMAGE_FILE_FORMAT_BINARY ||
      !v1::ImageFileFormat_IsValid(format)) {
    return InvalidArgument("this format cannot be exported");
  }
  const v1::ImageSchema& definition = root.schema->definition();
  for (const auto& [extension, text] :
       {std::pair(".schema", PrintSchema(*root.schema)),
        std::pair(".overlay.toml", PrintOverlay(definition))}) {
    if (text.empty()) continue;
    v1::ExportImageResponse piece;
    piece.set_file(definition.name() + extension);
    piece.set_data(text);
    RETURN_IF_ERROR(send(piece));
  }
  for (int set = 0; set < definition.sets_size(); ++set) {
    RETURN_IF_ERROR(ExportSet(root, set, snapshot, format, per_pass, send));
  }
  return absl::OkStatus();
}

}  // namespace dsline::image
