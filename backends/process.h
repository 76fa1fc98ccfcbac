#ifndef DSLINE_BACKENDS_PROCESS_H_
#define DSLINE_BACKENDS_PROCESS_H_

#include <string>

#include "common/patience.h"

namespace dsline {

// A session as a backend sees it: one MPE process, which makes one call at a
// time. Its address is its identity.
class Process {
 public:
  virtual ~Process() = default;

  // For listings of opens and locks. Safe from any thread.
  virtual const std::string& user_name() const = 0;

  // That of the call in progress. Only for the thread that makes that call.
  virtual const Patience& patience() const = 0;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_PROCESS_H_
