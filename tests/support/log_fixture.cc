#include "tests/support/log_fixture.h"

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "dsline/v1/log_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {

std::string Show(const v1::Change& change) {
  const std::string start =
      absl::StrCat(absl::AsciiStrToLower(absl::StripPrefix(
                       v1::ChangeKind_Name(change.kind()), "CHANGE_KIND_")),
                   " ", change.database());
  if (!change.table().empty())
    return absl::StrCat(start, ".", change.table(), "/", change.key(), " ",
                        ShowAll(change.before()), "->",
                        ShowAll(change.after()));
  const std::string rest = change.text() + absl::StrJoin(change.tables(), ",");
  return rest.empty() ? start : absl::StrCat(start, " ", rest);
}

void LogTest::SetUp() {
  ShopTest::SetUp();
  ASSERT_OK(ImportAccount("account: 'MV' map: true",
                          {{"ORDERS/1", "old\n250\nA]B"},
                           {"D_ORDERS/NAME", "D\n1"},
                           {"D_ORDERS/COST", "D\n2\nMD2"},
                           {"D_ORDERS/PART", "D\n3\n\n\n5L\nM"}}));
  ASSERT_OK(ImportAccount("account: 'MV'", {{"NOTES/N", "a\nb"}}));
  Mark();
}

v1::DescribeLogResponse LogTest::Log() const {
  return Admin().Call<v1::DescribeLogResponse>().value();
}

absl::StatusOr<std::vector<v1::ReadChangesResponse>> LogTest::Stream(
    const Client& client, const std::string& request) {
  v1::ReadChangesRequest message;
  ParseText(request, message);
  std::vector<v1::ReadChangesResponse> pieces;
  RETURN_IF_ERROR(client.home().Read(&v1::LogService::Stub::ReadChanges,
                                     message,
                                     [&](const v1::ReadChangesResponse& piece) {
                                       pieces.push_back(piece);
                                       return absl::OkStatus();
                                     }));
  return pieces;
}

Strings LogTest::Changes(const std::string& user,
                         const std::string& filters) const {
  const bool has_start = absl::StrContains(filters, "snapshot:") ||
                         absl::StrContains(filters, "from:") ||
                         absl::StrContains(filters, "since:");
  const auto pieces = Stream(
      Basic(user),
      has_start ? filters : absl::StrCat("from: '", mark_, "' ", filters));
  if (!pieces.ok()) return {pieces.status().ToString()};
  Strings commits;
  Strings changes;
  for (const v1::ReadChangesResponse& piece : *pieces) {
    for (const v1::Change& change : piece.changes())
      changes.push_back(Show(change));
    if (!piece.position().empty() && !changes.empty())
      commits.push_back(absl::StrJoin(std::exchange(changes, {}), "; "));
  }
  EXPECT_THAT(changes, IsEmpty()) << "a transaction has no position";
  return commits;
}

void LogTest::Do(const Client& client, const Strings& statements) {
  for (const std::string& statement : statements)
    ASSERT_THAT(client.Sql(statement), ::testing::EndsWith(" changed"))
        << statement;
}

void LogTest::WriteItem(const std::string& id, const std::string& body,
                        bool dictionary) const {
  ASSERT_EQ(
      Vantage(Session()).Write(id, body, dictionary ? "dictionary: true" : ""),
      "ok");
}

}  // namespace dsline
