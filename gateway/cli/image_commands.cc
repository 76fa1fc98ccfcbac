#include <iostream>

#include "backends/image/schema/compiler.h"
#include "backends/image/schema/summary.h"
#include "common/files.h"
#include "common/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "gateway/cli/command.h"
#include "gateway/cli/row_printer.h"
#include "gateway/cli/terminal.h"
#include "gateway/client/uploads.h"

namespace dsline::cli {
namespace {

void CheckSchema(Command command) {
  const auto& path = command.Take("FILE", "A schema");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
    ASSIGN_OR_RETURN(const auto compiled, image::CompileSchema(path, contents));
    for (const std::string& warning : compiled.warnings) Remark(warning);
    ASSIGN_OR_RETURN(const auto schema,
                     image::Schema::From(compiled.definition));
    std::cout << image::Summarize(schema);
    return absl::OkStatus();
  });
}

void Create(Command command) {
  const auto& path = command.Take("SCHEMA", "A schema file");
  const auto& name = command.Take(
      "--name", "NAME or NAME.GROUP.ACCOUNT; by default the schema's own");
  command.Does([&]() -> absl::Status {
    v1::CreateImageDatabaseRequest request;
    ASSIGN_OR_RETURN(*request.mutable_schema(), ReadFile(path));
    request.set_file_name(Printable(path));
    request.set_name(name);
    ASSIGN_OR_RETURN(
        const auto response,
        Call(&v1::AdminService::Stub::CreateImageDatabase, request));
    for (const std::string& warning : response.warnings()) Remark(warning);
    Print("Created " + response.name());
    return absl::OkStatus();
  });
}

void Import(Command command) {
  const auto& base = command.Take("BASE", "The database");
  const auto& paths =
      command.Take<TextList>("PATH", "Export files, or directories of them");
  const auto& set =
      command.Take("--set", "The set, where the files do not tell it");
  const auto& charset = command.Take(
      "--charset", "The files' character set; by default the database's");
  const auto& separator =
      command.Take("--separator", "What parts the fields; by default a comma");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::ImageImportFile options;
    options.set_set(set);
    options.set_charset(charset);
    options.set_separator(separator);
    ASSIGN_OR_RETURN(const auto response,
                     UploadImageFiles(connection, base, paths, options));
    std::vector<TextList> rows;
    for (const v1::ImageImportCount& count : response.sets()) {
      rows.push_back({count.set(), absl::StrCat(count.read()),
                      absl::StrCat(count.loaded())});
    }
    PrintTable({"SET", "READ", "LOADED"}, rows);
    return absl::OkStatus();
  });
}

}  // namespace

void AddImageCommands(Command root) {
  Command schema = root.Group("schema", "Work with TurboIMAGE schemas");
  CheckSchema(schema.Add("check", "Compile and summarise a schema (offline)"));

  Command image = root.Group("image", "Work with TurboIMAGE databases");
  Create(image.Add("create", "Create an empty database from a schema"));
  Import(image.Add("import", "Add the entries of Eloquence text exports"));
}

}  // namespace dsline::cli
