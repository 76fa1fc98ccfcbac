#ifndef DSLINE_TESTS_SUPPORT_FAULTY_STORE_H_
#define DSLINE_TESTS_SUPPORT_FAULTY_STORE_H_

#include <atomic>
#include <memory>

#include "store/store.h"

namespace dsline {

// Chooses which call of a store is to fail, for tests of error handling.
struct Fault {
  // Counts a call, and fails it if its turn has come.
  absl::Status Pass();

  // How many calls are left to pass. Negative if none is to fail.
  std::atomic<int> calls_left = -1;
  // Whether every later call fails too.
  std::atomic<bool> lasting = false;
  std::atomic<bool> struck = false;
};

// Wraps `inner` so that each snapshot, read, move, write and commit first calls
// fault.Pass(). `fault` must outlive the result.
std::unique_ptr<store::Store> WithFault(std::unique_ptr<store::Store> inner,
                                        Fault& fault);

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_FAULTY_STORE_H_
