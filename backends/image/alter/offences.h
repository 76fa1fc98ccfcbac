#ifndef DSLINE_BACKENDS_IMAGE_ALTER_OFFENCES_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_OFFENCES_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace dsline::image {

// Counts the entries that stand in the way of an alteration, by fault, and
// keeps the first few of each.
class Offences {
 public:
  struct Fault {
    // What is wrong with the entries, such as "SALES.PRICE does not fit I1".
    std::string what;
    // What the user can do about it.
    std::string cure;
    bool allowed = false;
  };

  // Gives a number for Add().
  int Declare(Fault fault);
  void Add(int fault, int32_t record,
           absl::FunctionRef<std::string()> show_value);
  void AddAll(int fault, int64_t entries) { faults_[fault].entries += entries; }

  // Fails with FAILED_PRECONDITION, naming every fault that was met and is not
  // allowed.
  absl::Status Check() const;
  // A line for each allowed one that was met.
  std::vector<std::string> Losses() const;

 private:
  struct Tally {
    std::string ToString() const;

    Fault fault;
    int64_t entries = 0;
    std::vector<std::string> examples;
  };

  std::vector<Tally> faults_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_OFFENCES_H_
