#include "cli/client/image_files.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/image/formats/file_names.h"
#include "common/files/files.h"
#include "common/files/input_file.h"
#include "common/files/output_file.h"
#include "common/files/unpacker.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;
using SendImageStep =
    absl::FunctionRef<absl::Status(const v1::ImportImageRequest&)>;

// Orders names by the values of their numbers, so that piece 2 of a set comes
// before piece 10, and both after a first piece that has no number.
std::string NumericOrderKey(absl::string_view name) {
  constexpr size_t kWidth = 20;
  name = WithoutGzipSuffix(name);
  name = name.substr(0, name.rfind('.'));
  std::string key;
  while (!name.empty()) {
    const size_t digits =
        std::min(name.size(), name.find_first_not_of("0123456789"));
    if (digits > 0) key.append(kWidth - std::min(kWidth, digits), '0');
    const absl::string_view part = name.substr(0, std::max<size_t>(digits, 1));
    key += absl::AsciiStrToUpper(part);
    name.remove_prefix(part.size());
  }
  return key;
}

// Names a workbook, archive or tape, which the user may think is being loaded.
void ReportContainer(const fs::path& file, const ImageUpload& upload) {
  if (!upload.on_notice || !IsRegularFile(file) ||
      file.filename().native()[0] == '.')
    return;
  const absl::Status status = PeekInput(file, 1).status();
  if (absl::IsInvalidArgument(status))
    upload.on_notice(absl::StrCat(status.message(), "; passed over"));
}

absl::StatusOr<std::vector<fs::path>> FilesIn(const std::string& directory,
                                              const ImageUpload& upload) {
  const v1::ImageFileFormat wanted = upload.options.format();
  ASSIGN_OR_RETURN(auto files, ListDirectory(directory));
  std::set<v1::ImageFileFormat> formats;
  std::erase_if(files, [&](const fs::path& file) {
    const v1::ImageFileFormat format = image::FormatOfFile(file.string());
    const bool taken =
        format != v1::IMAGE_FILE_FORMAT_UNSPECIFIED &&
        (wanted == v1::IMAGE_FILE_FORMAT_UNSPECIFIED || format == wanted) &&
        file.filename().string()[0] != '.';
    if (taken) formats.insert(format);
    if (!taken) ReportContainer(file, upload);
    return !taken;
  });
  std::stable_sort(files.begin(), files.end(),
                   [](const fs::path& a, const fs::path& b) {
                     return NumericOrderKey(a.filename().native()) <
                            NumericOrderKey(b.filename().native());
                   });
  if (formats.size() == 1) return files;
  // They could be the same entries twice.
  return InvalidArgument(
      Printable(directory),
      formats.empty()
          ? ": holds no .exp, .csv, .tsv, .bin or .lossless file to import"
          : ": holds files of several formats; give --format, or name the "
            "files");
}

absl::StatusOr<std::vector<fs::path>> FilesOf(const ImageUpload& upload) {
  std::vector<fs::path> files;
  for (const std::string& path : upload.paths) {
    std::vector<fs::path> named = {path};
    if (IsDirectory(path)) {
      ASSIGN_OR_RETURN(named, FilesIn(path, upload));
    }
    files.insert(files.end(), named.begin(), named.end());
  }
  std::set<fs::path> seen;
  for (const fs::path& file : files) {
    std::error_code unresolved;
    const fs::path real = fs::canonical(file, unresolved);
    if (!unresolved && !seen.insert(real).second) {
      return InvalidArgument(Printable(file.string()), ": is given twice");
    }
  }
  return files;
}

absl::Status SendFiles(const ImageUpload& upload,
                       const std::vector<fs::path>& files, SendImageStep send) {
  int64_t total = 0;
  for (const fs::path& file : files) {
    std::error_code unknown;
    const auto size = static_cast<int64_t>(fs::file_size(file, unknown));
    if (!unknown) total += size;
  }
  v1::ImportImageRequest step;
  *step.mutable_start() = upload.start;
  RETURN_IF_ERROR(send(step));
  int64_t sent = 0;
  for (const fs::path& file : files) {
    *step.mutable_file() = upload.options;
    step.mutable_file()->set_name(Printable(file.string()));
    RETURN_IF_ERROR(send(step));
    RETURN_IF_ERROR(ReadFileInPieces(file, [&](absl::string_view piece) {
      sent += std::ssize(piece);
      if (upload.on_sent) upload.on_sent(sent, total);
      step.set_data(piece.data(), piece.size());
      return send(step);
    }));
  }
  step.set_finish(true);
  return send(step);
}

}  // namespace

absl::StatusOr<v1::ImportImageResponse> UploadImageFiles(
    const Connection& connection, const ImageUpload& upload) {
  ASSIGN_OR_RETURN(const auto files, FilesOf(upload));
  v1::AdminService::Stub stub(connection.channel());
  const auto context = connection.NewContext();
  const auto stream = stub.ImportImage(context.get());
  // A write fails when the gateway has ended the call, and its status says why.
  bool refused = false;
  absl::Status status =
      SendFiles(upload, files, [&](const v1::ImportImageRequest& step) {
        refused = !stream->Write(step);
        return refused ? absl::AbortedError("the gateway ended the import")
                       : absl::OkStatus();
      });
  stream->WritesDone();
  v1::ImportImageResponse last;
  for (v1::ImportImageResponse reply; stream->Read(&reply); last = reply) {
    if (!upload.on_reply || !status.ok()) continue;
    status = upload.on_reply(reply);
    if (!status.ok()) context->TryCancel();
  }
  const absl::Status answer = connection.StatusOf(stream->Finish());
  if (refused) RETURN_IF_ERROR(answer);
  RETURN_IF_ERROR(status);
  RETURN_IF_ERROR(answer);
  return last;
}

absl::StatusOr<std::vector<std::string>> DownloadImageFiles(
    const Connection& connection, const v1::ExportImageRequest& request,
    const fs::path& directory, absl::FunctionRef<void(absl::string_view)> warn,
    const std::function<void(int64_t)>& on_written) {
  int64_t bytes = 0;
  std::vector<std::string> names;
  std::vector<std::unique_ptr<OutputFile>> files;
  const auto take = [&](const v1::ExportImageResponse& piece) -> absl::Status {
    if (files.empty()) RETURN_IF_ERROR(MakeEmptyDirectory(directory));
    if (!piece.file().empty() || files.empty()) {
      if (piece.file().empty() || absl::StrContains(piece.file(), '/')) {
        return DataLoss("the gateway sent the file name ", Quote(piece.file()));
      }
      names.push_back(piece.file());
      ASSIGN_OR_RETURN(files.emplace_back(),
                       OutputFile::Create(directory / piece.file()));
    }
    for (const std::string& warning : piece.warnings()) warn(warning);
    if (on_written) on_written(bytes += std::ssize(piece.data()));
    return files.back()->Write(piece.data());
  };
  RETURN_IF_ERROR(
      connection.Read(&v1::AdminService::Stub::ExportImage, request, take));
  for (const auto& file : files) RETURN_IF_ERROR(file->Publish());
  return names;
}

}  // namespace dsline
