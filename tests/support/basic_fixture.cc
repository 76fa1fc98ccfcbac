#include "tests/support/basic_fixture.h"

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "dsline/v1/multivalue_admin.pb.h"

namespace dsline {

std::string BasicFixture::CatalogBasic(const std::string& name,
                                       const std::string& source,
                                       bool include) const {
  v1::CatalogProcedureRequest request;
  request.set_name(name);
  request.set_source(source);
  request.set_basic(true);
  request.set_include(include);
  const auto reply = Admin().Call<v1::CatalogProcedureResponse>(request);
  return reply.ok() ? absl::StrJoin(reply->warnings(), "\n")
                    : "refused: " + std::string(reply.status().message());
}

std::string BasicFixture::Run(const Vantage& client,
                              const std::string& body) const {
  std::string remarks =
      CatalogBasic("P",
                   "SUBROUTINE P(DBID, ARGS, RTNCD, RESULT) ; RTNCD = 1 ; "
                   "CALL VSOPEN(DBID, 'ORDERS', 0, F, OPENED)\n" +
                       body);
  return absl::StartsWith(remarks, "refused") ? remarks : client.Execute("P");
}

}  // namespace dsline
