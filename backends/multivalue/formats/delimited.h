#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_DELIMITED_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_DELIMITED_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/item_sink.h"
#include "common/csv/options.h"
#include "common/text/charset.h"

// Reads items from text files, which docs/multivalue.md describes. A fault in a
// file is an INVALID_ARGUMENT error that names the file and the line.

namespace dsline::multivalue {

struct DelimitedOptions {
  const Charset& stored_charset() const {
    return charset != nullptr ? *charset : Charset::Utf8();
  }

  // The strings that stand for the attribute, value and subvalue marks in a
  // file that has an item on each line. If empty, the marks are guessed from
  // the file's first line.
  std::vector<std::string> marks;
  // Whether a CSV table holds values in their stored form, rather than as they
  // are displayed.
  bool internal = false;
  // The account's character set, or null if none was given.
  const Charset* charset = nullptr;
  // These options must have passed TableOptions::Check().
  TableOptions table;
};

// Whether the file's first line that is not blank has an attribute mark.
bool LooksLikeItemLines(const std::filesystem::path& path,
                        const DelimitedOptions& options);

// Reads a file that has an item on each line, starting with its id.
absl::Status ReadItemLines(const std::filesystem::path& path,
                           const DelimitedOptions& options, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_DELIMITED_H_
