#include "sql/catalog/view_renames.h"

#include "absl/strings/match.h"

namespace dsline::sql {
namespace {

bool IsAbout(const stored::ViewRename& rename, const std::string& database,
             bool is_table) {
  return rename.is_table() == is_table &&
         absl::EqualsIgnoreCase(rename.database(), database);
}

// Turns a written name into the present one, or the other way.
std::string TranslateName(const stored::View& view, const std::string& database,
                          bool is_table, bool to_present,
                          const std::string& name) {
  bool is_taken = false;
  for (const stored::ViewRename& rename : view.renames()) {
    if (!IsAbout(rename, database, is_table)) continue;
    const std::string& from = to_present ? rename.written() : rename.present();
    const std::string& to = to_present ? rename.present() : rename.written();
    if (absl::EqualsIgnoreCase(from, name)) return to;
    is_taken = is_taken || absl::EqualsIgnoreCase(to, name);
  }
  return is_taken ? "" : name;
}

}  // namespace

void NoteRenames(const std::string& database, bool of_tables,
                 const std::map<std::string, std::string>& renames,
                 stored::View& view) {
  const stored::View before = view;
  view.clear_renames();
  for (const stored::ViewRename& earlier : before.renames()) {
    const bool is_about = IsAbout(earlier, database, of_tables);
    if (is_about && renames.contains(earlier.present())) continue;
    stored::ViewRename& kept = *view.add_renames() = earlier;
    // What had the name that another now takes has been dropped.
    for (const auto& [from, to] : renames) {
      if (is_about && to == earlier.present()) kept.clear_present();
    }
  }
  for (const auto& [from, to] : renames) {
    stored::ViewRename& rename = *view.add_renames();
    rename.set_database(database);
    rename.set_is_table(of_tables);
    rename.set_written(
        TranslateName(before, database, of_tables, /*to_present=*/false, from));
    rename.set_present(to);
  }
}

std::string PresentTableName(const stored::View& view,
                             const std::string& database,
                             const std::string& written) {
  return TranslateName(view, database, /*is_table=*/true, /*to_present=*/true,
                       written);
}

std::string WrittenColumnName(const stored::View& view,
                              const std::string& database,
                              const std::string& present) {
  if (view.renames().empty()) return present;
  // ITEM.PART, or ITEM(2). Neither mark can be in an item's name.
  const size_t end = std::min(present.find_first_of(".("), present.size());
  if (end == 0) return present;
  const std::string item =
      TranslateName(view, database, /*is_table=*/false, /*to_present=*/false,
                    present.substr(0, end));
  return item.empty() ? "" : item + present.substr(end);
}

}  // namespace dsline::sql
