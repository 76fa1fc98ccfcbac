// The client of scripts/bench, for every side.

#include <string>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "tests/bench/works.h"

int main(int count, char** arguments) {
  namespace bench = dsline::bench;
  // As the gateway does.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  const std::vector<std::string> words(arguments + 1, arguments + count);
  const auto number = [&](int at) { return bench::NumberOf(words[at]); };
  if (words.size() == 3 && words[0] == "crowd") {
    bench::HoldCrowd(number(1), number(2));
    return 0;
  }
  const bool writes = words.size() == 4 && words[1] == "writer";
  if (!writes && words.size() != 10) {
    bench::Fail(
        "usage: bench_client dsline|echo|postgresql WORK FORM "
        "rpc|stream|program SALES CLIENTS CALLS WARM-UP SEED ORDERED\n"
        "       bench_client dsline|postgresql writer SALES RATE\n"
        "       bench_client crowd SESSIONS WAITERS");
  }
  const auto client_of = words[0] == "dsline" ? bench::DslineClient
                         : words[0] == "echo" ? bench::EchoClient
                                              : bench::PostgresqlClient;
  if (writes) {
    bench::KeepCalling(number(3),
                       client_of({"update", "", false, number(2)})(0));
    return 0;
  }
  bench::Measure(
      {number(5), number(6), number(7), number(8), number(9) != 0,
       words[3] == "program"},
      client_of({words[1], words[2], words[3] == "stream", number(4)}));
}
