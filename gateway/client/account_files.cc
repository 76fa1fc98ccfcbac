#include "gateway/client/account_files.h"

#include <algorithm>

#include "backends/multivalue/formats/account_directory.h"
#include "common/text.h"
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

absl::Status SendLevel(const multivalue::SourceFile& file, bool dictionary,
                       SendStep send, multivalue::NoticeSink notice) {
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
  return Upload(connection, [&](SendStep send) {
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
