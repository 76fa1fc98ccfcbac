#ifndef DSLINE_CLI_SQL_PROMPT_H_
#define DSLINE_CLI_SQL_PROMPT_H_

#include "cli/sql/statement_runner.h"

namespace dsline::cli {

// Reads statements from the terminal, with history and completion, and runs
// them until the input ends.
void RunSqlPrompt(StatementRunner& runner);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_SQL_PROMPT_H_
