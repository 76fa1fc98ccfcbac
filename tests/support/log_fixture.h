#ifndef DSLINE_TESTS_SUPPORT_LOG_FIXTURE_H_
#define DSLINE_TESTS_SUPPORT_LOG_FIXTURE_H_

#include <string>

#include "absl/strings/str_join.h"
#include "dsline/v1/image_admin.pb.h"
#include "dsline/v1/log_service.pb.h"
#include "dsline/v1/operations.pb.h"
#include "tests/support/image_client.h"

namespace dsline {

// A change as "insert SHOP.LOG/1 ->NOTE=aaaa", "memo SHOP text" or "import MV
// ORDERS".
std::string Show(const v1::Change& change);

// A fixture with SHOP, and the account MV. Its file ORDERS has the item 1, and
// the fields NAME, COST (in cents) and the multivalued PART. Its file NOTES is
// not mapped.
class LogTest : public ShopTest {
 protected:
  void SetUp() override;

  v1::DescribeLogResponse Log() const;

  // The messages of a stream. `request` is in text format.
  static absl::StatusOr<std::vector<v1::ReadChangesResponse>> Stream(
      const Client& client, const std::string& request);

  // What `user` is shown of the commits since SetUp() or Mark(), with "; "
  // between the changes of a commit; or else the error.
  Strings Changes(const std::string& user = "admin",
                  const std::string& filters = "") const;
  void Mark() { mark_ = Log().position(); }

  // Runs statements that must succeed.
  static void Do(const Client& client, const Strings& statements);

  // Writes an item or a definition whole. `body` has ^ ] | for marks.
  void WriteItem(const std::string& id, const std::string& body,
                 bool dictionary = false) const;

  std::string mark_;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_LOG_FIXTURE_H_
