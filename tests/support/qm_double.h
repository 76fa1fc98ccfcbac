#ifndef DSLINE_TESTS_SUPPORT_QM_DOUBLE_H_
#define DSLINE_TESTS_SUPPORT_QM_DOUBLE_H_

#include <memory>
#include <string>

namespace dsline {

// A stand-in, on loopback, for a server of ScarletDME (the open-source QM, a
// MultiValue system). The double follows frames captured from a real server,
// including its traps. Successful replies carry stale statuses, writes ignore
// locks, and a failed change of account leaves the session in QMSYS. In a
// transaction, a second write of one id stores garbage, and a commit to a
// directory file does not escape the id. In such a file the id READ.ONLY, or an
// id with a slash (other than "../FILE/ID"), makes a commit fail half way.
//
// The user is "nobody", with the password testpw1, and the account is TEST. The
// only commands are CREATE.FILE and CATALOG. The subroutines behave like those
// in vantage_fixture.cc.
class QmDouble {
 public:
  explicit QmDouble(int user_slots = 10);
  ~QmDouble();

  int port() const;
  int sessions() const;
  // Returns every command that the server was asked to execute.
  std::string commands() const;
  // Ends every session, as a restart would.
  void HangUp();

 private:
  class Server;
  const std::unique_ptr<Server> server_;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_QM_DOUBLE_H_
