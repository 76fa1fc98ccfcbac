#ifndef DSLINE_TESTS_BENCH_MEASURE_H_
#define DSLINE_TESTS_BENCH_MEASURE_H_

#include <cstdint>
#include <functional>
#include <random>

#include "common/status.h"
#include "tests/bench/digest.h"

namespace dsline::bench {

using Random = std::mt19937_64;

// One call of one client.
using Call = std::function<void(Random&, Digest&)>;

// Connects the client that has this number, from 0.
using Connect = std::function<Call(int client)>;

struct Load {
  int clients = 1;
  // Of each client.
  int calls = 1;
  // Untimed calls of each client before those.
  int warm_up = 0;
  // Equal seeds give equal calls.
  int seed = 1;
  // Whether the digest follows the order of the rows.
  bool ordered = false;
  // Whether each client is a process, rather than a thread.
  bool processes = false;
};

// Runs the clients, and prints the figures as a line of JSON. The clock starts
// when all are connected and warm.
void Measure(const Load& load, const Connect& connect);

// Prints "ready", and makes so many calls a second until the input ends.
void KeepCalling(int rate, const Call& call);

// A benchmark has no use for a call that failed, so these end the program.
[[noreturn]] void Fail(absl::string_view why);
void Require(const absl::Status& status);

template <typename T>
T Require(absl::StatusOr<T> result) {
  Require(result.status());
  return *std::move(result);
}

// The value of an environment variable that scripts/bench sets.
std::string Setting(const char* name);
int NumberOf(absl::string_view digits);

}  // namespace dsline::bench

#endif  // DSLINE_TESTS_BENCH_MEASURE_H_
