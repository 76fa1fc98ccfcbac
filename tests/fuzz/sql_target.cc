// Parses, binds and runs any text as a statement, against one small table.

#include "absl/strings/match.h"
#include "sql/statement.h"
#include "sql/syntax/parse.h"
#include "tests/fuzz/targets.h"

namespace dsline::fuzz {
namespace {

constexpr std::pair<const char*, v1::ColumnType> kFuzzColumns[] = {
    {"I", v1::COLUMN_TYPE_INTEGER}, {"PRICE", v1::COLUMN_TYPE_DECIMAL},
    {"R", v1::COLUMN_TYPE_REAL},    {"T", v1::COLUMN_TYPE_TEXT},
    {"D", v1::COLUMN_TYPE_DATE},    {"H", v1::COLUMN_TYPE_TIME}};

// Four rows: two of values, one of nulls and one of invalid data.
class FewRows final : public RowCursor {
 public:
  explicit FewRows(std::vector<size_t> columns)
      : columns_(std::move(columns)) {}

  absl::StatusOr<bool> Next() override { return ++row_ <= 4; }
  std::string Key() override { return absl::StrCat(row_); }

  absl::Status Get(size_t position, v1::Value& value) override {
    value.Clear();
    if (row_ == 4) value.mutable_invalid()->set_reason("bad");
    if (row_ > 2) return absl::OkStatus();
    const v1::ColumnType type = kFuzzColumns[columns_[position]].second;
    if (type == v1::COLUMN_TYPE_INTEGER) value.set_integer(row_);
    if (type == v1::COLUMN_TYPE_DECIMAL)
      value.set_decimal(row_ == 1 ? "-0.50" : "123456789012345678901234.56");
    if (type == v1::COLUMN_TYPE_REAL) value.set_real(row_ / 3.0);
    if (type == v1::COLUMN_TYPE_TEXT) value.set_text(row_ == 1 ? "01" : "x");
    if (type == v1::COLUMN_TYPE_DATE)
      value.set_date(row_ == 1 ? "2024-02-29" : "9999-12-31");
    if (type == v1::COLUMN_TYPE_TIME) value.set_time("23:59:59");
    return absl::OkStatus();
  }

 private:
  const std::vector<size_t> columns_;
  int row_ = 0;
};

class OneTable final : public TableSource {
 public:
  OneTable() {
    for (const auto& [name, type] : kFuzzColumns) {
      v1::Column& column = tables_[0].columns.emplace_back().column;
      column.set_name(name);
      column.set_type(type);
      column.set_scale(type == v1::COLUMN_TYPE_DECIMAL ? 2 : 0);
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }
  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t, const std::vector<size_t>& columns,
      const std::vector<Predicate>&) override {
    return std::make_unique<FewRows>(columns);
  }

 private:
  std::vector<TableInfo> tables_ = {{"B", v1::TABLE_KIND_DETAIL}};
};

// Every database has the table B, and the view V of it.
class AnyDatabase final : public sql::Databases, public sql::Sink {
 public:
  absl::StatusOr<std::vector<std::string>> List() override {
    return std::vector<std::string>{"A"};
  }
  absl::StatusOr<std::string> Identify(const std::string&) override {
    return "A";
  }
  absl::StatusOr<std::unique_ptr<TableSource>> Open(
      const std::string&, const std::vector<std::string>&) override {
    return std::make_unique<OneTable>();
  }
  absl::StatusOr<std::vector<stored::View>> FindViews(
      const std::string& name) override {
    stored::View view;
    view.set_database("A");
    view.set_name("V");
    view.set_query("SELECT I, PRICE * I AS TOTAL, D FROM A.B");
    return name.empty() || name == "V" ? std::vector{view}
                                       : std::vector<stored::View>();
  }
  bool explains_views() const override { return false; }
  absl::Status Reserve(const sql::TableName&) override {
    return absl::OkStatus();
  }
  absl::Status Change(const sql::TableName&,
                      const std::vector<RowChange>&) override {
    return absl::OkStatus();
  }

  void Start(const std::vector<v1::Column>&) override {}
  absl::Status Add(v1::Row&) override { return absl::OkStatus(); }
};

}  // namespace

std::string Sql(absl::string_view input) {
  const absl::StatusOr<sql::Statement> statement = sql::Parse(input);
  if (!statement.ok()) return Blame(statement.status());
  int checks = 0;
  const Deadline deadline{absl::InfiniteFuture(), [&] {
                            return ++checks < 50 ? absl::OkStatus()
                                                 : ResourceExhausted("enough");
                          }};
  AnyDatabase databases;
  const Shares::Holder unlimited{};
  const sql::Job job{*statement,
                     databases,
                     deadline,
                     {.memory = 8 << 20, .directory = "/tmp"},
                     unlimited};
  v1::ExecuteSqlRequest request;
  if (!statement->parameters.empty())
    request.add_parameters()->set_decimal("1.5");
  absl::Status status = sql::Describe(job).status();
  if (status.ok() && statement->has_plan())
    status = sql::Execute(job, request, databases).status();
  if (statement->kind == sql::Statement::kCreateView)
    status = sql::DefineView(job).status();
  // Only SQLite words a syntax error so, and it reads only what the binder
  // wrote.
  if (absl::StartsWith(status.message(), "near "))
    return std::string(status.message());
  return Blame(status);
}

}  // namespace dsline::fuzz
