#ifndef DSLINE_TESTS_SUPPORT_VANTAGE_FIXTURE_H_
#define DSLINE_TESTS_SUPPORT_VANTAGE_FIXTURE_H_

#include <memory>
#include <string>

#include "backends/multivalue/qm/connection.h"
#include "dsline/v1/vantage_service.pb.h"
#include "tests/support/qm_double.h"
#include "tests/support/test_gateway.h"

namespace dsline {

// A session of VantageService with one MultiValue account open. Requests are in
// text format, without the handle, and items have ^ ] | for marks.
class Vantage {
 public:
  explicit Vantage(Client session, const std::string& account = "MV");

  const Client& session() const { return session_; }

  template <typename Response>
  absl::StatusOr<Response> Call(const std::string& request) const {
    return session_.Call<Response>(
        absl::StrCat("database_handle: ", handle_, " ", request));
  }

  // These return "ok"; or the reply's error if its return code is 0; or the
  // gateway's refusal.
  std::string Do(const std::string& method,
                 const std::string& request = "") const;
  std::string Write(const std::string& id, const std::string& body,
                    const std::string& more = "") const;
  std::string Lock(const std::string& id, const std::string& more = "") const;

  // The raw item, or "none".
  std::string Read(const std::string& id,
                   const std::string& table = "ORDERS") const;
  // The ids found, with blanks between.
  std::string Select(const std::string& request) const;
  // Returns the rows, with | between values and ; between rows; or else the
  // return code and the error.
  std::string Execute(const std::string& procedure,
                      const std::string& more = "") const;

 private:
  Client session_;
  int32_t handle_;
};

// Like Vantage::Do(), for a command that takes no handle.
std::string OutcomeOf(const Client& client, const std::string& method,
                      const std::string& request = "");

enum class Home { kLocal, kLive };

// A fixture with the account MV, in Latin-1 and with its file ORDERS mapped, on
// either backend. The user ann has every right there.
//
// A live account is on a QmDouble, or on the server that DSLINE_TEST_QM names
// as USER:PASSWORD@HOST:PORT/ACCOUNT. The files ORDERS, NOTES, CODES, YEARS and
// BP of that account are overwritten, so run those tests one at a time.
class VantageTest : public GatewayTest {
 protected:
  void Provide(Home home);

  Vantage Open(const std::string& user = "ann") const {
    return Vantage(Session(user));
  }

  // Restarts the gateway with `settings` for the live account, in place of its
  // transaction_subroutine.
  void RestartLive(const std::string& settings);
  // Connects to the live account's server directly, as another program would.
  std::unique_ptr<multivalue::qm::Connection> Dial() const;

  void Catalog(const std::string& name, const std::string& lua) const;

  // Null with a real server.
  std::unique_ptr<QmDouble> double_;
  multivalue::qm::Settings server_;

 private:
  void FillLiveAccount() const;

  const ScratchDirectory secrets_;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_VANTAGE_FIXTURE_H_
