#ifndef DSLINE_CLI_CLIENT_DICTIONARY_REPORTS_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_REPORTS_H_

#include <string>
#include <vector>

#include "cli/client/dictionary/session.h"
#include "dsline/v1/image_schema.pb.h"

// What a dictionary can tell of the databases that it describes.

namespace dsline::dictionary {

// One place where an element, the dictionary's word for a field, is used.
struct Use {
  // The names that the database itself uses, not the dictionary's. `database`
  // is empty for a use outside any database.
  std::string database;
  std::string table;
  std::string field;
  // How the element is used, such as "X8, key" or "attribute 3, MD2, in LINES".
  std::string manner;
};

// Lists the uses of `element`, which may also be a synonym or a field's own
// name. Fails with NOT_FOUND.
absl::StatusOr<std::vector<Use>> WhereUsed(DictionarySession& session,
                                           const std::string& element);

// The structure of a TurboIMAGE database, read by the rules of HP's SDDBC. Each
// item's overlay has the decimals and the date form that the dictionary gives.
// `database` is an entity's name or a database's full name.
absl::StatusOr<v1::ImageSchema> ReadImageSchema(DictionarySession& session,
                                                const std::string& database);

// Returns the schema as source text. Fails, naming the fault, if that text
// would not compile.
absl::StatusOr<std::string> SchemaText(v1::ImageSchema schema);

// Returns the text of the overlay of `actual`, with the additions and
// replacements that `described` has.
std::string MergedOverlay(v1::ImageSchema actual,
                          const v1::ImageSchema& described);

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_REPORTS_H_
