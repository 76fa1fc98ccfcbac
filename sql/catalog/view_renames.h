#ifndef DSLINE_SQL_CATALOG_VIEW_RENAMES_H_
#define DSLINE_SQL_CATALOG_VIEW_RENAMES_H_

#include <map>
#include <optional>
#include <string>

#include "dsline/stored/view.pb.h"

// A view's query stays as it was written. When a set or an item is renamed, the
// view notes it, and goes on knowing it by the old name. So its columns keep
// their names, and no new name can clash with anything in it.

namespace dsline::sql {

// Notes renames, which are new names by old ones, of the tables or the columns
// of the database that the query calls `database`.
void NoteRenames(const std::string& database, bool of_tables,
                 const std::map<std::string, std::string>& renames,
                 stored::View& view);

// Gives the present name of a table that the query names, or "" if that name
// has since passed to another table.
std::string PresentTableName(const stored::View& view,
                             const std::string& database,
                             const std::string& written);

// Gives the name by which the query knows a column, or "" if it knew another
// column by this one's name. The columns of an item's parts follow the item.
std::string WrittenColumnName(const stored::View& view,
                              const std::string& database,
                              const std::string& present);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_CATALOG_VIEW_RENAMES_H_
