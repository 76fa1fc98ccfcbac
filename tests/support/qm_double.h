#ifndef DSLINE_TESTS_SUPPORT_QM_DOUBLE_H_
#define DSLINE_TESTS_SUPPORT_QM_DOUBLE_H_

#include <memory>
#include <string>

namespace dsline {

// A stand-in for a ScarletDME server on loopback, which follows frames captured
// from one, traps included: its successful replies carry stale statuses, its
// writes ignore locks, and a failed change of account leaves a session in
// QMSYS. In a transaction it keeps garbage for a second write of one id, and
// commits to a directory file without escaping the id. There the id FOLDER,
// which a real server would need a directory for, fails a commit half way.
//
// The user is nobody, with the password testpw1, and the account is TEST. Of
// commands it has CREATE.FILE and CATALOG. Its subroutines act as those of
// vantage_fixture.cc do.
class QmDouble {
 public:
  explicit QmDouble(int user_slots = 10);
  ~QmDouble();

  int port() const;
  int sessions() const;
  // Every command that it was asked to execute.
  std::string commands() const;
  // Ends every session, as a restart would.
  void HangUp();

 private:
  class Server;
  const std::unique_ptr<Server> server_;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_QM_DOUBLE_H_
