#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_FILE_NAMES_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_FILE_NAMES_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/image_admin.pb.h"

// How the name of an import or export file tells its format and its set.

namespace dsline::image {

// Returns the format that the name's extension stands for, or UNSPECIFIED if
// the extension is unknown.
v1::ImageFileFormat FormatOfFile(absl::string_view name);

// Returns the format that `file` states, or else the format of its name.
v1::ImageFileFormat FormatOf(const v1::ImageImportFile& file);

// Returns BASE.NN.exp for the Eloquence format, and BASE.NN.SET.EXTENSION for
// the others. NN is the set's number.
std::string ExportFileName(const Schema& schema, int set,
                           v1::ImageFileFormat format);

// The set that a file's name refers to.
struct NamedSet {
  int set;
  // If the file's name gives the set by number, and starts with the name of
  // another database, this is that name. Otherwise it is empty.
  std::string other_database;
};

// Finds the set that a file is named for; nullopt if there is none. A set's
// name among the dotted parts wins over a number, because a number can also
// count the files of one set, as in SALES.2.csv.
std::optional<NamedSet> SetOfFile(const Schema& schema, absl::string_view name);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_FILE_NAMES_H_
