#include "backends/multivalue/procedures/catalog.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "backends/change_log.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "common/files/line_reader.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

absl::StatusOr<std::string> SourceIn(const std::string& name,
                                     absl::string_view contents) {
  constexpr size_t kLargest = size_t{1} << 20;
  if (contents.size() > kLargest)
    return InvalidArgument(name, " is larger than 1 MiB");
  ASSIGN_OR_RETURN(const auto lines, SplitLines(name, contents));
  for (size_t i = 0; i < lines.size(); ++i) {
    if (!IsUtf8(lines[i]))
      return InvalidArgument(FileLine(name, static_cast<int64_t>(i) + 1),
                             ": this is not UTF-8");
  }
  if (lines.empty()) return InvalidArgument(name, " is empty");
  RETURN_IF_ERROR(CheckSyntax(name, absl::StrJoin(lines, "\n")));
  return absl::StrJoin(lines, {&kAttributeMark, 1});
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

}  // namespace

absl::Status CatalogProcedure(store::Store& store, absl::string_view name,
                              std::optional<absl::string_view> contents) {
  ASSIGN_OR_RETURN(const std::string id, ParseAccountName(name, "procedure"));
  std::string source;
  if (contents) {
    ASSIGN_OR_RETURN(source, SourceIn(id, *contents));
  }
  return store.Update([&](store::Writer& writer) -> absl::Status {
    absl::StatusOr<stored::AccountRoot> root =
        ReadAccountRoot(writer, kServerAccount);
    if (absl::IsNotFound(root.status()))
      root.emplace().set_charset(Charset::Utf8().name());
    RETURN_IF_ERROR(root.status());
    if (root->live())
      return FailedPrecondition(kServerAccount, " is a live account");
    if (!contents) RETURN_IF_ERROR(ReadProcedure(writer, id).status());
    ASSIGN_OR_RETURN(const store::KeyspaceId voc,
                     ProvideFile(writer, VocOf(*root), *root));
    ASSIGN_OR_RETURN(const store::KeyspaceId programs,
                     ProvideFile(writer, kProgramFile, *root));
    for (const auto& [space, body] :
         {std::pair(voc, absl::string_view("V")), {programs, source}}) {
      RETURN_IF_ERROR(WriteItems(
          writer,
          {{ItemKey(space, Level::kData, id),
            contents ? std::optional<std::string>(body) : std::nullopt}}));
    }
    LogEvent(writer, stored::LOG_RECORD_KIND_IMPORT, kServerAccount,
             {std::string(VocOf(*root)), std::string(kProgramFile)});
    return WriteAccountRoot(writer, kServerAccount, *root);
  });
}

absl::StatusOr<std::string> ReadProcedure(store::Reader& reader,
                                          const std::string& name) {
  absl::StatusOr<stored::AccountRoot> root =
      ReadAccountRoot(reader, kServerAccount);
  if (absl::IsNotFound(root.status())) root.emplace();
  RETURN_IF_ERROR(root.status());
  const auto read = [&](absl::string_view from)
      -> absl::StatusOr<std::optional<absl::string_view>> {
    const stored::AccountFile* file = FindFile(*root, from);
    if (file == nullptr) return std::nullopt;
    return reader.Get(ItemKey(file->space(), Level::kData, name));
  };
  ASSIGN_OR_RETURN(const auto entry, read(VocOf(*root)));
  if (VocEntry::Parse(entry.value_or("")).kind != VocEntry::kProcedure) {
    return NotFound("the VOC of ", kServerAccount, " has no procedure ",
                    Quote(name));
  }
  ASSIGN_OR_RETURN(const auto lines, read(kProgramFile));
  if (!lines)
    return NotFound("the file ", kProgramFile, " of ", kServerAccount,
                    " has no source for ", Quote(name));
  std::string source(*lines);
  std::replace(source.begin(), source.end(), kAttributeMark, '\n');
  return source;
}

}  // namespace dsline::multivalue
