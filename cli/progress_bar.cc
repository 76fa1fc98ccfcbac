#include "cli/progress_bar.h"

#include <unistd.h>

#include <iostream>

#include "absl/strings/str_format.h"

namespace dsline::cli {

void ProgressBar::Show(absl::string_view stage, int64_t done, int64_t total) {
  constexpr int kWidth = 40;
  const int64_t percent = done >= total ? 100 : 100 * done / total;
  Draw(absl::StrFormat("%s [%-*s] %3d%%", stage, kWidth,
                       std::string(percent * kWidth / 100, '#'), percent));
}

void ProgressBar::ShowBytes(absl::string_view stage, int64_t bytes) {
  Draw(absl::StrFormat("%s: %.1f MB", stage, static_cast<double>(bytes) / 1e6));
}

void ProgressBar::Draw(const std::string& line) {
  if (line == shown_ || isatty(STDERR_FILENO) == 0) return;
  std::cerr << '\r' << std::string(shown_.size(), ' ') << '\r' << line
            << std::flush;
  shown_ = line;
}

}  // namespace dsline::cli
