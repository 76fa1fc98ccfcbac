#ifndef DSLINE_CLI_CLIENT_DICTIONARY_REPORTS_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_REPORTS_H_

#include <string>
#include <vector>

#include "cli/client/dictionary/session.h"
#include "dsline/v1/image_schema.pb.h"

// What a dictionary can tell of the databases that it describes.

namespace dsline::dictionary {

struct Use {
  // Both under their own names. The database is empty for a use outside any.
  std::string database;
  std::string table;
  std::string field;
  // Such as "X8, key" or "attribute 3, MD2, in LINES".
  std::string manner;
};

// `element` may be a synonym, or a field's own name. Fails with NOT_FOUND.
absl::StatusOr<std::vector<Use>> WhereUsed(DictionarySession& session,
                                           const std::string& element);

// The structure of a TurboIMAGE database, read by the rules of HP's SDDBC. Each
// item's overlay has the decimals and the date form that the dictionary gives.
// `database` is an entity's name or a database's full name.
absl::StatusOr<v1::ImageSchema> ReadImageSchema(DictionarySession& session,
                                                const std::string& database);

// Fails, naming the fault, if the text would not compile.
absl::StatusOr<std::string> SchemaText(v1::ImageSchema schema);

// The overlay of `actual`, with what `described` has added or put in its place.
std::string MergedOverlay(v1::ImageSchema actual,
                          const v1::ImageSchema& described);

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_REPORTS_H_
