#include "gateway/guard/file_views.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/tables/tables.h"

namespace dsline {
namespace {

// Returns null if nothing is withheld.
std::shared_ptr<const multivalue::File> Narrowed(
    const Guard& guard, const multivalue::File& whole) {
  multivalue::File file = whole;
  const size_t fields =
      std::erase_if(file.fields, [&](const multivalue::Field& field) {
        return !field.mapped ||
               (field.computed && !MayCompute(guard, *field.formula)) ||
               !guard.MayRead(multivalue::DescribeField(whole, field));
      });
  const size_t tables =
      std::erase_if(file.virtual_tables, [&](const auto& table) {
        return multivalue::ShownMembers(file, table).empty();
      });
  if (fields + tables == 0) return nullptr;
  return std::make_shared<const multivalue::File>(std::move(file));
}

}  // namespace

auth::Rights RightsOnTable(const Guard& guard, const multivalue::File& file,
                           const std::string& table) {
  ColumnInfo whole{.grant_names = {{file.name, ""}, {table, ""}},
                   .origin_database = file.origin_account};
  if (file.origin != nullptr) whole.origin_names = {{file.origin->name, ""}};
  return guard.OnColumn(whole);
}

FileRights::FileRights(const Guard& guard, const multivalue::File& file)
    : name(file.name),
      directs(file.directs),
      on_file(RightsOnTable(guard, file, file.name)) {
  for (const multivalue::Field& field : file.fields) {
    if (field.computed) continue;
    described[field.attribute] |=
        field.mapped ? guard.OnColumn(multivalue::DescribeField(file, field))
                     : 0;
  }
  const auth::Permissions permissions = guard.principal().permissions();
  others = permissions.Throughout(guard.database(), file.name);
  if (file.origin != nullptr)
    others &= permissions.Throughout(file.origin_account, file.origin->name);
  for (const auto& [attribute, rights] : described) {
    others &= rights;
    any |= rights;
  }
}

auth::Rights FileRights::On(size_t attribute) const {
  const auto found = described.find(static_cast<int>(attribute));
  return found == described.end() ? others : found->second;
}

std::string FileRights::Narrow(std::string body) const {
  if (reads_all()) return body;
  const multivalue::Elements attributes(body, multivalue::kAttributeMark);
  std::vector<absl::string_view> kept;
  for (size_t number = 1; number <= attributes.size(); ++number) {
    if (!Reads(number) || attributes.At(number).empty()) continue;
    kept.resize(number, "");
    kept.back() = attributes.At(number);
  }
  return absl::StrJoin(kept, {&multivalue::kAttributeMark, 1});
}

bool MayCompute(const Guard& guard, const multivalue::Formula& formula) {
  if (guard.principal().user().administrator) return true;
  return !formula.reads_unmapped &&
         std::all_of(
             formula.sources.begin(), formula.sources.end(),
             [&](const ColumnInfo& source) { return guard.MayRead(source); }) &&
         std::all_of(formula.whole_files.begin(), formula.whole_files.end(),
                     [&](const auto& file) {
                       return FileRights(guard, *file.second).reads_all();
                     });
}

FileViews::View FileViews::Of(
    const Guard& guard, const std::shared_ptr<const multivalue::File>& whole) {
  constexpr size_t kBytesOfRights = 64;
  constexpr size_t kBytesOfField = 512;
  const auth::Principal& principal = guard.principal();
  const std::string name = absl::StrCat(principal.user().name, " ",
                                        guard.database(), " ", whole->name);
  const uint64_t version = principal.access_list().version;
  std::shared_ptr<const Entry> entry = entries_.Find(name);
  if (entry == nullptr || entry->whole.lock() != whole ||
      entry->access_version != version) {
    entry = std::make_shared<const Entry>(
        Entry{whole,
              version,
              {Narrowed(guard, *whole),
               std::make_shared<const FileRights>(guard, *whole)}});
    entries_.Keep(name, entry,
                  kBytesOfField +
                      whole->fields.size() *
                          (entry->view.file ? kBytesOfField : kBytesOfRights));
  }
  return {entry->view.file ? entry->view.file : whole, entry->view.rights};
}

}  // namespace dsline
