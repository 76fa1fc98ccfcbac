#include "backends/multivalue/formats/checked_file.h"

#include "backends/multivalue/data/layout.h"
#include "common/files/files.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

absl::Status OutOfRoom(const absl::Status& status) {
  if (status.ok() || absl::IsInvalidArgument(status)) return status;
  return ResourceExhausted(
      status.message(),
      "; set TMPDIR to a directory with room for the largest file");
}

absl::Status WithCure(const absl::Status& status, absl::string_view cure) {
  return status.ok() ? status : InvalidArgument(status.message(), "; ", cure);
}

}  // namespace

CheckedFile::CheckedFile()
    : data_(TemporaryDirectory()), dictionary_(TemporaryDirectory()) {}

absl::StatusOr<CheckedFile> CheckedFile::Read(const SourceFile& file,
                                              NoticeSink notice) {
  RETURN_IF_ERROR(WithCure(CheckTableName(file.name), "rename the file"));
  CheckedFile checked;
  for (const Level level : {Level::kDictionary, Level::kData})
    RETURN_IF_ERROR(checked.ReadLevel(file, level, notice));
  return checked;
}

absl::Status CheckedFile::ReadLevel(const SourceFile& file, Level level,
                                    NoticeSink notice) {
  const bool in_data = level == Level::kData || file.dictionary.empty();
  const std::string place =
      Printable((in_data ? file.data : file.dictionary).string());
  absl::Status kept;
  const auto keep = [&](absl::string_view id,
                        absl::string_view body) -> absl::Status {
    RETURN_IF_ERROR(
        At(place, WithCure(CheckId(id), "rename the item on the host")));
    if (const absl::Status size = CheckItemSize(body.size()); !size.ok())
      return At(absl::StrCat(place, ": item ", Quote(id)), size);
    return kept = SorterOf(level).Add(id, body);
  };
  const absl::Status read = file.Read(level, keep, notice);
  RETURN_IF_ERROR(OutOfRoom(kept));
  if (!read.ok()) return absl::InvalidArgumentError(read.message());
  std::string previous;
  return OutOfRoom(
      ForEachItem(level, [&](absl::string_view id, absl::string_view) {
        if (id == previous) {
          return InvalidArgument(
              place, ": item ", Quote(id),
              " is there twice; remove one, or repair the file on the host");
        }
        previous.assign(id.data(), id.size());
        return absl::OkStatus();
      }));
}

absl::Status CheckedFile::ForEachItem(Level level, ItemSink sink) {
  return SorterOf(level).ForEach(sink);
}

}  // namespace dsline::multivalue
