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
// FIELD { name: 'NAME' }.
std::string Named(const std::string& field, const std::string& name);
std::string Attribute(const std::string& name, const std::string& value);

// The condition without its prefix, or the gRPC error.
std::string ConditionOf(const absl::StatusOr<v1::SdStatus>& status);
template <typename Response>
std::string ConditionOf(const absl::StatusOr<Response>& reply) {
  return ConditionOf(reply.ok() ? absl::StatusOr<v1::SdStatus>(reply->status())
                                : reply.status());
}

// One SdOpen, whether or not it succeeded.
struct Path {
  template <typename Response>
  absl::StatusOr<Response> Call(const std::string& request = "") const {
    return session.Call<Response>(
        absl::StrCat("dcb: ", reply->dcb(), " ", request));
  }

  // `method` is without its "Sd". These give the condition; and the rest of the
  // reply in text format, or else the condition.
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
  // One attribute of an element, or else the condition.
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

  // As DA in the test version, with `changes` to that.
  Path Open(int mode, const std::string& changes = "",
            const std::string& user = "admin") const;

  // `rights` is such as "CREATE DOMAIN". Gives the changes that open as the new
  // scope.
  std::string AddScope(const std::string& name, const std::string& rights,
                       const std::string& creator = "") const;
};

}  // namespace dsline::dictionary_test

#endif  // DSLINE_TESTS_SUPPORT_DICTIONARY_FIXTURE_H_
