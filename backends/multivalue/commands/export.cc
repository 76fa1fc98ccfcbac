#include "backends/multivalue/commands/export.h"

#include <set>

#include "backends/multivalue/data/layout.h"
#include "backends/table.h"

namespace dsline::multivalue {
namespace {

using SendStep =
    absl::FunctionRef<absl::Status(const v1::ImportAccountRequest&)>;

absl::Status SendLevel(Account& account, Account::Place place, SendStep send) {
  v1::ImportAccountRequest step;
  v1::RawItems& batch = *step.mutable_items();
  batch.set_dictionary(place.level == Level::kDictionary);
  auto items = account.Select(place, "");
  if (batch.dictionary() && absl::IsNotFound(items.status()))
    return absl::OkStatus();
  RETURN_IF_ERROR(items.status());
  for (size_t bytes = 0;;) {
    ASSIGN_OR_RETURN(std::optional<RawItem> item, (*items)->Next());
    if (!item) return send(step);
    if (bytes > kStreamPiece) {
      RETURN_IF_ERROR(send(step));
      batch.clear_items();
      bytes = 0;
    }
    v1::RawItem& raw = *batch.add_items();
    raw.set_id(std::move(item->id));
    raw.set_body(std::move(item->body));
    bytes += raw.ByteSizeLong();
  }
}

}  // namespace

absl::Status Export(Accounts& accounts, Transaction& transaction,
                    const v1::ExportAccountRequest& request, SendStep send) {
  ASSIGN_OR_RETURN(const std::string name, ParseAccountName(request.account()));
  ASSIGN_OR_RETURN(const std::shared_ptr<store::Reader> snapshot,
                   accounts.store().Snapshot());
  ASSIGN_OR_RETURN(const stored::AccountRoot root,
                   ReadAccountRoot(*snapshot, name));
  ASSIGN_OR_RETURN(
      const auto account,
      accounts.Open(snapshot, name, transaction,
                    request.files().empty() ? Listing::kKnown : Listing::kAll));
  const auto& files = account->info().files;
  std::set<size_t> wanted;
  for (size_t index = 0; request.files().empty() && index < files.size();
       ++index)
    wanted.insert(index);
  for (const std::string& file : request.files()) {
    ASSIGN_OR_RETURN(const size_t index,
                     At(name, FindByName(files, file, "file")));
    wanted.insert(index);
  }

  v1::ImportAccountRequest step;
  step.mutable_start()->set_account(name);
  step.mutable_start()->set_charset(root.charset());
  step.mutable_start()->set_dialect(root.dialect());
  step.mutable_start()->set_map_account(root.mapped());
  RETURN_IF_ERROR(send(step));
  for (const size_t index : wanted) {
    if (root.live() && request.files().empty()) {
      ASSIGN_OR_RETURN(const File file, account->Describe(index));
      if (file.has_levels) continue;
    }
    const stored::AccountFile* entry = FindFile(root, files[index].name());
    // A live account's pointers become files, since its VOC need not come
    // along.
    const bool pointer =
        !root.live() && (entry == nullptr || entry->mapping_only());
    *(pointer ? step.mutable_pointer() : step.mutable_file()) =
        files[index].name();
    RETURN_IF_ERROR(send(step));
    ASSIGN_OR_RETURN(
        const Mapping mapping,
        entry == nullptr ? Mapping() : ReadMapping(*snapshot, entry->space()));
    if (mapping) {
      *step.mutable_mapping() = *mapping;
      RETURN_IF_ERROR(send(step));
    }
    for (const Level level : {Level::kDictionary, Level::kData}) {
      if (!pointer) RETURN_IF_ERROR(SendLevel(*account, {index, level}, send));
    }
  }
  step.set_finish(true);
  return send(step);
}

}  // namespace dsline::multivalue
