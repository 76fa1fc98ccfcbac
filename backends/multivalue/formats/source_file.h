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

// A file to import: the paths of its data and its dictionary. Either path can
// be empty.
struct SourceFile {
  // Reads one level, in whichever form it has. Can fail after `sink` has been
  // given some items.
  absl::Status Read(Level level, ItemSink sink, NoticeSink notice) const;

  std::string name;
  std::filesystem::path data;
  std::filesystem::path dictionary;
  DelimitedOptions options;
  NameEscapes escapes = NameEscapes::kUnknown;
  // True if nothing shows that the file is part of the account, in which case
  // it may be skipped if it cannot be read.
  bool stray = false;
  // An error that was met while finding the file, which Read() returns.
  absl::Status problem;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_SOURCE_FILE_H_
