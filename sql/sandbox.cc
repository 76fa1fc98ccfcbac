#include "sql/sandbox.h"

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "sql/values/numbers.h"
#include "sql/values/sums.h"

namespace dsline::sql {
namespace {

// The functions that only compute.
bool IsHarmless(absl::string_view function) {
  constexpr absl::string_view kNames =
      " -> ->> abs acos acosh asin asinh atan atan2 atanh avg ceil ceiling "
      "char coalesce concat concat_ws cos cosh count "
      "cume_dist current_date current_time current_timestamp date datetime "
      "degrees dense_rank exp first_value floor "
      "format glob group_concat hex ifnull iif instr json json_array "
      "json_array_length json_extract json_group_array "
      "json_group_object json_insert json_object json_patch json_quote "
      "json_remove json_replace json_set json_type "
      "json_valid julianday lag last_value lead length like likelihood likely "
      "ln log log10 log2 lower ltrim max min mod "
      "nth_value ntile nullif percent_rank pi pow power printf quote radians "
      "random randomblob rank replace round "
      "row_number rtrim sign sin sinh soundex sqrt strftime string_agg substr "
      "substring sum tan tanh time total trim trunc "
      "typeof unicode unixepoch unlikely upper wide_sum zeroblob ";
  return absl::StrContains(
      kNames, absl::StrCat(" ", absl::AsciiStrToLower(function), " "));
}

}  // namespace

absl::Status SqliteSandbox::Open() {
  constexpr int kStepsBetweenChecks = 20'000;
  constexpr int kLongestPattern = 1000;
  RETURN_IF_ERROR(Check(
      sqlite3_open_v2(":memory:", &connection_,
                      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr)));
  sqlite3_limit(connection_, SQLITE_LIMIT_LENGTH,
                static_cast<int>(kLargestRow));
  sqlite3_limit(connection_, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, kLongestPattern);
  // Otherwise a quoted name that is no column's would be taken for a string.
  RETURN_IF_ERROR(Check(
      sqlite3_db_config(connection_, SQLITE_DBCONFIG_DQS_DML, 0, nullptr)));
  RETURN_IF_ERROR(Check(
      sqlite3_db_config(connection_, SQLITE_DBCONFIG_DEFENSIVE, 1, nullptr)));
  const char* kept[] = {"json_each", "json_tree", nullptr};
  RETURN_IF_ERROR(Check(sqlite3_drop_modules(connection_, kept)));
  RETURN_IF_ERROR(Check(AddModule(connection_, tables_)));
  RETURN_IF_ERROR(Check(AddSums(connection_, run_)));
  RETURN_IF_ERROR(Check(sqlite3_create_collation(
      connection_, "DECIMAL", SQLITE_UTF8, nullptr,
      [](void*, int a_size, const void* a, int b_size, const void* b) {
        return CompareAsDecimals(
            absl::string_view(static_cast<const char*>(a), a_size),
            absl::string_view(static_cast<const char*>(b), b_size));
      })));
  sqlite3_progress_handler(
      connection_, kStepsBetweenChecks,
      [](void* self) {
        auto& sandbox = *static_cast<SqliteSandbox*>(self);
        sandbox.run_.error.Update(sandbox.deadline_.Check());
        return static_cast<int>(!sandbox.run_.error.ok());
      },
      this);
  sqlite3_set_authorizer(
      connection_,
      [](void* self, int action, const char* first, const char* second,
         const char* database, const char*) {
        return static_cast<SqliteSandbox*>(self)->Allows(
                   action, absl::NullSafeStringView(first),
                   absl::NullSafeStringView(second),
                   absl::NullSafeStringView(database))
                   ? SQLITE_OK
                   : SQLITE_DENY;
      },
      this);
  // Their first use declares them, which the authorizer would refuse.
  if (run_.outline.Has("JSON_EACH") || run_.outline.Has("JSON_TREE"))
    RETURN_IF_ERROR(RunTrusted("SELECT 1 FROM json_each('1'), json_tree('1')"));
  // SQLite 3.40's automatic indexes lose rows under a collation by which texts
  // of different lengths are equal, unless their Bloom filter is off.
  constexpr unsigned kBloomFilter = 0x80000;
  sqlite3_test_control(SQLITE_TESTCTRL_OPTIMIZATIONS, connection_,
                       kBloomFilter);
  return RunTrusted("PRAGMA temp_store = MEMORY");
}

absl::StatusOr<bool> SqliteSandbox::Mount(const TableName& name,
                                          TableSource& source, size_t index) {
  const auto max = static_cast<size_t>(
                       sqlite3_limit(connection_, SQLITE_LIMIT_ATTACHED, -1)) +
                   2;
  std::string schema = absl::AsciiStrToUpper(name.database);
  const bool fits = schemas_.contains(schema) || schemas_.size() < max;
  if (!fits) schema = "MAIN";
  const std::string table = fits ? name.table : name.ToString();
  if (schemas_.insert(schema).second)
    RETURN_IF_ERROR(RunTrusted("ATTACH ':memory:' AS " + QuoteName(schema)));
  mounted_[{schema, absl::AsciiStrToUpper(table)}] =
      &tables_.emplace_back(run_, deadline_, name, source, index);
  RETURN_IF_ERROR(RunTrusted(absl::StrCat(
      "CREATE VIRTUAL TABLE ", QuoteName(schema), ".", QuoteName(table),
      " USING dsline(", tables_.size() - 1, ")")));
  return fits;
}

absl::StatusOr<SqliteSandbox::Statement> SqliteSandbox::Prepare(
    const std::string& sql) {
  sqlite3_stmt* prepared = nullptr;
  const char* rest = nullptr;
  missing_.clear();
  const int code =
      sqlite3_prepare_v2(connection_, sql.c_str(), -1, &prepared, &rest);
  Statement statement(prepared);
  RETURN_IF_ERROR(Check(code));
  if (statement == nullptr || *rest != '\0')
    return InvalidArgument("give one statement at a time");
  return statement;
}

absl::StatusOr<bool> SqliteSandbox::Step(sqlite3_stmt* statement) {
  const int code = sqlite3_step(statement);
  if (code == SQLITE_ROW || code == SQLITE_DONE) return code == SQLITE_ROW;
  return Check(code);
}

absl::Status SqliteSandbox::Check(int code) {
  if (code == SQLITE_OK) return absl::OkStatus();
  RETURN_IF_ERROR(run_.error);
  if (code == SQLITE_NOMEM) return run_.budget.Exhausted();
  if (code == SQLITE_TOOBIG)
    return ResourceExhausted("a value or a row of a statement has at most ",
                             kLargestRow, " bytes");
  const absl::string_view message = sqlite3_errmsg(connection_);
  if (absl::string_view name = message;
      absl::ConsumePrefix(&name, "no such table: "))
    missing_ = std::string(name);
  return {absl::StartsWith(message, "no such table") ||
                  absl::StartsWith(message, "no such column") ||
                  absl::StrContains(message, "has no column named")
              ? absl::StatusCode::kNotFound
              : absl::StatusCode::kInvalidArgument,
          Printable(message)};
}

absl::Status SqliteSandbox::RunTrusted(const std::string& sql) {
  trusted_ = true;
  const int code =
      sqlite3_exec(connection_, sql.c_str(), nullptr, nullptr, nullptr);
  trusted_ = false;
  return Check(code);
}

bool SqliteSandbox::Allows(int action, absl::string_view first,
                           absl::string_view second,
                           absl::string_view database) {
  if (trusted_ || action == SQLITE_SELECT || action == SQLITE_RECURSIVE)
    return true;
  if (action == SQLITE_FUNCTION) return IsHarmless(second);
  const std::string name = absl::AsciiStrToUpper(first);
  const auto found = mounted_.find({absl::AsciiStrToUpper(database), name});
  if (action == SQLITE_READ) {
    // A common table expression is reported only when no column of it is used.
    return found != mounted_.end() || name == "JSON_EACH" ||
           name == "JSON_TREE" ||
           (second.empty() && !absl::StartsWith(name, "SQLITE_") &&
            !absl::StartsWith(name, "PRAGMA_"));
  }
  if (found == mounted_.end() || found->second != target_) return false;
  if (action != SQLITE_UPDATE)
    return action == SQLITE_INSERT || action == SQLITE_DELETE;
  for (int index = 0; index < std::ssize(target_->columns); ++index) {
    if (target_->columns[index].name != second) continue;
    target_->assigned.insert(index);
    return true;
  }
  return false;
}

}  // namespace dsline::sql
