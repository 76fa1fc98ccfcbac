#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_WRITER_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_WRITER_H_

#include <memory>
#include <ostream>

#include "backends/image/record.h"
#include "backends/image/schema/schema.h"

// Writers of the formats that docs/import-export.md describes.

namespace dsline::image {

// Writes the export file of one set. The schema and the stream must outlive the
// writer. Not thread-safe.
class EntryWriter {
 public:
  virtual ~EntryWriter() = default;

  // Writes one entry. Returns false if the format loses something, so that
  // importing the file would give the entry different bytes.
  virtual bool Write(const Record& record) = 0;
  // Call once, after the last record.
  virtual void Finish() {}
};

std::unique_ptr<EntryWriter> NewCsvWriter(const Schema& schema, int set,
                                          std::ostream& out);
std::unique_ptr<EntryWriter> NewEloquenceWriter(const Schema& schema, int set,
                                                std::ostream& out);
std::unique_ptr<EntryWriter> NewJsonWriter(const Schema& schema, int set,
                                           std::ostream& out);
// This writer must be given the records in rising order of record number.
std::unique_ptr<EntryWriter> NewLosslessWriter(const Schema& schema, int set,
                                               int32_t high_water,
                                               std::ostream& out);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_WRITER_H_
