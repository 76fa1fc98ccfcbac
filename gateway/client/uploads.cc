#include "gateway/client/uploads.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "backends/multivalue/formats/account_directory.h"
#include "common/files.h"
#include "common/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;

constexpr size_t kBatchBytes = size_t{1} << 20;

template <typename Request>
using SendStep = absl::FunctionRef<absl::Status(const Request&)>;

// Runs an import whose steps before the finish come from `produce`.
template <typename Request, typename Response>
absl::StatusOr<Response> Upload(
    const Connection& connection,
    std::unique_ptr<grpc::ClientWriter<Request>> (
        v1::AdminService::Stub::*method)(grpc::ClientContext*, Response*),
    absl::FunctionRef<absl::Status(SendStep<std::type_identity_t<Request>>)>
        produce) {
  v1::AdminService::Stub stub(connection.channel());
  const auto context = connection.NewContext();
  Response response;
  const auto writer = (stub.*method)(context.get(), &response);
  // A write fails when the gateway has ended the call, and its status says why.
  bool refused = false;
  const absl::Status produced = produce([&](const Request& step) {
    refused = !writer->Write(step);
    return refused ? absl::AbortedError("the gateway ended the import")
                   : absl::OkStatus();
  });
  if (produced.ok()) {
    Request finish;
    finish.set_finish(true);
    writer->Write(finish);
  }
  writer->WritesDone();
  const absl::Status answer = connection.StatusOf(writer->Finish());
  if (!refused) RETURN_IF_ERROR(produced);
  RETURN_IF_ERROR(answer);
  return response;
}

absl::StatusOr<std::vector<fs::path>> ExpandDirectories(
    const std::vector<std::string>& paths) {
  std::vector<fs::path> files;
  for (const std::string& path : paths) {
    if (!IsDirectory(path)) {
      files.emplace_back(path);
      continue;
    }
    ASSIGN_OR_RETURN(auto listed, ListDirectory(path));
    std::erase_if(listed, [](const fs::path& each) {
      return !absl::EqualsIgnoreCase(each.extension().string(), ".exp") ||
             each.filename().string()[0] == '.';
    });
    if (listed.empty()) {
      return InvalidArgument(Printable(path), ": holds no .exp file");
    }
    files.insert(files.end(), listed.begin(), listed.end());
  }
  return files;
}

absl::Status SendLevel(const multivalue::SourceFile& file, bool dictionary,
                       SendStep<v1::ImportAccountRequest> send,
                       multivalue::NoticeSink notice) {
  v1::ImportAccountRequest step;
  v1::RawItems& batch = *step.mutable_items();
  batch.set_dictionary(dictionary);
  size_t bytes = 0;
  RETURN_IF_ERROR(file.Read(
      dictionary ? file.dictionary : file.data,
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
      },
      notice));
  return send(step);
}

}  // namespace

absl::StatusOr<v1::ImportImageResponse> UploadImageFiles(
    const Connection& connection, const std::string& base,
    const std::vector<std::string>& paths, const v1::ImageImportFile& options) {
  ASSIGN_OR_RETURN(const auto files, ExpandDirectories(paths));
  return Upload(
      connection, &v1::AdminService::Stub::ImportImage,
      [&](SendStep<v1::ImportImageRequest> send) {
        v1::ImportImageRequest step;
        step.mutable_start()->set_base(base);
        RETURN_IF_ERROR(send(step));
        for (const fs::path& file : files) {
          *step.mutable_file() = options;
          step.mutable_file()->set_name(Printable(file.string()));
          RETURN_IF_ERROR(send(step));
          RETURN_IF_ERROR(ReadFileInPieces(file, [&](absl::string_view piece) {
            step.set_data(piece.data(), piece.size());
            return send(step);
          }));
        }
        return absl::OkStatus();
      });
}

absl::StatusOr<v1::ImportAccountResponse> UploadAccount(
    const Connection& connection, const v1::AccountImportStart& options,
    const fs::path& directory, const std::vector<std::string>& only,
    absl::FunctionRef<void(absl::string_view)> notice) {
  ASSIGN_OR_RETURN(auto files, multivalue::FindSourceFiles(directory, notice));
  for (const std::string& name : only) {
    if (std::none_of(files.begin(), files.end(),
                     [&](const auto& file) { return file.name == name; })) {
      return NotFound(Printable(directory.string()), " has no file ",
                      Quote(name));
    }
  }
  std::erase_if(files, [&](const multivalue::SourceFile& file) {
    return !only.empty() &&
           std::count(only.begin(), only.end(), file.name) == 0;
  });
  return Upload(
      connection, &v1::AdminService::Stub::ImportAccount,
      [&](SendStep<v1::ImportAccountRequest> send) {
        v1::ImportAccountRequest step;
        *step.mutable_start() = options;
        RETURN_IF_ERROR(send(step));
        for (const multivalue::SourceFile& file : files) {
          step.set_file(Printable(file.name));
          RETURN_IF_ERROR(send(step));
          for (const bool dictionary : {true, false}) {
            RETURN_IF_ERROR(SendLevel(file, dictionary, send, notice));
          }
        }
        return absl::OkStatus();
      });
}

}  // namespace dsline
