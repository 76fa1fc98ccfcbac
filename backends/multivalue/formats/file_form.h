#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_FILE_FORM_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_FILE_FORM_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/hashed/readers.h"

// Recognises the form of a file that was copied from a MultiValue system.

namespace dsline::multivalue {

// How one level (the data or the dictionary) of a file is kept on disc.
enum class FileForm {
  kUnknown,
  kUniVerse,
  kUniData,
  kQm,
  kDirectory,
  kTapeDump,
  kItemLines,
  kTable,
};

inline bool IsHashed(FileForm form) {
  return form == FileForm::kUniVerse || form == FileForm::kUniData ||
         form == FileForm::kQm;
}

// Tells the form by a file's first bytes or a directory's contents, and for
// text also by the extension.
FileForm FormOf(const std::filesystem::path& path,
                const DelimitedOptions& options);

// Like FormOf(), but recognises only hashed files, and returns kUnknown for the
// rest. It is for paths inside a directory file, where any other plain file is
// an item.
FileForm HashedFormOf(const std::filesystem::path& path);

// Finds the files that make up a static or dynamic hashed file. Fails with
// INVALID_ARGUMENT if a part is missing, or if there are more parts than the
// readers support.
absl::StatusOr<HashedParts> PartsOf(const std::filesystem::path& path);

// Returns a message that tells the user what a file of unknown form seems to
// be.
std::string ExplainUnknown(const std::filesystem::path& path);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_FILE_FORM_H_
