#ifndef DSLINE_TESTS_SUPPORT_DICTIONARY_FIXTURE_H_
#define DSLINE_TESTS_SUPPORT_DICTIONARY_FIXTURE_H_

#include <string>

#include "dsline/v1/dictionary_service.pb.h"
#include "tests/support/test_gateway.h"

namespace dsline::dictionary_test {

// Parts of requests, in text format.
inline constexpr char kElement[] = "entity_type { name: 'element' } ";
inline constexpr char kContains[] =
    "relationship_type { entity_types { name: 'RECORD' } entity_types { name: "
    "'ELEMENT' } } ";
inline constexpr char kPublic[] =
    "attributes { name: 'SENSITIVITY' value { integer: 1 } }";
std::string Entities(const Strings& names);
// Returns "FIELD { name: 'NAME' }" in text format.
std::string Named(const std::string& field, const std::string& name);
std::string Attribute(const std::string& name, const std::string& value);

// Returns the name of the condition without its SD_CONDITION_ prefix, or else
// the gRPC error.
std::string ConditionOf(const absl::StatusOr<v1::SdStatus>& status);
template <typename Response>
std::string ConditionOf(const absl::StatusOr<Response>& reply) {
  return ConditionOf(reply.ok() ? absl::StatusOr<v1::SdStatus>(reply->status())
                                : reply.status());
}

// The result of one SdOpen, whether or not it succeeded, with helpers for calls
// on the open dictionary.
struct Path {
  template <typename Response>
  absl::StatusOr<Response> Call(const std::string& request = "") const {
    return session.Call<Response>(
        absl::StrCat("dcb: ", reply->dcb(), " ", request));
  }

  // `method` is an RPC's name without its "Sd". Try() returns the condition.
  // Ask() returns the rest of the reply in text format, or the condition if the
  // call failed.
  std::string Try(const std::string& method,
                  const std::string& request = "") const;
  std::string Ask(const std::string& method,
                  const std::string& request = "") const;

  std::string opened() const { return ConditionOf(reply); }
  void Close() const { EXPECT_EQ(Try("Close"), "OK"); }

  std::string Create(const std::string& name, const std::string& more = "",
                     const std::string& type = "ELEMENT") const;
  std::string Modify(const std::string& element, const std::string& more) const;
  std::string Delete(const std::string& element) const;
  std::string Relate(const Strings& names, const std::string& more = "") const;
  std::string SetStatus(const std::string& version, int status) const;
  // Returns one attribute of an element, or the condition if the call failed.
  std::string Get(const std::string& element,
                  const std::string& attribute) const;
  Strings Elements(const std::string& more = "") const;
  Strings Relationships(const std::string& request) const;

  Client session;
  absl::StatusOr<v1::SdOpenResponse> reply;
};

// A gateway with the dictionary SYSDIC.PUB.SYS.
class DictionaryTest : public GatewayTest {
 protected:
  void SetUp() override;

  // Opens the test version as the administrator scope DA. `changes` holds
  // fields of SdOpenRequest, in text format, that override this.
  Path Open(int mode, const std::string& changes = "",
            const std::string& user = "admin") const;

  // Creates a scope with `rights`, such as "CREATE DOMAIN". Returns the
  // `changes` that make Open() use the new scope.
  std::string AddScope(const std::string& name, const std::string& rights,
                       const std::string& creator = "") const;
};

}  // namespace dsline::dictionary_test

#endif  // DSLINE_TESTS_SUPPORT_DICTIONARY_FIXTURE_H_
