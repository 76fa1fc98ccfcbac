#ifndef DSLINE_SQL_VALUES_DATUM_H_
#define DSLINE_SQL_VALUES_DATUM_H_

#include <sqlite3.h>

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "sql/values/number.h"

// Values as SQLite holds them.
//
// SQLite has no decimals, so a decimal travels "boxed": as text that starts
// with a byte that UTF-8 never uses, and that the collation DECIMAL orders by
// value. An integer or a real is boxed too where it meets a decimal. Dates and
// times are ISO text, booleans 0 and 1, and lists JSON.

namespace dsline::sql {

// A view of one of SQLite's values.
struct Datum {
  enum Kind { kNull, kInteger, kReal, kText, kBlob };

  static Datum Of(sqlite3_value* value);
  static Datum Text(absl::string_view text) {
    return {.kind = kText, .bytes = text};
  }

  // Makes this the result of a function or of a column.
  void GiveTo(sqlite3_context* context) const;

  // Returns the number that this is, boxed or not. Text that only spells a
  // number gives nullopt.
  std::optional<Number> ToNumber() const;

  Kind kind = kNull;
  int64_t integer = 0;
  double real = 0;
  absl::string_view bytes;
};

// An integer or a decimal that fits 64 bits, as most do. Working on these is
// much quicker than on a Number.
struct Units {
  // These return false if the value is anything else.
  bool Read(sqlite3_value* value);
  bool Unbox(absl::string_view box);
  // Sets this to `this op other`, as Calculate() would. Returns false, leaving
  // any value, where only that can tell.
  bool Apply(char op, Units other);

  int64_t count = 0;
  int scale = 0;
  Number::Kind kind = Number::kInteger;
};

// These return a view of `space`.
Datum Box(const Number& number, std::string& space);
Datum BoxUnits(Number::Kind kind, int64_t units, int scale, std::string& space);

// Returns a number that is not boxed. A decimal becomes an integer if it is
// one, and otherwise a real.
Datum Unboxed(const Number& number);

// The collation DECIMAL, as strcmp() answers. Boxed numbers come by value, and
// before all other text.
int CompareBoxed(absl::string_view a, absl::string_view b);

// Appends a key, as in backends/sort_key.h, that orders as SQLite does under
// DECIMAL. The exception is that integers and reals are not comparable with
// each other.
void AppendDatumKey(const Datum& datum, std::string& key);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_DATUM_H_
