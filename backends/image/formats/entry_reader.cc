#include "backends/image/formats/entry_reader.h"

#include "backends/image/formats/file_names.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::image {

absl::Status Source::CheckSet(int in_file) const {
  if (file.set().empty() || schema.FindSet(file.set()) == in_file)
    return absl::OkStatus();
  return InvalidArgument("the file holds ", schema.sets()[in_file].name,
                         ", not ", Quote(file.set()));
}

absl::StatusOr<std::unique_ptr<EntryReader>> NewEntryReader(
    const Schema& schema, const v1::ImageImportFile& file, EntrySink& sink) {
  Source source{schema, file, sink};
  if (!file.charset().empty()) {
    ASSIGN_OR_RETURN(source.charset, Charset::Named(file.charset()));
  }
  const v1::ImageFileFormat format =
      file.format() != v1::IMAGE_FILE_FORMAT_UNSPECIFIED
          ? file.format()
          : FormatOfFile(file.name());
  if (format == v1::IMAGE_FILE_FORMAT_LOSSLESS)
    return NewLosslessReader(std::move(source));

  if (!file.set().empty()) {
    source.set = schema.FindSet(file.set());
    if (!source.set)
      return InvalidArgument("the database has no set ", Quote(file.set()));
  } else if (const std::optional<NamedSet> named =
                 SetOfFile(schema, file.name())) {
    source.set = named->set;
    if (!named->other_database.empty()) {
      sink.Warn(1, absl::StrCat("the file is named for ",
                                Quote(named->other_database),
                                "; its number is taken to mean ",
                                schema.sets()[named->set].name));
    }
  }
  if (format == v1::IMAGE_FILE_FORMAT_UNSPECIFIED ||
      format == v1::IMAGE_FILE_FORMAT_ELOQUENCE) {
    return NewEloquenceReader(std::move(source));
  }
  if (format != v1::IMAGE_FILE_FORMAT_CSV &&
      format != v1::IMAGE_FILE_FORMAT_BINARY) {
    return InvalidArgument(Printable(file.name()),
                           ": this format cannot be imported");
  }
  if (!source.set) {
    return InvalidArgument(
        Printable(file.name()),
        ": cannot tell which set this is; name the file after "
        "its set, or name the set");
  }
  return format == v1::IMAGE_FILE_FORMAT_CSV
             ? NewCsvReader(std::move(source))
             : NewBinaryReader(std::move(source));
}

}  // namespace dsline::image
