#ifndef DSLINE_CLI_CLIENT_DICTIONARY_LOAD_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_LOAD_H_

#include <string>

#include "cli/client/dictionary/change_plan.h"
#include "dsline/v1/image_schema.pb.h"
#include "dsline/v1/query_service.pb.h"

// Records the structure of a database in a System Dictionary, as HP's SDDBD
// utility did. docs/dictionary.md has the model.

namespace dsline::dictionary {

struct Loaded {
  // The database's full name.
  std::string database;
  ChangeCounts counts;
};

// Records what the session's user may see of a TurboIMAGE database or a
// MultiValue account, all or nothing. Only an administrator sees everything, so
// only an administrator's load removes the relationships that no longer hold.
absl::StatusOr<Loaded> Load(DictionarySession& session,
                            const std::string& database, int sensitivity);

// Returns the full name and the family of a database. Fails with NOT_FOUND.
absl::StatusOr<v1::Database> Identify(const Connection& session,
                                      const std::string& name);

// The entity of `type` that stands for the database with this full name; null
// if there is none.
absl::StatusOr<const Entry*> FindDatabase(DictionarySession& session,
                                          const std::string& type,
                                          const std::string& database);

// The steps of Load() for each family. `root` names the database's entity.
// `whole` says that the user sees all of the database.
absl::Status PlanImage(ChangePlan& plan, const std::string& root,
                       const v1::ImageSchema& schema, bool whole);
absl::Status PlanAccount(ChangePlan& plan, const std::string& root,
                         const std::string& account, bool whole);

// Returns the name of the entity of `type` that `parent` contains under the
// name `native`, or else a free name for a new entity.
absl::StatusOr<std::string> ChildName(ChangePlan& plan,
                                      const std::string& parent_type,
                                      const std::string& parent,
                                      const std::string& type,
                                      const std::string& native);

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_LOAD_H_
