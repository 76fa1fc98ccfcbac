#ifndef DSLINE_SQL_FUNCTIONS_CALL_H_
#define DSLINE_SQL_FUNCTIONS_CALL_H_

#include <sqlite3.h>

#include <new>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "sql/run.h"
#include "sql/values/datum.h"

// The functions that the binder's output calls. Statements cannot name them:
// sql/binding/functions.cc has the names that users write.

namespace dsline::sql {

// One call that SQLite makes of a function. The result is null unless one is
// given.
class Call {
 public:
  Call(sqlite3_context* context, int count, sqlite3_value** arguments, Run& run)
      : context_(context), arguments_(arguments, count), run_(run) {}

  Run& run() const { return run_; }
  sqlite3_context* context() const { return context_; }
  size_t size() const { return arguments_.size(); }
  sqlite3_value* argument(size_t index) const { return arguments_[index]; }
  Datum operator[](size_t index) const { return Datum::Of(arguments_[index]); }

  // Returns the argument as an operand of arithmetic. As in SQLite, text counts
  // as the number that it starts with, or else as zero. The statement then gets
  // a warning.
  Number NumberAt(size_t index) const;

  // These return OK, so that a function can end with one.
  absl::Status Give(const Datum& datum) const {
    datum.GiveTo(context_);
    return absl::OkStatus();
  }
  absl::Status GiveText(absl::string_view text) const {
    return Give(Datum::Text(text));
  }
  absl::Status GiveInteger(int64_t integer) const {
    return Give({Datum::kInteger, integer});
  }
  absl::Status GiveBoxed(const Number& number) const {
    std::string space;
    return Give(Box(number, space));
  }
  absl::Status GiveUnchanged() const {
    sqlite3_result_value(context_, arguments_[0]);
    return absl::OkStatus();
  }

  // Runs `body`, and tells SQLite if it fails. No exception may pass through
  // SQLite's frames.
  template <typename Body>
  void Perform(Body body) {
    try {
      const absl::Status status = body(*this);
      if (status.ok()) return;
      run_.error.Update(status);
      sqlite3_result_error_code(context_, SQLITE_ERROR);
    } catch (const std::bad_alloc&) {
      run_.budget.NoteFailedAllocation();
      sqlite3_result_error_nomem(context_);
    }
  }

 private:
  sqlite3_context* const context_;
  const absl::Span<sqlite3_value* const> arguments_;
  Run& run_;
};

struct ScalarFunction {
  const char* name;
  absl::Status (*body)(Call&);
  // Whether the result is null if any argument is.
  bool strict = true;
};

// Each is defined in the file of its name.
absl::Span<const ScalarFunction> ConversionFunctions();
absl::Span<const ScalarFunction> DateFunctions();
absl::Span<const ScalarFunction> NumberFunctions();
int AddAggregates(sqlite3* connection, Run& run);

// Adds all of them, and the collation DECIMAL. Returns SQLite's result code.
int AddFunctions(sqlite3* connection, Run& run);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_FUNCTIONS_CALL_H_
