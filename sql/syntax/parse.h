#ifndef DSLINE_SQL_SYNTAX_PARSE_H_
#define DSLINE_SQL_SYNTAX_PARSE_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "sql/syntax/tree.h"

namespace dsline::sql {

// Parses one statement. Fails with INVALID_ARGUMENT, or with RESOURCE_EXHAUSTED
// if it is too long or too deep.
absl::StatusOr<Statement> Parse(absl::string_view sql);

// Returns the stretch of `sql` around `part` that could be one legacy name,
// such as CREDIT-LIMIT around CREDIT. `part` is a view of `sql`.
absl::string_view LegacyNameAround(absl::string_view sql,
                                   absl::string_view part);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_PARSE_H_
