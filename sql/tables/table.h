#ifndef DSLINE_SQL_TABLES_TABLE_H_
#define DSLINE_SQL_TABLES_TABLE_H_

#include <sqlite3.h>

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "sql/run.h"
#include "sql/tables/keyed_rows.h"
#include "sql/tables/stored_table.h"

namespace dsline::sql {

// One reference to a stored table, as the virtual table that SQLite reads. Its
// columns are only those that the statement uses, and each is named c0, c1 and
// so on.
struct Table {
  // What a column of the virtual table gives.
  enum Form {
    // A stored column's value, as sql/values/datum.h describes.
    kPlain,
    // The same, but any number is boxed, and so is text that spells one.
    kBoxed,
    // Like kPlain, for a column that goes straight to the result: invalid data
    // arrives unchanged.
    kShown,
    // The whole stored value, which only ReadResult() can open.
    kSealed,
    // Like kPlain, but in a folded row (see RowFolder) the total of its rows.
    kTotal,
    // The rest are of the row, and of no column. The weight is how many rows
    // have been folded into it.
    kWeight,
    kKey,
    kRowId,
  };

  struct Use {
    // Null for a form that is of the row.
    const StoredTable::Column* column;
    Form form;
    // As Run::binding_conditions was.
    bool in_condition = false;
    // If not 0, the statement has it only in this many comparisons with
    // constants, which a row must all pass.
    int plain_tests = 0;
  };

  // A comparison of a column with a value that SQLite hands to the cursor.
  struct Test {
    enum Collation { kBinary, kNoCase, kRightTrim };

    // Whether the rows that are kept in a hash table are filed by this column.
    bool is_hash_key() const {
      return !literal && comparison == Comparison::kEqual;
    }

    int use;
    Comparison comparison;
    // Whether the value is the same at every lookup.
    bool literal = false;
    // Whether the operator is IS.
    bool matches_null = false;
    Collation collation = kBinary;
    bool for_backend = true;
  };

  struct GroupKey {
    int use;
    bool descending;
  };

  // One way of reading the table that has been offered to SQLite.
  struct Plan {
    std::vector<Test> tests;
    // The uses that SQLite may ask for.
    std::vector<int> needed;
    // The backend's columns to read, and each use's place among them.
    std::vector<size_t> sources;
    std::vector<size_t> places;
    // The order that SQLite has been promised, if any.
    std::vector<GroupKey> group_keys;

    // Lookups go to the backend until they have cost as much as `patience`. The
    // rows are then read once and kept. So no run costs much more than the
    // better of the two ways, however wrong the estimates were.
    double patience = 0;
    double spent = 0;
    std::unique_ptr<KeyedRows> kept;

    // The rows that one lookup should give, and the lookups that the loops
    // around it should make and have made.
    double rows = 0;
    double expected_lookups = 0;
    double lookups = 0;
  };

  // Returns the SQL for that column of the virtual table.
  std::string Refer(const StoredTable::Column* column, Form form);
  // Such as SHOP.CUSTOMER.CREDIT.
  std::string NameOf(const Use& use) const;
  // Whether the use gives boxed numbers.
  static bool IsBoxed(const Use& use);

  Run& run;
  StoredTable& stored;
  std::string sql_name;
  // The first is the primary key, by which SQLite tells rows apart.
  std::vector<Use> uses = {{nullptr, kKey}};
  std::deque<Plan> plans;
  // For each use that has been sampled, its AppendDatumKey() in each row of the
  // sample.
  std::map<int, std::vector<std::string>> samples;
  // The statement's conditions on this table alone that SQLite will not hand
  // over, and the share of rows that pass them.
  std::vector<std::string> filters;
  double filtered_share = 1;
  // Rows may be folded if aggregates use kWeight or kTotal, and nothing else
  // depends on the number of rows.
  bool has_weighted_aggregates = false;
  bool needs_each_row = false;
  // While this is set, SQLite reads only the sample.
  bool sampling = false;
};

// Costs, where reading one row of a scan costs 1.
inline constexpr double kCostOfRequest = 25;
inline constexpr double kCostOfFoundRow = 10;

// Answers SQLite's xBestIndex, with a new plan's index as idxNum. Defined in
// planner.cc.
absl::Status OfferPlan(Table& table, sqlite3_index_info& question);

// Makes `table` visible under its sql_name. Defined in module.cc.
int AddModule(sqlite3* connection, Table& table);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_TABLE_H_
