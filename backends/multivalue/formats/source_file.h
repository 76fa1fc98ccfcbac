#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_SOURCE_FILE_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_SOURCE_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/status.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/directory_file.h"
#include "backends/multivalue/formats/item_sink.h"
#include "backends/multivalue/host.h"

namespace dsline::multivalue {

// Where the two levels of one file lie. Either path can be empty.
struct SourceFile {
  // Whichever form the level has. It can fail after giving some items.
  absl::Status Read(Level level, ItemSink sink, NoticeSink notice) const;

  std::string name;
  std::filesystem::path data;
  std::filesystem::path dictionary;
  DelimitedOptions options;
  NameEscapes escapes = NameEscapes::kUnknown;
  // Whether nothing shows it to be part of the account, so that it may be
  // passed over if it cannot be read.
  bool stray = false;
  // Why it cannot be read, if that showed while it was being found.
  absl::Status problem;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_SOURCE_FILE_H_
