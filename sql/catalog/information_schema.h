#ifndef DSLINE_SQL_CATALOG_INFORMATION_SCHEMA_H_
#define DSLINE_SQL_CATALOG_INFORMATION_SCHEMA_H_

#include <functional>
#include <memory>
#include <vector>

#include "sql/databases.h"

namespace dsline::sql {

inline constexpr absl::string_view kInformationSchema = "information_schema";

// Returns the columns of a view, or fails if the caller cannot use it.
using ViewDescriber =
    std::function<absl::StatusOr<std::vector<v1::Column>>(const stored::View&)>;

// Returns the tables that describe what the caller may read. Nothing is looked
// up until one is scanned. `databases` must outlive the result.
std::unique_ptr<TableSource> NewInformationSchema(Databases& databases,
                                                  ViewDescriber describe_view);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_CATALOG_INFORMATION_SCHEMA_H_
