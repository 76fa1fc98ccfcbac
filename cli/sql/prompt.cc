#include "cli/sql/prompt.h"

#include <editline/readline.h>

#include <clocale>
#include <cstdlib>
#include <cstring>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "cli/line_editor.h"
#include "cli/terminal.h"
#include "common/text/text.h"
#include "common/variables.h"
#include "sql/syntax/tokens.h"

namespace dsline::cli {
namespace {

constexpr char kPromptHelp[] =
    R"(End each statement with ;  Tab completes a name, with its quotes.
  tables           List the tables and views that you may read
  describe TABLE   List a table's columns
  help             Show this
  quit             Leave, as Ctrl-D does
The prompt is sql*> while a transaction is open. Ctrl-C cancels a statement.)";

// The names that Tab can complete. They are fetched when first needed.
class Completer {
 public:
  explicit Completer(const StatementRunner& runner) : runner_(runner) {}

  void Forget() { names_.clear(); }

  // Returns the names that start as `word` does, each as a statement must spell
  // it.
  std::vector<std::string> Matching(absl::string_view word) {
    if (names_.empty()) {
      const auto rows = runner_.Fetch(
          "SELECT table_schema, table_name, column_name FROM "
          "information_schema.columns");
      for (const auto& row :
           rows.value_or(std::vector<std::vector<std::string>>()))
        names_.insert(row.begin(), row.end());
    }
    std::vector<std::string> matches;
    for (const std::string& name : names_) {
      if (!absl::StartsWithIgnoreCase(name, absl::StripPrefix(word, "\"")) ||
          Printable(name) != name)
        continue;
      matches.push_back(absl::StartsWith(word, "\"") ? sql::QuoteName(name)
                                                     : sql::SpellName(name));
    }
    return matches;
  }

 private:
  const StatementRunner& runner_;
  std::set<std::string> names_;
};

// libedit's callback takes no argument of ours.
Completer* completer = nullptr;

// Returns what is to replace the word, and then the matches, for libedit to
// free.
char** Complete(const char* word, int, int) {
  rl_attempted_completion_over = 1;
  rl_completion_append_character = '\0';
  const std::vector<std::string> matches = completer->Matching(word);
  if (matches.empty()) return nullptr;
  absl::string_view shared = matches[0];
  for (const std::string& match : matches)
    shared = shared.substr(0, std::mismatch(shared.begin(), shared.end(),
                                            match.begin(), match.end())
                                      .first -
                                  shared.begin());
  auto** list =
      static_cast<char**>(std::calloc(matches.size() + 2, sizeof(char*)));
  if (list == nullptr) return nullptr;
  list[0] = shared.size() < std::strlen(word)
                ? strdup(word)
                : strndup(shared.data(), shared.size());
  for (size_t index = 0; index < matches.size(); ++index)
    list[index + 1] = strdup(matches[index].c_str());
  return list;
}

std::string QuoteText(absl::string_view text) {
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", "''"}}), "'");
}

// Returns the query that one of the prompt's own commands stands for, or
// nothing.
std::string QueryForCommand(const std::vector<sql::Token>& words) {
  if (words.size() == 1 && words[0].Is("TABLES"))
    return "SELECT table_schema, table_name, coalesce(native_type, table_type) "
           "AS kind FROM information_schema.tables ORDER BY 1, 2";
  if ((words.size() != 2 && words.size() != 4) || !words[0].Is("DESCRIBE"))
    return "";
  // ORDERS can stand for ORDERS.PUB.SYS.
  const std::string database =
      words.size() == 2 ? "" : absl::AsciiStrToUpper(words[1].Name()) + ".";
  return absl::StrCat(
      "SELECT table_schema, column_name, data_type, numeric_scale, native_type "
      "FROM information_schema.columns WHERE table_name = ",
      QuoteText(words.back().Name()),
      " COLLATE NOCASE AND instr(table_schema || '.', ", QuoteText(database),
      ") = 1");
}

}  // namespace

void RunSqlPrompt(StatementRunner& runner) {
  Completer names(runner);
  completer = &names;
  rl_attempted_completion_function = Complete;
  rl_basic_word_break_characters = " \t\n(),;.=<>+*|'";
  const LineEditor editor(".dsline_sql_history");
  const auto run = [&](const std::string& statement) {
    if (const absl::Status status = runner.Run(statement); !status.ok())
      Remark(status.message());
  };
  Remark(
      "End each statement with ; and leave with Ctrl-D. For more, type help.");
  for (std::string text;;) {
    const char* prompt = !text.empty()             ? "...> "
                         : runner.in_transaction() ? "sql*> "
                                                   : "sql> ";
    const std::optional<std::string> line = editor.Read(prompt);
    if (!line) break;
    std::vector<sql::Token> words =
        text.empty() ? sql::Tokenize(*line) : std::vector<sql::Token>();
    if (!words.empty() && words.back().Is(";")) words.pop_back();
    if (words.size() == 1 && words[0].IsAny({"QUIT", "EXIT"})) break;
    if (words.size() == 1 && words[0].Is("HELP")) {
      Print(kPromptHelp);
    } else if (const std::string query = QueryForCommand(words);
               !query.empty()) {
      run(query);
    } else {
      absl::StrAppend(&text, *line, "\n");
    }
    for (const std::string& statement : TakeStatements(text)) {
      editor.Remember(statement + ";");
      run(statement);
      if (sql::Tokenize(statement)[0].IsAny({"CREATE", "DROP"})) names.Forget();
    }
  }
  completer = nullptr;
}

}  // namespace dsline::cli
