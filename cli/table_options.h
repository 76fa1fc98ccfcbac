#ifndef DSLINE_CLI_TABLE_OPTIONS_H_
#define DSLINE_CLI_TABLE_OPTIONS_H_

#include <functional>

#include "cli/command.h"
#include "common/csv/options.h"

namespace dsline::cli {

struct TableFlags {
  TableOptions options;
  // Whether values are as stored, with no overlay or conversion applied.
  bool internal = false;
};

// Declares the options for CSV that both import commands have, and returns what
// reads them once the command runs.
std::function<TableFlags()> DeclareTableOptions(Command command);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_TABLE_OPTIONS_H_
