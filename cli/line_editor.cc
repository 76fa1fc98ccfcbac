#include "cli/line_editor.h"

#include <editline/readline.h>

#include <clocale>
#include <cstdlib>
#include <memory>

#include "common/variables.h"

namespace dsline::cli {

LineEditor::LineEditor(const std::string& history_file) {
  constexpr int kLinesOfHistory = 1000;
  static_cast<void>(std::setlocale(LC_CTYPE, ""));
  // libedit's handlers pass each signal on to the whole process group.
  rl_catch_signals = 0;
  using_history();
  stifle_history(kLinesOfHistory);
  if (const std::optional<std::string> home = Variable("HOME")) {
    history_path_ = *home + "/" + history_file;
    read_history(history_path_.c_str());
  }
}

std::optional<std::string> LineEditor::Read(const char* prompt) const {
  const std::unique_ptr<char, decltype(&std::free)> line(readline(prompt),
                                                         std::free);
  if (line == nullptr) return std::nullopt;
  return line.get();
}

void LineEditor::Remember(const std::string& line) const {
  add_history(line.c_str());
  if (!history_path_.empty()) write_history(history_path_.c_str());
}

}  // namespace dsline::cli
