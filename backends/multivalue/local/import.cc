#include "backends/multivalue/local/import.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "backends/change_log.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/indexes/index_upkeep.h"
#include "backends/multivalue/mapping/mapping.h"
#include "backends/table.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

constexpr absl::string_view kUsualCharset = "windows-1252";

// A directory that holds only a file's data, or only its dictionary, is
// likelier a slip than a wish to empty the other.
absl::Status CheckNoLevelIsLost(store::Reader& reader,
                                const stored::AccountFile& held,
                                const v1::AccountImportCount& successor) {
  for (const Level level : {Level::kData, Level::kDictionary}) {
    const bool data = level == Level::kData;
    if ((data ? successor.items() : successor.dictionary_items()) > 0) continue;
    ASSIGN_OR_RETURN(
        const auto first,
        store::PrefixScan(reader, ItemKey(held.space(), level)).Next());
    if (!first) continue;
    return FailedPrecondition(Quote(held.name()), " would lose all its ",
                              data ? "items" : "dictionary items",
                              ", since its replacement has none");
  }
  return absl::OkStatus();
}

// Counts the fields of an imported file. Names each that cannot be computed,
// and each that has subvalues though its dictionary does not say so.
void ReportFields(const File& file, const std::set<int>& subvalued,
                  v1::AccountImportCount& count,
                  v1::ImportAccountResponse& response) {
  count.set_fields(static_cast<int32_t>(file.fields.size()));
  std::set<int> untold = subvalued;
  for (const Field& field : file.fields) {
    if (field.computed) count.set_computed_fields(count.computed_fields() + 1);
    if (!file.mapped) continue;
    if (!field.problem.empty()) {
      count.set_failed_fields(count.failed_fields() + 1);
      response.add_warnings(
          absl::StrCat(file.name, ": field ", Quote(field.name()),
                       " cannot be computed: ", field.problem));
    }
    const std::string table =
        absl::StrCat(file.name, "_", field.name(), kSubvalueSuffix);
    if (field.multivalued && !field.subvalued &&
        untold.erase(field.attribute) > 0 && WithSubvalueTable(file, table)) {
      response.add_warnings(absl::StrCat(
          file.name, ": field ", Quote(field.name()),
          " has subvalues; the table ", Quote(table), " has a row for each"));
    }
  }
}

void NoteSubvalues(absl::string_view body, std::set<int>& attributes) {
  if (!absl::StrContains(body, kSubvalueMark)) return;
  int number = 0;
  for (const absl::string_view attribute : Elements(body, kAttributeMark)) {
    ++number;
    if (absl::StrContains(attribute, kSubvalueMark)) attributes.insert(number);
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<AccountImport>> AccountImport::Start(
    Accounts& accounts, v1::AccountImportStart options) {
  ASSIGN_OR_RETURN(*options.mutable_account(),
                   ParseAccountName(options.account()));
  RETURN_IF_ERROR(ParseDialect(options.dialect()).status());
  if (!options.charset().empty()) {
    ASSIGN_OR_RETURN(const Charset* charset, Charset::Named(options.charset()));
    options.set_charset(charset->name());
  }
  return std::unique_ptr<AccountImport>(
      new AccountImport(accounts, std::move(options)));
}

absl::StatusOr<stored::AccountRoot> AccountImport::ReadRoot(
    store::Reader& reader) const {
  auto root = ReadAccountRoot(reader, options_.account());
  if (root.ok() && root->live()) {
    return Unimplemented("files cannot be imported into the live account ",
                         options_.account());
  }
  return absl::IsNotFound(root.status()) ? stored::AccountRoot() : root;
}

absl::Status AccountImport::CheckMayLoad(const stored::AccountRoot& root,
                                         const std::string& file) const {
  if (options_.replace() ||
      std::none_of(root.files().begin(), root.files().end(),
                   [&](const auto& held) { return held.name() == file; })) {
    return absl::OkStatus();
  }
  return AlreadyExists(options_.account(), " already has a file ", Quote(file),
                       "; --replace replaces it");
}

absl::Status AccountImport::Take(const v1::ImportAccountRequest& step) {
  if (step.has_file()) return BeginFile(step.file(), /*pointer=*/false);
  if (step.has_pointer()) return BeginFile(step.pointer(), /*pointer=*/true);
  if (files_.empty() ||
      (!step.has_mapping() && (!step.has_items() || files_.back().pointer))) {
    return InvalidArgument(
        "an import is one start step, each file with its mapping and items, "
        "and a finish step");
  }
  if (step.has_items()) return Add(step.items());
  files_.back().mapping = step.mapping();
  MapField(std::string(kIdField), std::nullopt, *files_.back().mapping);
  return absl::OkStatus();
}

absl::Status AccountImport::BeginFile(const std::string& name, bool pointer) {
  RETURN_IF_ERROR(CheckTableName(name));
  for (const PendingFile& file : files_) {
    if (file.count.file() == name) {
      return InvalidArgument("file ", Quote(name), " is given twice");
    }
  }
  {
    // Finish() checks again; this spares a long upload.
    ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
    ASSIGN_OR_RETURN(const stored::AccountRoot root, ReadRoot(*snapshot));
    RETURN_IF_ERROR(CheckMayLoad(root, name));
  }
  ASSIGN_OR_RETURN(const store::KeyspaceId space, staging_.Add());
  files_.push_back({.space = space, .pointer = pointer});
  files_.back().count.set_file(name);
  return absl::OkStatus();
}

absl::Status AccountImport::Add(const v1::RawItems& items) {
  v1::AccountImportCount& count = files_.back().count;
  const Level level = items.dictionary() ? Level::kDictionary : Level::kData;
  const std::string place =
      absl::StrCat(items.dictionary() ? "DICT " : "", count.file());
  RETURN_IF_ERROR(
      store_.UpdateInBulk([&](store::Writer& writer) -> absl::Status {
        for (const v1::RawItem& item : items.items()) {
          RETURN_IF_ERROR(At(place, CheckId(item.id())));
          const std::string key =
              ItemKey(files_.back().space, level, item.id());
          ASSIGN_OR_RETURN(const auto earlier, writer.Get(key));
          if (earlier) {
            return InvalidArgument(place, ": item ", Quote(item.id()),
                                   " is given twice");
          }
          RETURN_IF_ERROR(writer.Put(key, item.body()));
        }
        return absl::OkStatus();
      }));
  for (const v1::RawItem& item : items.items()) {
    // Dictionary items can hold compiled code, as do items with a zero byte.
    const bool text =
        !items.dictionary() && !absl::StrContains(item.body(), '\0');
    WeighCharset(text ? item.id() + " " + item.body() : item.id());
    if (text) NoteSubvalues(item.body(), files_.back().subvalued);
  }
  if (items.dictionary()) {
    count.set_dictionary_items(count.dictionary_items() + items.items_size());
  } else {
    count.set_items(count.items() + items.items_size());
  }
  return absl::OkStatus();
}

void AccountImport::WeighCharset(std::string text) {
  std::replace_if(
      text.begin(), text.end(),
      [](char c) { return c == kTextMark || absl::StrContains(kMarks, c); },
      ' ');
  if (!IsAscii(text)) ++(IsUtf8(text) ? utf8_items_ : other_items_);
}

absl::Status AccountImport::SettleCharset(stored::AccountRoot& root) {
  std::string wanted = options_.charset();
  if (wanted.empty() && utf8_items_ + other_items_ > 0) {
    const bool utf8 = utf8_items_ > other_items_;
    const bool kept_set_fits =
        !root.files().empty() && !root.charset().empty() &&
        utf8 == (root.charset() == Charset::Utf8().name());
    wanted = kept_set_fits ? root.charset()
             : utf8        ? Charset::Utf8().name()
                           : std::string(kUsualCharset);
    if (utf8_items_ > 0 && other_items_ > 0) {
      response_.add_warnings(
          absl::StrCat(utf8_items_, " items look like UTF-8 and ", other_items_,
                       " do not; all are read as ", wanted));
    }
    if (!root.files().empty() && !root.charset().empty() && !kept_set_fits) {
      return InvalidArgument(options_.account(), " is in ", root.charset(),
                             ", but these files look like ", wanted,
                             "; give that of the whole account with --charset");
    }
  }
  if (!wanted.empty()) root.set_charset(wanted);
  response_.set_charset(root.charset());
  return absl::OkStatus();
}

absl::StatusOr<std::set<std::string>> AccountImport::DropReplacedFiles(
    store::Reader& reader, stored::AccountRoot& root) {
  std::set<std::string> table_names;
  google::protobuf::RepeatedPtrField<stored::AccountFile> kept;
  for (const stored::AccountFile& held : root.files()) {
    ASSIGN_OR_RETURN(const Mapping map, ReadMapping(reader, held.space()));
    const auto successor = std::find_if(
        files_.begin(), files_.end(), [&](const PendingFile& file) {
          return file.count.file() == held.name();
        });
    if (successor != files_.end()) {
      RETURN_IF_ERROR(CheckMayLoad(root, held.name()));
      RETURN_IF_ERROR(CheckNoLevelIsLost(reader, held, successor->count));
      if (!successor->mapping) successor->mapping = map;
      for (const stored::FieldIndex& index : held.indexes()) {
        if (index.state() == stored::FieldIndex::STATE_DROPPING) continue;
        successor->indexes.push_back(index);
        successor->indexes.back().set_state(stored::FieldIndex::STATE_BUILDING);
      }
      staging_.Retire(held.space());
      continue;
    }
    *kept.Add() = held;
    table_names.insert(held.name());
    if (!map) continue;
    for (const auto& table : map->virtual_tables()) {
      table_names.insert(table.name());
    }
  }
  root.mutable_files()->Swap(&kept);
  return table_names;
}

absl::Status AccountImport::Enter(store::Writer& writer) {
  ASSIGN_OR_RETURN(stored::AccountRoot root, ReadRoot(writer));
  const stored::AccountRoot earlier = root;
  ASSIGN_OR_RETURN(auto table_names, DropReplacedFiles(writer, root));
  RETURN_IF_ERROR(SettleCharset(root));
  ASSIGN_OR_RETURN(const Charset* charset, CharsetOf(root));
  for (const PendingFile& file : files_) {
    if (!table_names.insert(file.count.file()).second) {
      return AlreadyExists(options_.account(), " has a virtual table named ",
                           Quote(file.count.file()));
    }
    stored::AccountFile& entry = *root.add_files();
    entry.set_name(file.count.file());
    entry.set_space(file.space);
    entry.set_mapping_only(file.pointer);
    if (file.pointer) continue;
    entry.mutable_indexes()->Assign(file.indexes.begin(), file.indexes.end());
    *response_.add_files() = file.count;
    RETURN_IF_ERROR(WriteItemCount(writer, ItemKey(file.space, Level::kData),
                                   file.count.items()));
    RETURN_IF_ERROR(WriteItemCount(writer,
                                   ItemKey(file.space, Level::kDictionary),
                                   file.count.dictionary_items()));
  }
  for (const PendingFile& file : files_) {
    ASSIGN_OR_RETURN(const Dictionary dictionary,
                     ReadDictionary(writer, file.space, *charset));
    for (const std::string& warning : dictionary.warnings) {
      response_.add_warnings(absl::StrCat(file.count.file(), ": ", warning));
    }
    Mapping mapping = file.mapping;
    const v1::FileMapping given = mapping.value_or(v1::FileMapping());
    for (const auto& table : given.virtual_tables()) {
      RETURN_IF_ERROR(CheckTableName(table.name()));
      if (table_names.insert(table.name()).second) continue;
      return AlreadyExists(options_.account(), " would have two tables named ",
                           Quote(table.name()));
    }
    if (options_.map() && !file.pointer) {
      if (!mapping) mapping.emplace();
      for (const std::string& warning : MapEverything(
               file.count.file(), dictionary.fields, table_names, *mapping)) {
        response_.add_warnings(warning);
      }
    }
    RETURN_IF_ERROR(WriteMapping(writer, file.space, mapping));
  }
  root.set_mapped(root.mapped() || options_.map() || options_.map_account());
  if (!options_.dialect().empty()) root.set_dialect(options_.dialect());
  std::vector<std::string> imported;
  for (const PendingFile& file : files_) imported.push_back(file.count.file());
  LogEvent(writer, stored::LOG_RECORD_KIND_IMPORT, options_.account(),
           imported);
  // These decide how the files that stay are read.
  if (std::ssize(files_) < root.files_size() &&
      (root.mapped() != earlier.mapped() ||
       (!earlier.charset().empty() && root.charset() != earlier.charset())))
    LogEvent(writer, stored::LOG_RECORD_KIND_LAYOUT, options_.account());
  return WriteAccountRoot(writer, options_.account(), root);
}

absl::Status AccountImport::Report() {
  const Deadline unending;
  const CallProcess process("", unending);
  // It only reads.
  const Committer committer(store_);
  Transaction transaction(committer, process);
  ASSIGN_OR_RETURN(const auto account,
                   accounts_.Open(response_.account(), transaction));
  int reported = 0;
  for (const PendingFile& pending : files_) {
    if (pending.pointer) continue;
    ASSIGN_OR_RETURN(
        const size_t index,
        FindByName(account->info().files, pending.count.file(), "file"));
    ASSIGN_OR_RETURN(const File file, account->Describe(index));
    ReportFields(file, pending.subvalued, *response_.mutable_files(reported++),
                 response_);
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::ImportAccountResponse> AccountImport::Finish() {
  if (files_.empty()) return InvalidArgument("the import has no files");
  response_.set_account(options_.account());
  RETURN_IF_ERROR(
      staging_.Commit([this](store::Writer& writer) { return Enter(writer); }));
  // The files are in by now, so a failure here must not fail the import.
  if (const absl::Status indexed =
          FinishFieldIndexes(store_, options_.account(), Deadline());
      !indexed.ok())
    response_.add_warnings(
        absl::StrCat("an index was not rebuilt, and is not used; DROP it and "
                     "CREATE it again: ",
                     indexed.message()));
  const absl::Status checked = Report();
  if (!checked.ok())
    response_.add_warnings(
        absl::StrCat("computed fields were not checked: ", checked.message()));
  return response_;
}

}  // namespace dsline::multivalue
