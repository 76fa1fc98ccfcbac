#ifndef DSLINE_CLI_LINE_EDITOR_H_
#define DSLINE_CLI_LINE_EDITOR_H_

#include <optional>
#include <string>

namespace dsline::cli {

// Reads lines from the terminal, with editing and a history that lasts. Only
// one may exist at a time.
class LineEditor {
 public:
  // `history_file` is a name in the user's home directory.
  explicit LineEditor(const std::string& history_file);

  // Returns nullopt at the end of the input.
  std::optional<std::string> Read(const char* prompt) const;
  void Remember(const std::string& line) const;

 private:
  // Empty if there is no home directory.
  std::string history_path_;
};

}  // namespace dsline::cli

#endif  // DSLINE_CLI_LINE_EDITOR_H_
