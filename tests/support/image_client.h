#ifndef DSLINE_TESTS_SUPPORT_IMAGE_CLIENT_H_
#define DSLINE_TESTS_SUPPORT_IMAGE_CLIENT_H_

#include <string>
#include <utility>
#include <vector>

#include "dsline/v1/image_service.pb.h"
#include "tests/support/test_gateway.h"

// A terse client of the TurboIMAGE intrinsics, and a fixture with a small
// database.

namespace dsline {

// Lets a test write a v1::Value as a plain literal.
struct Literal {
  // NOLINTBEGIN(google-explicit-constructor)
  Literal() = default;
  Literal(int number) { value.set_integer(number); }
  Literal(const char* text) { value.set_text(text); }
  Literal(const std::string& text) { value.set_text(text); }
  // NOLINTEND(google-explicit-constructor)

  v1::Value value;
};

Literal Raw(const std::string& bytes);

using Entry = std::vector<std::pair<std::string, Literal>>;

// What any intrinsic answered.
struct Result {
  // kRefused if the call failed with a gRPC code, which is then in `refusal`.
  static constexpr int kRefused = 9999;

  int condition() const { return refusal.ok() ? status.condition() : kRefused; }
  // Returns the record number, the chain count, and the backward and forward
  // pointers.
  std::vector<int> place() const;
  std::vector<int> halfwords() const;

  absl::Status refusal;
  v1::ImageStatus status;
  // The values as ShowAll() gives them, or the raw buffer.
  std::string data;
};

void PrintTo(const Result& result, std::ostream* out);

// Compares the condition, and shows the whole result if it differs.
inline bool operator==(const Result& result, int condition) {
  return result.condition() == condition;
}

// The result of one DbOpen, whether or not it succeeded, with a method for each
// intrinsic.
class Base {
 public:
  Base(Client session, const std::string& name, int mode,
       const std::string& password = "", bool multiple_locks = false);

  const Result& opened() const { return opened_; }
  const v1::DbOpenResponse& reply() const { return reply_; }
  int id() const { return reply_.base_id(); }
  const Client& session() const { return session_; }

  // Returns a copy that sends this base ID through another session.
  Base In(Client other) const;

  Result Close(int mode = 1, const std::string& set = "") const;
  Result Find(const std::string& set, const std::string& item,
              const Literal& argument, int mode = 1) const;
  Result Get(const std::string& set, int mode, const Literal& argument = {},
             const std::string& list = "") const;
  Result GetRaw(const std::string& set, int mode,
                const std::string& list) const;
  Result Put(const std::string& set, const Entry& entry, int mode = 1) const;
  Result PutRaw(const std::string& set, const std::string& list,
                const std::string& buffer) const;

  Result Update(const std::string& set, const Entry& entry, int mode = 1) const;
  Result Delete(const std::string& set, int mode = 1) const;
  Result Lock(int mode, const std::string& set = "") const;
  Result LockWhere(int mode, const std::string& set, const std::string& item,
                   const Literal& value, const std::string& op = "=") const;
  Result Unlock() const { return Do("Unlock", 1); }

  // Calls any intrinsic, named without its "Db", with further fields in text
  // format. The result's `data` is the reply without its status, in text
  // format.
  Result Do(const std::string& intrinsic, int mode,
            const std::string& fields = "") const;

  // Repeats Get(set, mode) until it reports a condition, and returns the data
  // of each call.
  Strings ReadOn(const std::string& set, int mode,
                 const std::string& list) const;

 private:
  template <typename Response, typename Request>
  Result Send(Request& request, int mode) const;

  Client session_;
  v1::DbOpenResponse reply_;
  Result opened_;
};

// The database SHOP, with three customers and no sales.
//
//   1 DAYS      automatic  DAY (X2), the key of paths 2 and 3 of SALES
//   2 CUSTOMER  manual     ID (I1, key), NAME (X8), CREDIT (P4)
//   3 SALES     detail     ID (primary path, sorted by SOLD), NOTE (X4),
//                          SOLD (X2), SENT (X2)
//   4 LOG       detail     NOTE, without paths
//
// The password READER gives class 10, which reads all but CREDIT and LOG, and
// WRITER class 20, which writes all.
class ShopTest : public GatewayTest {
 protected:
  void SetUp() override;
  // Checks that the test has left every database sound.
  void TearDown() override;

  Base Open(int mode = 3, const std::string& password = "") const {
    return {Session(), "SHOP", mode, password};
  }

  // `fields` are those of a ChangeImageRequest, in text format.
  absl::Status Change(const std::string& fields) const {
    return Admin().Run("ChangeImage", "base: 'SHOP' " + fields);
  }

  // Imports `count` entries into LOG, whose notes count from 0 to 999 and start
  // again. Returns the notes, a line each.
  std::string FillLog(int count) const;

  // Lists the locks, each as "USER OBJECT", with " waits" added if it is not
  // yet granted.
  Strings Locks() const;
  // Returns once `count` locks are held or waited for.
  void AwaitLocks(size_t count) const;

  static Entry Sale(int id, const std::string& note,
                    const std::string& sold = "01",
                    const std::string& sent = "01") {
    return {{"ID", id}, {"NOTE", note}, {"SOLD", sold}, {"SENT", sent}};
  }
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_IMAGE_CLIENT_H_
