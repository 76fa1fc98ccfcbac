#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_TAPE_DUMP_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_TAPE_DUMP_H_

#include <filesystem>

#include "absl/status/status.h"
#include "backends/multivalue/formats/item_sink.h"

namespace dsline::multivalue {

// Whether a file's first bytes are those of a T-DUMP's label.
bool StartsLikeTapeDump(absl::string_view start);

// Reads the bytes of one T-DUMP or S-DUMP, as docs/multivalue.md describes
// them. Damage, a missing end and anything after the end are INVALID_ARGUMENT
// naming the file and the place: no item is skipped.
absl::Status ReadTapeDump(const std::filesystem::path& path, ItemSink sink);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_TAPE_DUMP_H_
