#include "gateway/guard/account_guard.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/str_join.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/layout.h"

namespace dsline {
namespace {

using multivalue::Elements;
using multivalue::File;
using multivalue::kAttributeMark;
using multivalue::Level;

class GuardedItems final : public multivalue::ItemCursor {
 public:
  GuardedItems(std::unique_ptr<multivalue::ItemCursor> items,
               const FileRights& rights)
      : items_(std::move(items)), rights_(rights) {}

  absl::StatusOr<std::optional<multivalue::RawItem>> Next() override {
    ASSIGN_OR_RETURN(auto item, items_->Next());
    if (item) item->body = rights_.Narrow(std::move(item->body));
    return item;
  }

 private:
  const std::unique_ptr<multivalue::ItemCursor> items_;
  const FileRights& rights_;
};

absl::Status RefuseDirecting(const Guard& guard) {
  return At(
      "changing a dictionary, a VOC or a program changes what grants mean",
      RequireAdministrator(guard.principal()));
}

class GuardedAccount final : public multivalue::AccountWrapper {
 public:
  GuardedAccount(Guard guard, std::unique_ptr<multivalue::Account> account,
                 FileViews& views)
      : AccountWrapper(std::move(account)),
        guard_(std::move(guard)),
        views_(views) {}

  absl::StatusOr<File> Describe(size_t index) override {
    ASSIGN_OR_RETURN(const auto shared, DescribeShared(index));
    return *shared;
  }

  absl::StatusOr<std::shared_ptr<const File>> DescribeShared(
      size_t index) override {
    ASSIGN_OR_RETURN(const auto whole, inner_->DescribeShared(index));
    if (!whole->mapped)
      return NotFound("there is no file ", Quote(whole->name));
    const FileViews::View view = views_.Of(guard_, whole);
    if (view.file->fields.empty())
      return guard_.Refuse(auth::kRead, whole->name);
    rights_.try_emplace(index, view.rights);
    return view.file;
  }

  absl::StatusOr<std::optional<std::vector<std::string>>> FindIds(
      Place place, const multivalue::IndexSearch& search) override {
    RETURN_IF_ERROR(Admit(place).status());
    return inner_->FindIds(place, search);
  }

  absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) override {
    ASSIGN_OR_RETURN(const FileRights* rights, Admit(place));
    ASSIGN_OR_RETURN(auto body, inner_->Read(place, id));
    if (!body) return std::nullopt;
    return rights->Narrow(*std::move(body));
  }

  absl::StatusOr<std::unique_ptr<multivalue::ItemCursor>> Select(
      Place place, absl::string_view after) override {
    ASSIGN_OR_RETURN(const FileRights* rights, Admit(place));
    ASSIGN_OR_RETURN(auto items, inner_->Select(place, after));
    return std::make_unique<GuardedItems>(std::move(items), *rights);
  }

  absl::Status Lock(Place place, absl::string_view id, bool wait) override {
    RETURN_IF_ERROR(AdmitChange(place).status());
    return inner_->Lock(place, id, wait);
  }

  absl::Status Write(Place place, absl::string_view id,
                     std::optional<std::string> body, bool keep_lock) override {
    ASSIGN_OR_RETURN(const FileRights* rights, AdmitChange(place));
    if (body) {
      ASSIGN_OR_RETURN(const auto before, inner_->Read(place, id));
      ASSIGN_OR_RETURN(body, Merge(*rights, before, *body));
    } else if ((rights->on_file & auth::kDelete) == 0) {
      return guard_.Refuse(auth::kDelete, rights->name);
    }
    return inner_->Write(place, id, std::move(body), keep_lock);
  }

  // A host's subroutine sees all that the host has, so a grant on the account
  // will do only for one from whom nothing there is hidden.
  absl::StatusOr<multivalue::ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) override {
    const auth::Permissions permissions = guard_.principal().permissions();
    const auth::Object procedure{guard_.database(), std::string(name)};
    if ((permissions.On(procedure) & auth::kExecute) == 0 ||
        (!permissions.HasEntry(procedure) && !NothingIsHidden())) {
      return guard_.Refuse(auth::kExecute, "the procedure " + Quote(name));
    }
    return inner_->Call(name, arguments);
  }

 private:
  bool NothingIsHidden() const {
    const auth::Permissions permissions = guard_.principal().permissions();
    return (guard_.OnDatabase() & auth::kRead) != 0 &&
           std::all_of(info().files.begin(), info().files.end(),
                       [&](const auto& file) {
                         return (permissions.Throughout(guard_.database(),
                                                        file.name()) &
                                 auth::kRead) != 0;
                       });
  }

  absl::StatusOr<const FileRights*> Admit(Place place) {
    if (!rights_.contains(place.file))
      RETURN_IF_ERROR(DescribeShared(place.file).status());
    const FileRights& rights = *rights_.at(place.file);
    if (!rights.Reads(0))
      return guard_.Refuse(auth::kRead, "the ids of " + rights.name);
    if (place.level == Level::kData || rights.reads_all()) return &rights;
    return guard_.Refuse(auth::kRead, "every field of " + rights.name);
  }

  absl::StatusOr<const FileRights*> AdmitChange(Place place) {
    ASSIGN_OR_RETURN(const FileRights* rights, Admit(place));
    if (rights->directs || place.level == Level::kDictionary)
      return RefuseDirecting(guard_);
    if (((rights->any | rights->on_file) &
         (auth::kInsert | auth::kUpdate | auth::kDelete)) != 0)
      return rights;
    return guard_.Refuse(auth::kUpdate, rights->name);
  }

  // `wanted`, with the attributes that the user cannot see taken from `before`.
  absl::StatusOr<std::string> Merge(const FileRights& rights,
                                    const std::optional<std::string>& before,
                                    absl::string_view wanted) const {
    const auth::Right needed = before ? auth::kUpdate : auth::kInsert;
    if (((before ? rights.any : rights.On(0)) & needed) == 0)
      return guard_.Refuse(needed, rights.name);
    const Elements stored(before ? absl::string_view(*before) : "",
                          kAttributeMark);
    const Elements given(wanted, kAttributeMark);
    std::vector<absl::string_view> merged(given.begin(), given.end());
    for (size_t number = 1; number <= std::max(stored.size(), given.size());
         ++number) {
      const bool seen = rights.Reads(number);
      const bool changes = given.At(number) != (seen ? stored.At(number) : "");
      if (changes && (!seen || (rights.On(number) & needed) == 0)) {
        return guard_.Refuse(
            needed, absl::StrCat("attribute ", number, " of ", rights.name));
      }
      // It was not shown trailing marks either.
      if (changes || number > stored.size() || rights.reads_all()) continue;
      merged.resize(std::max(merged.size(), number), "");
      merged[number - 1] = stored.At(number);
    }
    return absl::StrJoin(merged, {&kAttributeMark, 1});
  }

  const Guard guard_;
  FileViews& views_;
  // By file.
  std::map<size_t, std::shared_ptr<const FileRights>> rights_;
};

}  // namespace

absl::Status CheckRowChanges(const Guard& guard, const File& file,
                             const TableInfo& table,
                             const std::vector<RowChange>& changes) {
  if (file.directs) RETURN_IF_ERROR(RefuseDirecting(guard));
  std::set<std::pair<auth::Right, std::string>> needs;
  // Whoever may update any field may lock the rows.
  if (!changes.empty() && changes[0].lock_only &&
      std::none_of(table.columns.begin(), table.columns.end(),
                   [&](const ColumnInfo& column) {
                     return !column.locator &&
                            (guard.OnColumn(column) & auth::kUpdate) != 0;
                   }))
    return guard.Refuse(auth::kUpdate, table.name());
  for (const RowChange& change : changes) {
    if (change.remove) needs.emplace(auth::kDelete, "");

    if (!change.key) needs.emplace(auth::kInsert, "");
    for (const v1::NamedValue& given : change.values) {
      needs.emplace(change.key ? auth::kUpdate : auth::kInsert, given.name());
    }
  }
  for (const auto& [right, name] : needs) {
    if (name.empty()) {
      if ((RightsOnTable(guard, file, table.name()) & right) == 0)
        return guard.Refuse(right, table.name());
      continue;
    }
    ASSIGN_OR_RETURN(const size_t index,
                     FindByName(table.columns, name, "column"));
    const ColumnInfo& column = table.columns[index];
    if (!column.locator && (guard.OnColumn(column) & right) == 0)
      return guard.Refuse(right, Quote(name));
  }
  return absl::OkStatus();
}

absl::Status CheckMayExecute(const Guard& guard, const std::string& procedure,
                             bool of_server) {
  const auth::Permissions permissions = guard.principal().permissions();
  const auth::Object catalogued{
      of_server ? std::string(multivalue::kServerAccount) : guard.database(),
      procedure};
  const bool decided = permissions.HasEntry(catalogued) ||
                       permissions.HasEntry({catalogued.database});
  if (((decided ? permissions.On(catalogued) : guard.OnDatabase()) &
       auth::kExecute) != 0)
    return absl::OkStatus();
  return guard.Refuse(auth::kExecute, "the procedure " + Quote(procedure));
}

absl::StatusOr<std::unique_ptr<multivalue::Account>> GuardAccount(
    Guard guard, std::unique_ptr<multivalue::Account> account,
    FileViews& views) {
  if (guard.principal().user().administrator) return account;
  RETURN_IF_ERROR(account->info().CheckMapped());
  return std::make_unique<GuardedAccount>(std::move(guard), std::move(account),
                                          views);
}

}  // namespace dsline
