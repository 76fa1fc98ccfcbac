#ifndef DSLINE_CLI_CHANGE_PRINTER_H_
#define DSLINE_CLI_CHANGE_PRINTER_H_

#include <memory>
#include <ostream>

#include "absl/strings/string_view.h"
#include "dsline/v1/log_service.pb.h"

namespace dsline::cli {

// Writes the messages of a change stream as they come.
class ChangePrinter {
 public:
  virtual ~ChangePrinter() = default;

  virtual void Print(const v1::ReadChangesResponse& piece) = 0;

  // Call once, after the last message.
  virtual void Finish() {}
};

// `format` is one of:
//   json     an object on each line, as docs/log.md describes; with
//   `heartbeats`,
//            also one for each position that comes by itself
//   text     for reading: an update shows only the columns that it changed
//   summary  a table of who changed how much of what, session by session
std::unique_ptr<ChangePrinter> NewChangePrinter(absl::string_view format,
                                                bool heartbeats,
                                                std::ostream& out);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_CHANGE_PRINTER_H_
