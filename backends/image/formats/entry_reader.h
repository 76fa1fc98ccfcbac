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

// Where a file holds one entry.
struct SourceRow {
  int set;
  // Or in a binary file, the record. From 1.
  int64_t line;
  // As the file has it; binary records in hexadecimal.
  absl::string_view text;
};

// Takes what an EntryReader finds. An error ends the reading.
class EntrySink {
 public:
  virtual ~EntrySink() = default;

  // `record` is the row's entry, or why the row is bad. Only a lossless file
  // gives more of a record than its entry.
  virtual absl::Status Take(const SourceRow& row,
                            const absl::StatusOr<Record>& record) = 0;

  // The set's rows will be whole records, up to this number.
  virtual absl::Status Restore(int set, int32_t high_water) = 0;

  // Something about the file that is odd but not wrong.
  virtual void Warn(int64_t line, absl::string_view message) = 0;
};

// Turns one file into entries as its pieces arrive. A fault that is not one
// row's is INVALID_ARGUMENT, and starts with the file's name. Not thread-safe.
class EntryReader {
 public:
  virtual ~EntryReader() = default;

  virtual absl::Status Feed(absl::string_view bytes) = 0;
  // Call once, after the last Feed().
  virtual absl::Status Finish() = 0;
};

// `schema` and `sink` must outlive the reader. A fault in `file` itself shows
// when the reader is used.
std::unique_ptr<EntryReader> NewEntryReader(const Schema& schema,
                                            const v1::ImageImportFile& file,
                                            EntrySink& sink);

// What each format's reader starts from.
struct Source {
  // Fails with INVALID_ARGUMENT if the options name another set than the
  // contents.
  absl::Status CheckSet(int in_file) const;

  const Schema& schema;
  v1::ImageImportFile file;
  EntrySink& sink;
  // The set that the options or the file's name tell. CSV and binary files
  // always have one.
  std::optional<int> set;
  // nullptr if none was given.
  const Charset* charset;
};

using ReaderOr = absl::StatusOr<std::unique_ptr<EntryReader>>;

ReaderOr NewBinaryReader(Source source);
ReaderOr NewCsvReader(Source source);
ReaderOr NewEloquenceReader(Source source);
ReaderOr NewLosslessReader(Source source);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_READER_H_
