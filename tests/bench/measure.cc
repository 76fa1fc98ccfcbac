#include "tests/bench/measure.h"

#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <iostream>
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

// Zeroed memory that child processes share, and that is never freed.
template <typename T>
absl::Span<T> Shared(size_t count) {
  void* const memory = mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (memory == MAP_FAILED) Fail("there is no memory for the figures");
  return {static_cast<T*>(memory), count};
}

void InProcesses(int count, const std::function<void(int)>& run) {
  for (int i = 0; i < count; ++i) {
    const pid_t child = fork();
    if (child < 0) Fail("cannot fork");
    if (child > 0) continue;
    // Otherwise one that fails would leave the others at the barrier.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    run(i);
    std::_Exit(0);
  }
  for (int status = 0; wait(&status) > 0;) {
    if (status != 0) Fail("a client failed");
  }
}

Outcome Run(const Load& load, int number, const Call& call,
            pthread_barrier_t& warm, absl::Span<Clock::duration> times) {
  Random random(load.seed * 1000 + number);
  Digest unused;
  for (int i = 0; i < load.warm_up; ++i) call(random, unused);
  pthread_barrier_wait(&warm);
  Outcome outcome = {.digest = {load.ordered}, .start = Clock::now()};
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
  const auto outcomes = Shared<Outcome>(load.clients);
  const auto times = Shared<Clock::duration>(load.clients * load.calls);
  pthread_barrier_t& barrier = Shared<pthread_barrier_t>(1)[0];
  pthread_barrierattr_t among_processes;
  pthread_barrierattr_init(&among_processes);
  pthread_barrierattr_setpshared(&among_processes, PTHREAD_PROCESS_SHARED);
  pthread_barrier_init(&barrier, &among_processes, load.clients);
  const auto run = [&](int i) {
    const Call call = connect(i);
    outcomes[i] =
        Run(load, i, call, barrier, times.subspan(i * load.calls, load.calls));
    // Nobody signs out while others are on the clock.
    pthread_barrier_wait(&barrier);
  };
  if (load.processes) {
    InProcesses(load.clients, run);
  } else {
    std::vector<std::jthread> threads(load.clients);
    for (int i = 0; i < load.clients; ++i) threads[i] = std::jthread(run, i);
  }
  Print(outcomes, times);
}

void KeepCalling(int rate, const Call& call) {
  Random random(0);
  Digest unused;
  std::cout << "ready" << std::endl;
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
  for (Clock::time_point due = Clock::now(); poll(&input, 1, 0) == 0;) {
    call(random, unused);
    due += Clock::duration(std::chrono::seconds(1)) / rate;
    std::this_thread::sleep_until(due);
  }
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
