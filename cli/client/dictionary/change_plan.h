#ifndef DSLINE_CLI_CLIENT_DICTIONARY_CHANGE_PLAN_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_CHANGE_PLAN_H_

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "cli/client/dictionary/session.h"

namespace dsline::dictionary {

// Builds a set of attribute values, by attribute name.
class Values {
 public:
  Values& Text(const std::string& attribute, const std::string& text);
  Values& Integer(const std::string& attribute, int64_t number);
  Values& Flag(const std::string& attribute, bool flag);

  const std::map<std::string, v1::Value>& all() const { return values_; }

 private:
  std::map<std::string, v1::Value> values_;
};

struct ChangeCounts {
  int created = 0;
  int changed = 0;
  int removed = 0;
};

// Is told what a dictionary should contain, works out the fewest changes that
// get it there, and makes them in one batch. Attributes that the plan is not
// told about are left alone.
class ChangePlan {
 public:
  using Names = std::vector<std::string>;

  // Everything that the plan creates gets `sensitivity`. `session` must outlive
  // the plan.
  ChangePlan(DictionarySession& session, int sensitivity)
      : session_(session), sensitivity_(sensitivity) {}

  DictionarySession& session() const { return session_; }

  // Returns the legal name nearest to `native` that no entity of the type has,
  // either in the dictionary or in this plan.
  absl::StatusOr<std::string> FreeName(const std::string& type,
                                       absl::string_view native);

  // Plans to create or update an occurrence (an entity or a relationship), so
  // that it has `values`. Relationships with the same first entity are ordered
  // as they are put. Putting an occurrence a second time does nothing.
  absl::Status Put(const std::string& type, const Names& names,
                   const Values& values = {});
  bool WasPut(const std::string& type, const Names& names) const {
    return put_.contains({type, names});
  }

  // Plans to remove the relationships that `matches` accepts, except those that
  // have been put.
  absl::Status Prune(const std::string& type,
                     const std::function<bool(const Names&)>& matches);

  absl::StatusOr<ChangeCounts> Apply();

 private:
  DictionarySession& session_;
  const int sensitivity_;
  v1::SdBatchRequest batch_;
  ChangeCounts counts_;
  // The occurrence that each change in the batch concerns, for error messages.
  std::vector<std::string> subjects_;
  std::set<std::pair<std::string, Names>> put_;
  // By type and first entity: the position of the last relationship put.
  std::map<std::pair<std::string, std::string>, int64_t> positions_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_CHANGE_PLAN_H_
