#include "cli/client/account_files.h"

#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/formats/account_directory.h"
#include "backends/multivalue/formats/checked_file.h"
#include "backends/multivalue/formats/file_form.h"
#include "backends/multivalue/formats/lossless.h"
#include "common/files/files.h"
#include "common/files/input_file.h"
#include "common/files/output_file.h"
#include "common/files/unpacker.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;

constexpr size_t kBatchBytes = size_t{1} << 20;

using SendStep =
    absl::FunctionRef<absl::Status(const v1::ImportAccountRequest&)>;

// Runs an import whose steps before the finish come from `produce`.
absl::StatusOr<v1::ImportAccountResponse> Upload(
    const Connection& connection,
    absl::FunctionRef<absl::Status(SendStep)> produce) {
  v1::AdminService::Stub stub(connection.channel());
  const auto context = connection.NewContext();
  v1::ImportAccountResponse response;
  const auto writer = stub.ImportAccount(context.get(), &response);
  // A write fails when the gateway has ended the call, and its status says why.
  bool refused = false;
  const absl::Status produced =
      produce([&](const v1::ImportAccountRequest& step) {
        refused = !writer->Write(step);
        return refused ? absl::AbortedError("the gateway ended the import")
                       : absl::OkStatus();
      });
  if (produced.ok()) {
    v1::ImportAccountRequest finish;
    finish.set_finish(true);
    writer->Write(finish);
  }
  writer->WritesDone();
  const absl::Status answer = connection.StatusOf(writer->Finish());
  if (!refused) RETURN_IF_ERROR(produced);
  RETURN_IF_ERROR(answer);
  return response;
}

absl::Status SendLevel(multivalue::CheckedFile& file, bool dictionary,
                       SendStep send) {
  v1::ImportAccountRequest step;
  v1::RawItems& batch = *step.mutable_items();
  batch.set_dictionary(dictionary);
  size_t bytes = 0;
  RETURN_IF_ERROR(file.ForEachItem(
      dictionary ? multivalue::Level::kDictionary : multivalue::Level::kData,
      [&](absl::string_view id, absl::string_view body) {
        v1::RawItem& item = *batch.add_items();
        item.set_id(std::string(id));
        item.set_body(std::string(body));
        bytes += item.ByteSizeLong();
        if (bytes < kBatchBytes) return absl::OkStatus();
        absl::Status sent = send(step);
        batch.clear_items();
        bytes = 0;
        return sent;
      }));
  return send(step);
}

// The name of a multi-level file selects each of its levels.
bool Selects(const std::string& wanted, const std::string& name) {
  return name == wanted || absl::StartsWith(name, wanted + ",");
}

absl::Status CheckAllFound(const AccountUpload& upload,
                           const std::set<std::string>& found) {
  for (const std::string& name : upload.only) {
    if (std::none_of(found.begin(), found.end(), [&](const std::string& each) {
          return Selects(name, each);
        }))
      return NotFound(Printable(upload.path.string()), " has no file ",
                      Quote(name));
  }
  return absl::OkStatus();
}

bool IsWanted(const AccountUpload& upload, const std::string& name) {
  return upload.only.empty() ||
         std::any_of(
             upload.only.begin(), upload.only.end(),
             [&](const std::string& wanted) { return Selects(wanted, name); });
}

// Empty if `path` is no export and holds none.
absl::StatusOr<fs::path> FindExport(const fs::path& path) {
  const auto is_export = [](const fs::path& file) {
    return !IsDirectory(file) &&
           absl::EndsWithIgnoreCase(WithoutGzipSuffix(file.native()),
                                    multivalue::kLosslessExtension) &&
           file.filename().string()[0] != '.';
  };
  if (is_export(path)) return path;
  if (IsRegularFile(path)) {
    // This names a workbook or an archive.
    RETURN_IF_ERROR(PeekInput(path, 1).status());
    return InvalidArgument(
        Printable(path.string()),
        ": give the directory that holds it, and --file to load it alone");
  }
  ASSIGN_OR_RETURN(auto paths, ListDirectory(path));
  std::erase_if(paths, [&](const fs::path& file) { return !is_export(file); });
  if (paths.size() > 1)
    return InvalidArgument(Printable(path.string()),
                           ": holds several exports; name one");
  return paths.empty() ? fs::path() : paths[0];
}

absl::Status SendExport(const fs::path& path, const AccountUpload& upload,
                        SendStep send) {
  std::set<std::string> found;
  bool wanted = true;
  RETURN_IF_ERROR(
      multivalue::ReadLossless(path, [&](v1::ImportAccountRequest& step) {
        if (step.has_start()) step.mutable_start()->MergeFrom(upload.start);
        if (step.has_file() || step.has_pointer()) {
          wanted = IsWanted(upload,
                            *found.insert(step.file() + step.pointer()).first);
        }
        return wanted ? send(step) : absl::OkStatus();
      }));
  return CheckAllFound(upload, found);
}

absl::StatusOr<multivalue::DelimitedOptions> OptionsOf(
    const AccountUpload& upload) {
  RETURN_IF_ERROR(upload.table.Check());
  multivalue::DelimitedOptions options{.internal = upload.internal,
                                       .table = upload.table};
  if (!upload.start.charset().empty()) {
    ASSIGN_OR_RETURN(options.charset, Charset::Named(upload.start.charset()));
  }
  absl::string_view rest = upload.marks;
  while (const std::optional<char32_t> mark = ConsumeCodePoint(rest))
    AppendUtf8(*mark, options.marks.emplace_back());
  if (upload.marks.empty() ||
      (rest.empty() && options.marks.size() == 3 &&
       std::set(options.marks.begin(), options.marks.end()).size() == 3)) {
    return options;
  }
  return InvalidArgument(
      "--marks must be three characters: for attributes, values and subvalues");
}

absl::Status SendDirectory(const AccountUpload& upload, SendStep send,
                           multivalue::NoticeSink notice) {
  ASSIGN_OR_RETURN(const multivalue::DelimitedOptions options,
                   OptionsOf(upload));
  ASSIGN_OR_RETURN(const auto files,
                   multivalue::FindSourceFiles(upload.path, notice, options));
  std::set<std::string> found;
  for (const multivalue::SourceFile& file : files) found.insert(file.name);
  RETURN_IF_ERROR(CheckAllFound(upload, found));
  v1::ImportAccountRequest step;
  *step.mutable_start() = upload.start;
  const auto is_qm_voc = [](const multivalue::SourceFile& file) {
    return file.name == "VOC" &&
           multivalue::HashedFormOf(file.data) == multivalue::FileForm::kQm;
  };
  if (upload.start.dialect().empty() && upload.only.empty() &&
      std::any_of(files.begin(), files.end(), is_qm_voc)) {
    notice(
        "This is a QM account, so its dialect is qm; --dialect chooses "
        "another.");
    step.mutable_start()->set_dialect("qm");
  }
  RETURN_IF_ERROR(send(step));
  std::vector<std::string> unreadable;
  for (const multivalue::SourceFile& file : files) {
    if (!IsWanted(upload, file.name)) continue;
    auto checked = multivalue::CheckedFile::Read(file, notice);
    if (!checked.ok() && !absl::IsInvalidArgument(checked.status()))
      return checked.status();
    if (!checked.ok() && file.stray && upload.only.empty()) {
      notice(absl::StrCat(checked.status().message(),
                          "; passed over, as the VOC does not name it"));
    } else if (!checked.ok()) {
      unreadable.push_back(
          absl::StrCat(Printable(file.name), ": ", checked.status().message()));
    } else if (unreadable.empty() || upload.skip_unreadable) {
      step.set_file(file.name);
      RETURN_IF_ERROR(send(step));
      for (const bool dictionary : {true, false})
        RETURN_IF_ERROR(SendLevel(*checked, dictionary, send));
    }
  }
  if (!unreadable.empty() && (!upload.skip_unreadable || !step.has_file())) {
    return InvalidArgument(
        "nothing was loaded, since these files cannot be read",
        upload.skip_unreadable ? "" : "; --skip-unreadable loads the rest",
        ":\n", absl::StrJoin(unreadable, "\n"));
  }
  for (const std::string& failure : unreadable)
    notice("Left out as unreadable: " + failure);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::ImportAccountResponse> UploadAccount(
    const Connection& connection, const AccountUpload& upload,
    absl::FunctionRef<void(absl::string_view)> notice) {
  ASSIGN_OR_RETURN(const fs::path exported, FindExport(upload.path));
  if (!exported.empty() && exported != upload.path)
    notice("Reading only " + Printable(exported.string()));
  return Upload(connection, [&](SendStep send) {
    return exported.empty() ? SendDirectory(upload, send, notice)
                            : SendExport(exported, upload, send);
  });
}

absl::StatusOr<fs::path> DownloadAccount(
    const Connection& connection, const v1::ExportAccountRequest& request,
    const fs::path& directory, const std::function<void(int64_t)>& on_written) {
  int64_t bytes = 0;
  ASSIGN_OR_RETURN(const std::string name,
                   multivalue::ParseAccountName(request.account()));
  const fs::path path =
      directory / absl::StrCat(name, multivalue::kLosslessExtension);
  std::unique_ptr<OutputFile> file;
  multivalue::LosslessWriter writer;
  const auto take =
      [&](const v1::ExportAccountResponse& piece) -> absl::Status {
    if (file == nullptr) {
      RETURN_IF_ERROR(MakeEmptyDirectory(directory));
      ASSIGN_OR_RETURN(file, OutputFile::Create(path));
    }
    const std::string text = writer.Write(piece.step());
    if (on_written) on_written(bytes += std::ssize(text));
    return file->Write(text);
  };
  RETURN_IF_ERROR(
      connection.Read(&v1::AdminService::Stub::ExportAccount, request, take));
  if (file == nullptr) return DataLoss("the gateway sent nothing");
  RETURN_IF_ERROR(file->Publish());
  return path;
}

}  // namespace dsline
