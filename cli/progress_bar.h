#ifndef DSLINE_CLI_PROGRESS_BAR_H_
#define DSLINE_CLI_PROGRESS_BAR_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline::cli {

// Shows progress on one line of standard error, which the destructor erases.
// Shows nothing unless standard error is a terminal.
class ProgressBar {
 public:
  ProgressBar() = default;
  ~ProgressBar() { Draw(""); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void Show(absl::string_view stage, int64_t done, int64_t total);
  // For work whose end is not known.
  void ShowBytes(absl::string_view stage, int64_t bytes);
  void Erase() { Draw(""); }

 private:
  void Draw(const std::string& line);

  std::string shown_;
};

}  // namespace dsline::cli

#endif  // DSLINE_CLI_PROGRESS_BAR_H_
