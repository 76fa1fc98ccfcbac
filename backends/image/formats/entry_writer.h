#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_WRITER_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_WRITER_H_

#include <memory>
#include <ostream>

#include "backends/image/record.h"
#include "backends/image/schema/schema.h"

// Writers of the formats that docs/import-export.md describes.

namespace dsline::image {

// Writes the file of one set. It refers to its schema and its stream. Not
// thread-safe.
class EntryWriter {
 public:
  virtual ~EntryWriter() = default;

  // Returns false if importing what it wrote would give the entry other bytes.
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
// The records must come in rising order of number.
std::unique_ptr<EntryWriter> NewLosslessWriter(const Schema& schema, int set,
                                               int32_t high_water,
                                               std::ostream& out);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_ENTRY_WRITER_H_
