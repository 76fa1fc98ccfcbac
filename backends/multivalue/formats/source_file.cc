#include "backends/multivalue/formats/source_file.h"

#include "absl/strings/match.h"
#include "backends/multivalue/formats/file_form.h"
#include "backends/multivalue/formats/item_table.h"
#include "backends/multivalue/formats/tape_dump.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

absl::Status ReadHashed(const std::filesystem::path& path, FileForm form,
                        ItemSink sink, NoticeSink notice) {
  ASSIGN_OR_RETURN(const HashedParts parts, PartsOf(path));
  return form == FileForm::kUniVerse  ? ReadUniVerseFile(parts, sink, notice)
         : form == FileForm::kUniData ? ReadUniDataFile(parts, sink)
                                      : ReadQmFile(parts, sink, notice);
}

// None if it has no dictionary.
absl::StatusOr<std::vector<Field>> FieldsOf(const SourceFile& file) {
  if (file.dictionary.empty()) return std::vector<Field>();
  std::vector<RawItem> definitions;
  const auto keep = [&](absl::string_view id, absl::string_view body) {
    definitions.push_back({std::string(id), std::string(body)});
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      file.Read(Level::kDictionary, keep, [](absl::string_view) {}));
  return ParseDictionary(definitions, file.options.stored_charset()).fields;
}

}  // namespace

absl::Status SourceFile::Read(Level level, ItemSink sink,
                              NoticeSink notice) const {
  RETURN_IF_ERROR(problem);
  const std::filesystem::path& path = level == Level::kData ? data : dictionary;
  if (path.empty()) {
    const bool bare_table = level == Level::kDictionary &&
                            FormOf(data, options) == FileForm::kTable;
    return bare_table ? DescribeItemTable(data, options, sink)
                      : absl::OkStatus();
  }
  const FileForm form = FormOf(path, options);
  if (IsHashed(form)) return ReadHashed(path, form, sink, notice);
  if (form == FileForm::kDirectory)
    return ReadDirectoryFile(path, escapes, sink, notice);
  if (form == FileForm::kTapeDump) return ReadTapeDump(path, sink);
  if (form == FileForm::kTable) {
    if (level == Level::kDictionary) {
      return InvalidArgument(
          Printable(path.string()),
          ": a dictionary cannot be a table; write an item on each "
          "line of a .txt file");
    }
    ASSIGN_OR_RETURN(std::vector<Field> fields, FieldsOf(*this));
    return ReadItemTable(path, std::move(fields), options, sink, notice);
  }
  if (form == FileForm::kItemLines ||
      absl::EndsWithIgnoreCase(path.string(), ".txt"))
    return ReadItemLines(path, options, sink);
  return InvalidArgument(ExplainUnknown(path),
                         " (a host's files must be copied as binary)");
}

}  // namespace dsline::multivalue
