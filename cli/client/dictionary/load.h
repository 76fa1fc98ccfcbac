#ifndef DSLINE_CLI_CLIENT_DICTIONARY_LOAD_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_LOAD_H_

#include <string>

#include "cli/client/dictionary/change_plan.h"
#include "dsline/v1/image_schema.pb.h"
#include "dsline/v1/query_service.pb.h"

// Describes a database in a dictionary, as HP's SDDBD did. docs/dictionary.md
// has the model.

namespace dsline::dictionary {

struct Loaded {
  // In full.
  std::string database;
  ChangeCounts counts;
};

// Records what the session's user may see of a TurboIMAGE database or a
// MultiValue account, all or nothing. Only an administrator sees everything, so
// only such a load removes the relationships that no longer hold.
absl::StatusOr<Loaded> Load(DictionarySession& session,
                            const std::string& database, int sensitivity);

// Its full name and its family. Fails with NOT_FOUND.
absl::StatusOr<v1::Database> Identify(const Connection& session,
                                      const std::string& name);

// The entity of `type` that stands for the database with this full name; null
// if there is none.
absl::StatusOr<const Entry*> FindDatabase(DictionarySession& session,
                                          const std::string& type,
                                          const std::string& database);

// These are Load()'s parts. `root` is the database's entity.
absl::Status PlanImage(ChangePlan& plan, const std::string& root,
                       const v1::ImageSchema& schema, bool whole);
absl::Status PlanAccount(ChangePlan& plan, const std::string& root,
                         const std::string& account, bool whole);

// The entity of `type` that `parent` contains under the name `native`, or else
// a name for a new one.
absl::StatusOr<std::string> ChildName(ChangePlan& plan,
                                      const std::string& parent_type,
                                      const std::string& parent,
                                      const std::string& type,
                                      const std::string& native);

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_LOAD_H_
