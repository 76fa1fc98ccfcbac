#include "tests/bench/measure.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <latch>
#include <thread>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/types/span.h"

namespace dsline::bench {
namespace {

using Clock = std::chrono::steady_clock;

struct Outcome {
  Digest digest;
  Clock::time_point start;
  Clock::time_point end;
};

Outcome Run(const Load& load, int number, const Call& call, std::latch& warm,
            absl::Span<Clock::duration> times) {
  Random random(load.seed * 1000 + number);
  Digest unused;
  for (int i = 0; i < load.warm_up; ++i) call(random, unused);
  warm.arrive_and_wait();
  Outcome outcome = {.start = Clock::now()};
  outcome.end = outcome.start;
  for (Clock::duration& time : times) {
    call(random, outcome.digest);
    const Clock::time_point now = Clock::now();
    time = now - std::exchange(outcome.end, now);
  }
  return outcome;
}

double Seconds(Clock::duration time) {
  return std::chrono::duration<double>(time).count();
}

void Print(absl::Span<const Outcome> outcomes,
           absl::Span<Clock::duration> times) {
  Outcome all = {.start = Clock::time_point::max()};
  for (const Outcome& each : outcomes) {
    all.digest.sum += each.digest.sum;
    all.digest.rows += each.digest.rows;
    all.start = std::min(all.start, each.start);
    all.end = std::max(all.end, each.end);
  }
  std::sort(times.begin(), times.end());
  const size_t calls = times.size();
  std::cout << absl::StrFormat(
                   R"({"calls": %d, "rows": %d, "digest": "%016x", )"
                   R"("seconds": %g, "p50": %g, "p99": %g})",
                   calls, all.digest.rows, all.digest.sum,
                   Seconds(all.end - all.start), Seconds(times[calls / 2]),
                   Seconds(times[calls * 99 / 100]))
            << std::endl;
}

}  // namespace

void Measure(const Load& load, const Connect& connect) {
  std::vector<Call> calls(load.clients);
  for (int i = 0; i < load.clients; ++i) calls[i] = connect(i);
  std::vector<Outcome> outcomes(load.clients);
  std::vector<Clock::duration> times(load.clients * load.calls);
  std::latch warm(load.clients);
  std::vector<std::jthread> threads(load.clients);
  for (int i = 0; i < load.clients; ++i) {
    threads[i] = std::jthread([&, i] {
      outcomes[i] = Run(load, i, calls[i], warm,
                        absl::MakeSpan(&times[i * load.calls], load.calls));
    });
  }
  threads.clear();
  Print(outcomes, absl::MakeSpan(times));
}

void Fail(absl::string_view why) {
  std::cerr << why << std::endl;
  std::_Exit(1);
}

void Require(const absl::Status& status) {
  if (!status.ok()) Fail(status.ToString());
}

std::string Setting(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) Fail(absl::StrCat(name, " is not set"));
  return value;
}

int NumberOf(absl::string_view digits) {
  int number = 0;
  if (!absl::SimpleAtoi(digits, &number))
    Fail(absl::StrCat(digits, " is no number"));
  return number;
}

}  // namespace dsline::bench
