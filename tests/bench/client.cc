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
  if (words.size() != 9) {
    bench::Fail(
        "usage: bench_client dsline|echo|postgresql WORK FORM rpc|stream SALES "
        "CLIENTS CALLS WARM-UP SEED\n"
        "       bench_client crowd SESSIONS WAITERS");
  }
  const auto client_of = words[0] == "dsline" ? bench::DslineClient
                         : words[0] == "echo" ? bench::EchoClient
                                              : bench::PostgresqlClient;
  bench::Measure(
      {number(5), number(6), number(7), number(8)},
      client_of({words[1], words[2], words[3] == "stream", number(4)}));
}
