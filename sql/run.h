#ifndef DSLINE_SQL_RUN_H_
#define DSLINE_SQL_RUN_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "backends/table.h"
#include "common/deadline.h"
#include "sql/budget.h"
#include "sql/values/number.h"

namespace dsline::sql {

struct Table;

// A whole expression of arithmetic, in postfix order. One call from SQLite
// computes all of it.
struct Calculation {
  struct Step {
    // An operator of Calculate(), or one of these two, which add an operand.
    static constexpr char kNextArgument = 'a';
    static constexpr char kConstant = 'c';

    char op;
    Number constant;
  };

  std::vector<Step> steps;
  bool boxes_result = false;
};

// The state that all the code for one run of a statement shares.
struct Run {
  // Keeps the first warning about each subject.
  void Warn(const std::string& subject, absl::FunctionRef<std::string()> text) {
    if (!warnings.contains(subject)) warnings.emplace(subject, text());
  }

  // Counts memory that lasts as long as the run.
  absl::Status Hold(size_t bytes) {
    if (!budget.Take(bytes)) return budget.Exhausted();
    held_bytes += bytes;
    return absl::OkStatus();
  }

  Run(Budget& its_budget, const Deadline& its_deadline)
      : budget(its_budget), deadline(its_deadline) {}
  Run(const Run&) = delete;
  ~Run() { budget.Return(held_bytes); }

  Budget& budget;
  const Deadline& deadline;

  // The text that SQLite runs refers to these by number.
  std::vector<Calculation> calculations;
  std::vector<const ColumnInfo*> date_columns;
  // Every reference to a table.
  std::vector<Table*> tables;
  // Whether SQLite may have to tell rows apart, as for an OR or a RIGHT JOIN.
  bool needs_row_keys = false;

  // SQLite's callbacks cannot return a Status, so they leave it here.
  absl::Status error;
  std::map<std::string, std::string> warnings;
  // The first warning that a stored value was not valid for its type.
  std::string invalid_data;
  // Set while the conditions of a statement that writes values are being bound.
  bool binding_conditions = false;
  // While a conjunct that compares one column with constants is being bound,
  // the number of those comparisons.
  int binding_plain_tests = 0;
  // Columns whose data was read, other than by such conditions, in a form that
  // must not be written: invalid data as NULL, and several values as JSON.
  std::string read_as_null;
  std::string read_as_json;
  // How many rows the loop that moved last should give in all. A loop inside it
  // makes a lookup for each.
  double expected_rows = 1;
  // The bytes that all KeyedRows hold in memory.
  size_t keyed_bytes = 0;
  size_t held_bytes = 0;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_RUN_H_
