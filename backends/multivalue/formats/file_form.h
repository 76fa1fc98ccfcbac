#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_FILE_FORM_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_FILE_FORM_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/hashed/readers.h"

namespace dsline::multivalue {

// How one level of a MultiValue file is kept on disc.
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

// By its first bytes or the files in it, and for text also by its extension.
FileForm FormOf(const std::filesystem::path& path,
                const DelimitedOptions& options);

// The same for what lies within a directory file, where only a hashed file is
// other than an item. kUnknown for anything that is not hashed.
FileForm HashedFormOf(const std::filesystem::path& path);

// The files of a static or dynamic hashed file. Fails with INVALID_ARGUMENT if
// one is missing, or there are more than can be read.
absl::StatusOr<HashedParts> PartsOf(const std::filesystem::path& path);

// What a file of unknown form is, and what to do about it.
std::string ExplainUnknown(const std::filesystem::path& path);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_FILE_FORM_H_
