#ifndef DSLINE_BACKENDS_MULTIVALUE_QM_SETTINGS_H_
#define DSLINE_BACKENDS_MULTIVALUE_QM_SETTINGS_H_

#include <string>

#include "absl/time/time.h"

namespace dsline::multivalue::qm {

// How to reach one account on an OpenQM or ScarletDME server.
struct Settings {
  std::string host;
  int port = 4243;
  std::string user;
  std::string password;
  // The account's name on that server, in upper case.
  std::string account;
  std::string charset = "utf-8";
  // The dialect of the account's dictionaries: "qm" or "pick".
  std::string dialect = "qm";
  // The most connections to open. Each takes one of the server's user slots.
  int connections = 4;
  // How long to wait for each answer, and for a free connection.
  absl::Duration timeout = absl::Seconds(30);
  // The name under which examples/qm/DSLINE.TXN is catalogued on the server, or
  // empty if it is not.
  std::string transaction_subroutine;
};

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_SETTINGS_H_
