#ifndef DSLINE_TESTS_BENCH_WORKS_H_
#define DSLINE_TESTS_BENCH_WORKS_H_

#include <string>

#include "tests/bench/measure.h"

namespace dsline::bench {

constexpr int kKeysInACall = 100;
// The report's filter passes about half of the entries.
constexpr int kLeastQuantity = 21;

struct Work {
  // The key of a table in dsline_works.cc or postgresql_works.cc.
  std::string name;
  // How entries are asked for: rows, columns or raw. For sql, "with" puts the
  // query inside a WITH.
  std::string form;
  // Whether dsline is called on a DbStream, and not by an RPC for each call.
  bool stream = false;
  // How many entries SALES was loaded with.
  int sales = 0;
};

// The query, as the work's form would have it.
inline std::string InForm(const Work& work, absl::string_view query) {
  if (work.form != "with") return std::string(query);
  return absl::StrCat("WITH report (part, sales, pieces, money) AS (", query,
                      ") SELECT * FROM report");
}

// These find their server by DSLINE_ADDRESS, and dsline's also needs
// DSLINE_USER and DSLINE_PASSWORD.
Connect DslineClient(const Work& work);
Connect EchoClient(const Work& work);
// This by BENCH_POSTGRESQL.
Connect PostgresqlClient(const Work& work);

// Opens `sessions` sessions, of which `waiters` wait for a lock that another
// holds, and prints "ready". At the end of its input it frees the lock, and
// fails unless each waiter gets it then and not before.
void HoldCrowd(int sessions, int waiters);

}  // namespace dsline::bench

#endif  // DSLINE_TESTS_BENCH_WORKS_H_
