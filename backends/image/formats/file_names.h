#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_FILE_NAMES_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_FILE_NAMES_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/image_admin.pb.h"

// What the name of an import or export file tells.

namespace dsline::image {

// By its extension; unspecified if that is no format's.
v1::ImageFileFormat FormatOfFile(absl::string_view name);

// The one that is given, or else that of its name.
v1::ImageFileFormat FormatOf(const v1::ImageImportFile& file);

// Eloquence's BASE.NN.exp, or for the other formats BASE.NN.SET.EXTENSION.
std::string ExportFileName(const Schema& schema, int set,
                           v1::ImageFileFormat format);

struct NamedSet {
  int set;
  // The database that the name gives with a set number, if it is not this one.
  std::string other_database;
};

// A set's name among the dotted parts is surer than a number, which can also
// count the pieces of one set, as in SALES.2.csv.
std::optional<NamedSet> SetOfFile(const Schema& schema, absl::string_view name);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_FILE_NAMES_H_
