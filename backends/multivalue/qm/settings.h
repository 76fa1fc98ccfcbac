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
  // Its name on that server, in upper case.
  std::string account;
  std::string charset = "utf-8";
  // Whose rules its dictionaries follow: "qm" or "pick".
  std::string dialect = "qm";
  // Each takes one of the server's user slots.
  int connections = 4;
  // For each answer, and for a free connection.
  absl::Duration timeout = absl::Seconds(30);
  // A catalogued copy of examples/qm/DSLINE.TXN, or empty.
  std::string transaction_subroutine;
};

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_SETTINGS_H_
