#ifndef DSLINE_CLI_CLIENT_DICTIONARY_CHANGE_PLAN_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_CHANGE_PLAN_H_

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "cli/client/dictionary/session.h"

namespace dsline::dictionary {

// The values of some attributes.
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

// Works out the fewest changes that make a dictionary say what it is told, and
// makes them in one batch. Attributes that it is not told of are left alone.
class ChangePlan {
 public:
  using Names = std::vector<std::string>;

  // What it creates gets `sensitivity`.
  ChangePlan(DictionarySession& session, int sensitivity)
      : session_(session), sensitivity_(sensitivity) {}

  DictionarySession& session() const { return session_; }

  // The name nearest to `native` that no entity of the type has or is to have.
  absl::StatusOr<std::string> FreeName(const std::string& type,
                                       absl::string_view native);

  // Makes sure of an occurrence. Relationships with the same first entity get
  // the order in which they are put. Only the first putting counts.
  absl::Status Put(const std::string& type, const Names& names,
                   const Values& values = {});
  bool WasPut(const std::string& type, const Names& names) const {
    return put_.contains({type, names});
  }

  // Removes the relationships that `matches` accepts, but for those that have
  // been put.
  absl::Status Prune(const std::string& type,
                     const std::function<bool(const Names&)>& matches);

  absl::StatusOr<ChangeCounts> Apply();

 private:
  DictionarySession& session_;
  const int sensitivity_;
  v1::SdBatchRequest batch_;
  ChangeCounts counts_;
  // What each change is of.
  std::vector<std::string> subjects_;
  std::set<std::pair<std::string, Names>> put_;
  // By type and first entity: the position of the last relationship put.
  std::map<std::pair<std::string, std::string>, int64_t> positions_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_CHANGE_PLAN_H_
