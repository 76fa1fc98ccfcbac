#include "auth/access_list.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "common/status.h"

namespace dsline::auth {

const User* AccessList::FindUser(absl::string_view name) const {
  const auto found = users.find(name);
  return found == users.end() ? nullptr : &found->second;
}

absl::StatusOr<std::string> AccessList::FindGrantee(
    absl::string_view name) const {
  if (const User* user = FindUser(name)) return user->name;
  if (groups.contains(name)) return *groups.find(name);
  return NotFound("there is no user or group named ", Quote(name));
}

absl::StatusOr<const User*> AccessList::FindUserByLogon(
    const Logon& logon) const {
  std::vector<const User*> in_other_groups;
  for (const auto& [name, user] : users) {
    if (user.logon == logon) return &user;
    if (user.logon.user == logon.user && user.logon.account == logon.account) {
      in_other_groups.push_back(&user);
    }
  }
  if (in_other_groups.size() == 1) return in_other_groups[0];
  return NotFound(in_other_groups.empty() ? "no user has" : "several users fit",
                  " the logon ", logon.ToString());
}

Permissions::Permissions(const AccessList& list, const User& user)
    : user_(user) {
  const auto add = [&](const std::string& grantee) {
    const auto found = list.grants.find(grantee);
    if (found != list.grants.end()) tables_.push_back(&found->second);
  };
  add(user.name);
  for (const std::string& group : user.groups) add(group);
}

std::vector<const Grant*> Permissions::EntriesOn(
    absl::string_view object) const {
  std::vector<const Grant*> entries;
  for (const GrantTable* table : tables_) {
    const auto found = table->find(object);
    if (found != table->end()) entries.push_back(&found->second);
  }
  return entries;
}

Permissions::Decision Permissions::Decide(Object object) const {
  if (user_.administrator) return {Level::kDatabase, kAllRights};
  for (const auto& [level, part] :
       {std::pair(Level::kField, &object.field),
        std::pair(Level::kTable, &object.table),
        std::pair(Level::kDatabase, &object.database)}) {
    if (part->empty()) continue;
    Decision decision;
    for (const Grant* entry : EntriesOn(object.ToString())) {
      decision = {level, decision.rights | entry->rights};
    }
    if (decision.level == level) return decision;
    part->clear();
  }
  return {};
}

Rights Permissions::On(const Object& object) const {
  return Decide(object).rights;
}

Rights Permissions::OnSynonyms(absl::Span<const Object> names) const {
  Decision overall;
  for (const Object& name : names) {
    const Decision decision = Decide(name);
    if (decision.level > overall.level) overall = decision;
    if (decision.level == overall.level) overall.rights &= decision.rights;
  }
  return overall.rights;
}

bool Permissions::Hides(const Object& object) const {
  const Decision decision = Decide(object);
  return decision.level > Level::kDatabase && (decision.rights & kRead) == 0;
}

std::vector<const Object*> Permissions::ObjectsWith(
    const Permissions& other, absl::string_view database) const {
  std::vector<const Object*> objects;
  for (const Permissions* either : {this, &other}) {
    for (const GrantTable* table : either->tables_) {
      for (const auto& [name, entry] : *table) {
        if (absl::EqualsIgnoreCase(entry.object.database, database))
          objects.push_back(&entry.object);
      }
    }
  }
  return objects;
}

bool Permissions::HasIdentityOf(const Permissions& earlier,
                                absl::string_view database) const {
  return !earlier.user_.administrator &&
         ImageClass(database) == earlier.ImageClass(database) &&
         DictionaryScope(database) == earlier.DictionaryScope(database);
}

bool Permissions::Include(const Permissions& earlier,
                          absl::string_view database, Rights rights) const {
  if (user_.administrator) return true;
  for (const Object* object : ObjectsWith(earlier, database)) {
    const Rights had = earlier.On(*object) & rights;
    // The level of an entry also decides between a field's other names.
    if ((had & ~On(*object)) != 0 ||
        (Hides(*object) && !earlier.Hides(*object) && (rights & kRead) != 0) ||
        (had != 0 && !HasEntry(*object)))
      return false;
  }
  return HasIdentityOf(earlier, database);
}

bool Permissions::IncludeByTable(const Permissions& earlier,
                                 absl::string_view database,
                                 Rights rights) const {
  if (user_.administrator) return true;
  // What was had in each table, and what is had now.
  NameMap<std::pair<Rights, Rights>> tables;
  for (const Object* object : ObjectsWith(earlier, database)) {
    const Object table{object->database, object->table};
    auto& [had, has] = tables[object->table];
    had |= earlier.On(*object) | earlier.On(table);
    has |= On(*object) | On(table);
  }
  for (const auto& [name, both] : tables) {
    if ((both.first & rights & ~both.second) != 0) return false;
  }
  return HasIdentityOf(earlier, database);
}

bool Permissions::Reach(absl::string_view database, Rights rights) const {
  if (user_.administrator) return true;
  for (const GrantTable* table : tables_) {
    for (auto at = table->lower_bound(database);
         at != table->end() && absl::StartsWithIgnoreCase(at->first, database);
         ++at) {
      const Grant& entry = at->second;
      if ((entry.rights & rights) != 0 &&
          absl::EqualsIgnoreCase(entry.object.database, database)) {
        return true;
      }
    }
  }
  return false;
}

bool Permissions::ReachNode(absl::string_view node) const {
  if (user_.administrator) return true;
  for (const GrantTable* table : tables_) {
    for (const auto& [object, entry] : *table) {
      if (entry.rights != 0 &&
          absl::EndsWith(entry.object.database, absl::StrCat(":", node))) {
        return true;
      }
    }
  }
  return false;
}

Rights Permissions::Throughout(absl::string_view database,
                               absl::string_view table) const {
  Rights rights = On({std::string(database), std::string(table)});
  for (const GrantTable* entries : tables_) {
    for (const auto& [object, entry] : *entries) {
      if (absl::EqualsIgnoreCase(entry.object.database, database) &&
          (table.empty() ||
           absl::EqualsIgnoreCase(entry.object.table, table))) {
        rights &= On(entry.object);
      }
    }
  }
  return rights;
}

std::optional<int> Permissions::ImageClass(absl::string_view database) const {
  std::optional<int> highest;
  for (const Grant* entry : EntriesOn(database)) {
    if (entry->image_class && entry->grantee == user_.name) {
      return entry->image_class;
    }
    highest = std::max(highest, entry->image_class);
  }
  return highest;
}

std::string Permissions::DictionaryScope(absl::string_view database) const {
  for (const Grant* entry : EntriesOn(database)) {
    if (!entry->dictionary_scope.empty()) return entry->dictionary_scope;
  }
  return "";
}

}  // namespace dsline::auth
