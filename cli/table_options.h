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

// Declares the CSV options that both import commands have. Returns a function
// that reads their values, to be called when the command runs.
std::function<TableFlags()> DeclareTableOptions(Command command);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_TABLE_OPTIONS_H_
