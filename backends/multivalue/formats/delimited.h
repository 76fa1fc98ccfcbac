#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_DELIMITED_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_DELIMITED_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/item_sink.h"
#include "common/csv/options.h"
#include "common/text/charset.h"

// Text files of items, which docs/multivalue.md describes. Faults are
// INVALID_ARGUMENT with the file and line.

namespace dsline::multivalue {

struct DelimitedOptions {
  const Charset& stored_charset() const {
    return charset != nullptr ? *charset : Charset::Utf8();
  }

  // What stands for the attribute, value and subvalue marks in a file of lines.
  // If empty, its first line tells.
  std::vector<std::string> marks;
  // Whether a table holds values as they are stored, not as they are shown.
  bool internal = false;
  // The account's, if it was given.
  const Charset* charset = nullptr;
  // They have passed Check().
  TableOptions table;
};

// Whether its first line has an id and an attribute mark.
bool LooksLikeItemLines(const std::filesystem::path& path,
                        const DelimitedOptions& options);

// An item on each line, the id first.
absl::Status ReadItemLines(const std::filesystem::path& path,
                           const DelimitedOptions& options, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_DELIMITED_H_
