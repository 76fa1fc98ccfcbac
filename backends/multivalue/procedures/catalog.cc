#include "backends/multivalue/procedures/catalog.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/change_log.h"
#include "backends/multivalue/basic/compiler/compiler.h"
#include "backends/multivalue/basic/library.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

absl::StatusOr<std::vector<std::string>> LinesIn(const std::string& name,
                                                 absl::string_view contents) {
  constexpr size_t kLargest = size_t{1} << 20;
  if (contents.size() > kLargest)
    return InvalidArgument(name, " is larger than 1 MiB");
  ASSIGN_OR_RETURN(auto lines, SplitLines(name, contents));
  for (size_t i = 0; i < lines.size(); ++i) {
    if (!IsUtf8(lines[i]))
      return InvalidArgument(FileLine(name, static_cast<int64_t>(i) + 1),
                             ": this is not UTF-8; save the file as UTF-8, "
                             "with ordinary line ends");
  }
  if (lines.empty()) return InvalidArgument(name, " is empty");
  return lines;
}

absl::StatusOr<store::KeyspaceId> ProvideFile(store::Writer& writer,
                                              absl::string_view name,
                                              stored::AccountRoot& root) {
  if (const stored::AccountFile* file = FindFile(root, name))
    return file->space();
  ASSIGN_OR_RETURN(const store::KeyspaceId space, store::NewKeyspace(writer));
  stored::AccountFile& file = *root.add_files();
  file.set_name(std::string(name));
  file.set_space(space);
  for (const Level level : {Level::kData, Level::kDictionary})
    RETURN_IF_ERROR(WriteItemCount(writer, ItemKey(space, level), 0));
  return space;
}

absl::string_view VocOf(const stored::AccountRoot& root) {
  return FindFile(root, "VOC") == nullptr && FindFile(root, "MD") != nullptr
             ? "MD"
             : "VOC";
}

// Returns the warnings. The dialect and the includes depend on the account that
// the routine will run on, so one that suits any dialect is accepted.
absl::StatusOr<std::vector<std::string>> CheckBasic(
    store::Reader& reader, const basic::Source& source) {
  basic::CompileOptions options;
  options.read_include =
      [&](absl::string_view /*file*/,
          absl::string_view item) -> absl::StatusOr<basic::Source> {
    const auto root = ReadAccountRoot(reader, kServerAccount);
    const stored::AccountFile* file =
        root.ok() ? FindFile(*root, kProgramFile) : nullptr;
    std::optional<absl::string_view> body;
    if (file != nullptr && CheckId(item).ok()) {
      ASSIGN_OR_RETURN(body, reader.Get(ItemKey(file->space(), Level::kData,
                                                absl::AsciiStrToUpper(item))));
    }
    if (!body)
      return NotFound("the include ", Quote(item),
                      " is not catalogued, so the "
                      "source was not checked; the account must have it");
    return basic::Source{std::string(item),
                         absl::StrSplit(*body, kAttributeMark)};
  };
  auto program = basic::Compile(source, options);
  if (absl::IsNotFound(program.status()))
    return std::vector{std::string(program.status().message())};
  options.modes = basic::Modes::Of(Dialect::kPick);
  if (const auto in_pick = basic::Compile(source, options);
      !program.ok() && in_pick.ok())
    program = in_pick;
  RETURN_IF_ERROR(program.status());
  if ((*program)->kind == basic::Program::kMain)
    return InvalidArgument(source.name,
                           " is no SUBROUTINE or FUNCTION; if it is "
                           "for $INCLUDE, catalog it as an include");
  return (*program)->DescribeUnsupported();
}

// Either item is deleted if it is nullopt.
absl::Status WriteEntry(store::Writer& writer, const std::string& id,
                        const std::optional<std::string>& entry,
                        const std::optional<std::string>& source) {
  absl::StatusOr<stored::AccountRoot> root =
      ReadAccountRoot(writer, kServerAccount);
  if (absl::IsNotFound(root.status()))
    root.emplace().set_charset(Charset::Utf8().name());
  RETURN_IF_ERROR(root.status());
  if (root->live())
    return FailedPrecondition(kServerAccount, " is a live account");
  ASSIGN_OR_RETURN(const store::KeyspaceId voc,
                   ProvideFile(writer, VocOf(*root), *root));
  ASSIGN_OR_RETURN(const store::KeyspaceId programs,
                   ProvideFile(writer, kProgramFile, *root));
  const std::string key = ItemKey(programs, Level::kData, id);
  ASSIGN_OR_RETURN(const auto before, writer.Get(key));
  if (!source && !before)
    return NotFound("the VOC of ", kServerAccount, " has no procedure ",
                    Quote(id));
  RETURN_IF_ERROR(
      WriteItems(writer, {{ItemKey(voc, Level::kData, id), entry}}));
  RETURN_IF_ERROR(WriteItems(writer, {{key, source}}));
  LogEvent(writer, stored::LOG_RECORD_KIND_IMPORT, kServerAccount,
           {std::string(VocOf(*root)), std::string(kProgramFile)});
  return WriteAccountRoot(writer, kServerAccount, *root);
}

}  // namespace

absl::StatusOr<std::vector<std::string>> CatalogProcedure(
    store::Store& store, absl::string_view name, absl::string_view contents,
    SourceKind kind) {
  ASSIGN_OR_RETURN(const std::string id, ParseAccountName(name, "procedure"));
  ASSIGN_OR_RETURN(const auto lines, LinesIn(id, contents));
  std::vector<std::string> warnings;
  std::optional<std::string> entry;
  if (kind == SourceKind::kLua) {
    RETURN_IF_ERROR(CheckSyntax(id, absl::StrJoin(lines, "\n")));
    entry = "V";
  } else if (kind == SourceKind::kBasic) {
    ASSIGN_OR_RETURN(const auto snapshot, store.Snapshot());
    ASSIGN_OR_RETURN(warnings, CheckBasic(*snapshot, {id, lines}));
    entry = std::string(basic::kBasicEntry);
  }
  RETURN_IF_ERROR(store.Update([&](store::Writer& writer) {
    return WriteEntry(writer, id, entry,
                      absl::StrJoin(lines, {&kAttributeMark, 1}));
  }));
  return warnings;
}

absl::Status RemoveProcedure(store::Store& store, absl::string_view name) {
  ASSIGN_OR_RETURN(const std::string id, ParseAccountName(name, "procedure"));
  return store.Update([&](store::Writer& writer) {
    return WriteEntry(writer, id, std::nullopt, std::nullopt);
  });
}

}  // namespace dsline::multivalue
