#include "gateway/handlers/admin/names.h"

#include <set>

#include "absl/strings/ascii.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/tables/tables.h"

namespace dsline {
namespace {

absl::Status CheckExists(const std::vector<TableInfo>& tables,
                         const auth::Object& object) {
  bool table_found = false;
  for (const TableInfo& table : tables) {
    for (const ColumnInfo& column : table.columns) {
      for (const FieldName& name : column.grant_names) {
        if (!absl::EqualsIgnoreCase(name.table, object.table)) continue;
        table_found = true;
        if (object.field.empty() ||
            absl::EqualsIgnoreCase(name.field, object.field)) {
          return absl::OkStatus();
        }
      }
    }
  }
  return table_found
             ? NotFound(object.database, "\\", object.table, " has no field ",
                        Quote(object.field))
             : NotFound(object.database, " has no table ", Quote(object.table));
}

// Unmapped files and fields count too, so that one can be hidden before it is
// mapped.
absl::Status CheckInAccount(multivalue::Account& account,
                            const auth::Object& object) {
  const auto& files = account.info().files;
  absl::StatusOr<size_t> index = FindByName(files, object.table, "table");
  if (!index.ok()) index = account.FindBase(object.table);
  std::vector<TableInfo> tables(1);
  if (index.ok()) {
    ASSIGN_OR_RETURN(const multivalue::File file, account.Describe(*index));
    for (const multivalue::Field& field : file.fields) {
      tables[0].columns.push_back(multivalue::DescribeField(file, field));
    }
    for (const auto& table : file.virtual_tables)
      tables.push_back(multivalue::DescribeTable(file, &table));
    return CheckExists(tables, object);
  }
  if (!absl::IsNotFound(index.status())) return index.status();
  for (const char* name : {"VOC", "MD"}) {
    const absl::StatusOr<size_t> voc = FindByName(files, name, "");
    if (!voc.ok() || !object.field.empty()) continue;
    for (const std::string& id :
         {object.table, absl::AsciiStrToUpper(object.table)}) {
      ASSIGN_OR_RETURN(const auto entry, account.Read({*voc}, id));
      if (multivalue::VocEntry::Parse(entry.value_or("")).kind ==
          multivalue::VocEntry::kProcedure) {
        return absl::OkStatus();
      }
    }
  }
  return CheckExists(tables, object);
}

// Adds `name` and whatever it leads to, if it is a database-access file. That
// depends on the logon that opens it.
absl::Status AddTargets(Gateway& gateway, const std::string& name,
                        std::set<std::string>& names) {
  if (!names.insert(name).second) return absl::OkStatus();
  const absl::StatusOr<auth::DbaFile> file = gateway.dba_files.Load(name);
  if (absl::IsNotFound(file.status())) return absl::OkStatus();
  RETURN_IF_ERROR(file.status());
  if (!gateway.nodes.IsLocal(file->target.node)) return absl::OkStatus();
  for (const auth::DbaFile::Rule& rule : file->rules) {
    ASSIGN_OR_RETURN(
        const Router::Located target,
        gateway.router.Locate(file->target.ToString(), rule.remote.logon));
    RETURN_IF_ERROR(AddTargets(gateway, target.name, names));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::string> NewBaseName(absl::string_view text,
                                        const Caller& caller) {
  constexpr size_t kLongest = 6;
  RETURN_IF_ERROR(
      ParseMpeName(text.substr(0, text.find('.')), "name", kLongest).status());
  ASSIGN_OR_RETURN(const FileName name, FileName::Parse(text));
  if (!name.node.empty()) return InvalidArgument("name cannot have a node");
  if (name.group.empty()) return name.file;
  return name.Qualified(caller.principal.user().logon).ToString();
}

absl::StatusOr<std::string> ExistingName(Gateway& gateway, const Caller& caller,
                                         absl::string_view text) {
  ASSIGN_OR_RETURN(const Router::Located located,
                   gateway.router.Locate(text, caller.principal.user().logon));
  return located.name;
}

absl::StatusOr<Aliases> FindAliases(Gateway& gateway, const Caller& caller,
                                    const std::string& database) {
  const FileName own = FileName::Parse(database).value_or(FileName());
  ASSIGN_OR_RETURN(auto snapshot, gateway.store->Snapshot());
  ASSIGN_OR_RETURN(const auto catalog, store::ListCatalog(*snapshot));
  snapshot.reset();
  std::vector<std::string> candidates = {database};
  for (const auto& entry : catalog) {
    if (entry.kind == store::Kind::kDbaFile) candidates.push_back(entry.name);
  }
  Aliases aliases;
  for (const std::string& candidate : candidates) {
    std::set<std::string> targets;
    RETURN_IF_ERROR(AddTargets(gateway, candidate, targets));
    std::erase_if(targets, [&](const std::string& name) {
      return gateway.dba_files.Load(name).ok();
    });
    if (!targets.contains(database)) continue;
    aliases[candidate] = targets.size() == 1;
    // A view has the name as its author wrote it.
    const FileName full = FileName::Parse(candidate).value_or(own).Qualified(
        caller.principal.user().logon);
    for (const std::string& name :
         {full.file, full.file + "." + full.group, full.ToString()}) {
      if (ExistingName(gateway, caller, name).value_or("") == candidate)
        aliases[name] = targets.size() == 1;
    }
  }
  return aliases;
}

absl::Status CheckTableAndField(Gateway& gateway, const Caller& caller,
                                const auth::Object& object) {
  if (object.table.empty()) return absl::OkStatus();
  CallTransaction transaction(gateway.committer, caller);
  const auto account = gateway.multivalue.Open(object.database, *transaction,
                                               multivalue::Listing::kAll);
  if (account.ok()) return CheckInAccount(**account, object);
  if (!absl::IsNotFound(account.status())) return account.status();
  std::set<std::string> names;
  RETURN_IF_ERROR(AddTargets(gateway, object.database, names));
  // A file whose databases cannot be found from here passes.
  absl::Status verdict;
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(
        const Router::Located located,
        gateway.router.Locate(name, caller.principal.user().logon));
    if (!located.kind || located.kind == store::Kind::kDbaFile) continue;
    Environment none;
    const auto tables = gateway.router.OpenTables(
        {caller.principal, caller.principal.user().logon,
         (*transaction).process(), none},
        name, *transaction);
    if (absl::IsNotFound(tables.status())) continue;
    RETURN_IF_ERROR(tables.status());
    verdict = CheckExists(tables->source->tables(), object);
    if (verdict.ok()) break;
  }
  return verdict;
}

std::vector<std::string> FindStrayGrants(Gateway& gateway, const Caller& caller,
                                         absl::string_view database) {
  std::vector<std::string> warnings;
  for (const auto& [grantee, grants] : caller.principal.access_list().grants) {
    for (const auto& [name, grant] : grants) {
      if (grant.object.database != database ||
          !absl::IsNotFound(
              CheckTableAndField(gateway, caller, grant.object))) {
        continue;
      }
      warnings.push_back(
          absl::StrCat("warning: the grant of ", grantee, " on ", name,
                       " matches nothing now, so it neither gives nor hides"));
    }
  }
  return warnings;
}

}  // namespace dsline
