#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/record.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/image_admin.pb.h"

// Readers of the formats that docs/import-export.md describes.

namespace dsline::image {

// The place and text of one entry in an import file.
struct SourceRow {
  int set;
  // The line number, or in a binary file the record number. Counts from 1.
  int64_t line;
  // The row as the file has it. A binary record is given in hexadecimal.
  absl::string_view text;
};

// Takes what an EntryReader finds. An error ends the reading.
class EntrySink {
 public:
  virtual ~EntrySink() = default;

  // Receives one row. `record` is the row's entry, or an error that says why
  // the row is bad. Only a lossless file fills in the other fields of a Record.
  virtual absl::Status Take(const SourceRow& row,
                            const absl::StatusOr<Record>& record) = 0;

  // Announces that the rows of `set` will be whole records from a lossless
  // file, with record numbers up to `high_water`.
  virtual absl::Status Restore(int set, int32_t high_water) = 0;

  // Reports something about the file that is odd but not wrong.
  virtual void Warn(int64_t line, absl::string_view message) = 0;
};

// Turns one file into entries as its pieces arrive. A bad row goes to the sink.
// A fault in the file as a whole is an INVALID_ARGUMENT error whose message
// starts with the file's name. Not thread-safe.
class EntryReader {
 public:
  virtual ~EntryReader() = default;

  virtual absl::Status Feed(absl::string_view bytes) = 0;
  // Call once, after the last Feed().
  virtual absl::Status Finish() = 0;
};

// Returns a reader for the format of `file`. `schema` and `sink` must outlive
// the reader. If the options in `file` are faulty, Feed() or Finish() returns
// the error.
std::unique_ptr<EntryReader> NewEntryReader(const Schema& schema,
                                            const v1::ImageImportFile& file,
                                            EntrySink& sink);

// What each format's reader starts from.
struct Source {
  // `in_file` is the set that the file's contents name. Fails with
  // INVALID_ARGUMENT if the import's options name a different set.
  absl::Status CheckSet(int in_file) const;

  const Schema& schema;
  v1::ImageImportFile file;
  EntrySink& sink;
  // The set named by the import's options or by the file's name. Always present
  // for CSV and binary files.
  std::optional<int> set;
  // The file's character set, or null if the options name none.
  const Charset* charset;
};

using ReaderOr = absl::StatusOr<std::unique_ptr<EntryReader>>;

ReaderOr NewBinaryReader(Source source);
ReaderOr NewCsvReader(Source source);
ReaderOr NewEloquenceReader(Source source);
ReaderOr NewLosslessReader(Source source);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_
