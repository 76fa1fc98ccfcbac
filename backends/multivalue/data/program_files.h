#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_PROGRAM_FILES_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_PROGRAM_FILES_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/data/layout.h"

namespace dsline::multivalue {

// Whether a file holds the source of programs, and which host compiled them, if
// that shows. A program runs with its caller's rights, so only administrators
// may change such a file.
enum class ProgramFile { kNone, kOfAnyHost, kOfUniVerse, kOfUniData };

// docs/basic.md gives the signs that this goes by.
absl::StatusOr<ProgramFile> ClassifyFile(store::Reader& reader,
                                         const stored::AccountRoot& root,
                                         const stored::AccountFile& file);

// Returns the item of a local account's VOC or MD, or "" if there is none. The
// view lasts as the reader's do.
absl::StatusOr<absl::string_view> ReadVocItem(store::Reader& reader,
                                              const stored::AccountRoot& root,
                                              absl::string_view id);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_PROGRAM_FILES_H_
