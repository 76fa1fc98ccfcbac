#ifndef DSLINE_CLI_CLIENT_DICTIONARY_SESSION_H_
#define DSLINE_CLI_CLIENT_DICTIONARY_SESSION_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "dsline/v1/dictionary_service.pb.h"
#include "link/connection.h"

namespace dsline::dictionary {

// Which dictionary to open, where in it, and as whom.
struct Choice {
  std::string dictionary = "SYSDIC";
  // Empty for the scope that the user is granted.
  std::string scope;
  std::string password;
  // Empty for the common domain.
  std::string domain;
  // Empty for the latest test version, or if there is none, the production
  // version.
  std::string version;
};

// One entity or relationship of a dictionary, with internal names throughout.
struct Entry {
  // These return an empty string, 0 or false for an attribute that has no
  // value.
  const std::string& Text(const std::string& attribute) const {
    return ValueOf(attribute).text();
  }
  int32_t Integer(const std::string& attribute) const {
    return static_cast<int32_t>(ValueOf(attribute).integer());
  }
  bool Flag(const std::string& attribute) const {
    return ValueOf(attribute).boolean();
  }
  const v1::Value& ValueOf(const std::string& attribute) const;

  // An entity's name, or a relationship's entities.
  std::vector<std::string> names;
  std::map<std::string, v1::Value> values;
};

// A type is written as an entity type's name, or as a relationship type's first
// entity type, class and other entity types: "RECORD CONTAINS ELEMENT".
bool IsRelationshipType(absl::string_view type);
v1::RelationshipType ParseRelationshipType(absl::string_view type);

// A client's session with one dictionary open, using internal names. Any
// condition but success becomes an error Status. The destructor signs out. Not
// thread-safe.
class DictionarySession {
 public:
  // `user` must carry a password. Fails with NOT_FOUND if there is no such
  // dictionary.
  static absl::StatusOr<std::unique_ptr<DictionarySession>> Open(
      const Connection& user, const Choice& choice, int open_mode);

  explicit DictionarySession(Connection connection)
      : connection_(std::move(connection)) {}
  DictionarySession(const DictionarySession&) = delete;
  ~DictionarySession() { connection_.SignOut().IgnoreError(); }

  const Connection& connection() const { return connection_; }

  template <typename Response, typename Request>
  absl::StatusOr<Response> Call(Request request) const {
    if constexpr (requires { request.set_dcb(0); }) request.set_dcb(dcb_);
    Response response;
    RETURN_IF_ERROR(Invoke(request, response));
    RETURN_IF_ERROR(ErrorOf(response.status()));
    return response;
  }

  // Returns all occurrences of the type, in the dictionary's order. Each type
  // is read once and cached, so later changes do not show.
  absl::StatusOr<const std::vector<Entry>*> All(const std::string& type);

  // The relationships of `type` that start with the entity `first`.
  absl::StatusOr<std::vector<const Entry*>> Under(const std::string& type,
                                                  const std::string& first);

  // Returns null if there is no such occurrence.
  absl::StatusOr<const Entry*> Find(const std::string& type,
                                    const std::vector<std::string>& names);

  // The primary name of the entity that has this name or synonym; empty if
  // there is none.
  absl::StatusOr<std::string> PrimaryName(const std::string& type,
                                          const std::string& name);

 private:
  struct Kept {
    std::vector<Entry> entries;
    std::map<std::vector<std::string>, size_t> index;
  };

  absl::Status Invoke(const google::protobuf::Message& request,
                      google::protobuf::Message& response) const;
  static absl::Status ErrorOf(const v1::SdStatus& status);
  absl::StatusOr<std::string> ReadPage(const std::string& type,
                                       const std::string& token,
                                       Kept& kept) const;

  const Connection connection_;
  int32_t dcb_ = 0;
  std::map<std::string, Kept> kept_;
};

// Adds a test version, as a copy of the version `from` unless that is empty.
absl::Status AddVersion(const DictionarySession& session,
                        const std::string& name, const std::string& from);

// The legal name that is nearest to a name in another system.
std::string NearestName(absl::string_view native);

// Returns the name that the last entity of `relationship` has in its own
// system. A name recorded on the relationship comes first, then a name recorded
// on `entity`, which may be null, and last the entity's name in the dictionary.
std::string NativeName(const Entry& relationship, const Entry* entity);

}  // namespace dsline::dictionary

#endif  // DSLINE_CLI_CLIENT_DICTIONARY_SESSION_H_
