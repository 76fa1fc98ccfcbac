#include "backends/image/formats/entry_reader.h"

#include "backends/image/formats/file_names.h"
#include "common/files/unpacker.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {

absl::Status Source::CheckSet(int in_file) const {
  if (file.set().empty() || schema.FindSet(file.set()) == in_file)
    return absl::OkStatus();
  return InvalidArgument("the file holds ", schema.sets()[in_file].name,
                         ", not ", Quote(file.set()));
}

namespace {

// Puts an Unpacker before a format's reader. A reader that could not be made
// fails only once the file has proved to be no workbook or archive, which is
// the better reason to give.
class UnpackingReader final : public EntryReader {
 public:
  UnpackingReader(absl::string_view file_name, ReaderOr reader)
      : reader_(std::move(reader)),
        unpacker_(file_name, [this](absl::string_view bytes) {
          return reader_.ok() ? (*reader_)->Feed(bytes) : reader_.status();
        }) {}

  absl::Status Feed(absl::string_view bytes) override {
    return unpacker_.Feed(bytes);
  }
  absl::Status Finish() override {
    RETURN_IF_ERROR(unpacker_.Finish());
    return reader_.ok() ? (*reader_)->Finish() : reader_.status();
  }

 private:
  const ReaderOr reader_;
  Unpacker unpacker_;
};

ReaderOr NewReaderOfFormat(const Schema& schema,
                           const v1::ImageImportFile& file, EntrySink& sink) {
  Source source{schema, file, sink};
  if (!file.charset().empty()) {
    ASSIGN_OR_RETURN(source.charset, Charset::Named(file.charset()));
  }
  const v1::ImageFileFormat format = FormatOf(file);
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
        "its set, or give --set");
  }
  return format == v1::IMAGE_FILE_FORMAT_CSV
             ? NewCsvReader(std::move(source))
             : NewBinaryReader(std::move(source));
}

}  // namespace

std::unique_ptr<EntryReader> NewEntryReader(const Schema& schema,
                                            const v1::ImageImportFile& file,
                                            EntrySink& sink) {
  return std::make_unique<UnpackingReader>(
      file.name(), NewReaderOfFormat(schema, file, sink));
}

}  // namespace dsline::image
