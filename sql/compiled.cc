#include "sql/compiled.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "sql/values/values.h"

namespace dsline::sql {

absl::StatusOr<Table*> Compiled::Mount(const TableName& name) {
  std::vector<std::string> wanted;
  for (size_t at = 0; at < job_.outline.tokens().size(); ++at) {
    const std::optional<TableName> pair = job_.outline.PairAt(at);
    if (pair && absl::EqualsIgnoreCase(pair->database, name.database))
      wanted.push_back(pair->table);
  }
  ASSIGN_OR_RETURN(TableSource * source,
                   job_.databases.Open(name.database, wanted));
  ASSIGN_OR_RETURN(
      const size_t index,
      At(Printable(name.database),
         FindByName(source->tables(), name.table, "readable table")));
  for (const std::string& other : wanted) {
    if (!absl::EqualsIgnoreCase(other, name.table) ||
        FindByName(source->tables(), other, "").value_or(index) == index)
      continue;
    return InvalidArgument("one statement cannot tell ", Quote(other), " from ",
                           Quote(name.table));
  }
  ASSIGN_OR_RETURN(const bool kept_name, sandbox_.Mount(name, *source, index));
  if (!kept_name) {
    ASSIGN_OR_RETURN(renamed_, Outline::Of(WithJoinedName(outline(), name)));
  }
  Table& table = sandbox_.tables().back();
  for (const Table::Column& column : table.columns) {
    if (column.type.type() == v1::COLUMN_TYPE_DECIMAL && !column.type.list())
      decimals_.names.insert(absl::AsciiStrToUpper(column.name));
  }
  return &table;
}

absl::Status Compiled::MountMissing() {
  constexpr size_t kMaxTables = 256;
  if (sandbox_.tables().size() == kMaxTables)
    return ResourceExhausted("a statement names at most ", kMaxTables,
                             " tables");
  RETURN_IF_ERROR(job_.deadline.Check());
  for (size_t at = 0; at < outline().tokens().size(); ++at) {
    const std::optional<TableName> pair = outline().PairAt(at);
    if (pair && pair->ToString() == sandbox_.missing())
      return Mount(*pair).status();
  }
  return NotFound("there is no table ", Quote(sandbox_.missing()),
                  "; tables are named DATABASE.TABLE");
}

absl::Status Compiled::Resolve() {
  RETURN_IF_ERROR(sandbox_.Open());
  if (job_.outline.kind() == Outline::kChange) {
    ASSIGN_OR_RETURN(target_, Mount(job_.outline.target()));
    sandbox_.AllowChanges(*target_);
  }
  // Only SQLite knows which names are those of tables.
  absl::StatusOr<SqliteSandbox::Statement> plain =
      sandbox_.Prepare(outline().text());
  while (!plain.ok() && !sandbox_.missing().empty()) {
    RETURN_IF_ERROR(MountMissing());
    plain = sandbox_.Prepare(outline().text());
  }
  RETURN_IF_ERROR(plain.status());
  for (int index = 1; index <= sqlite3_bind_parameter_count(plain->get());
       ++index) {
    parameters_.emplace_back(Printable(absl::NullSafeStringView(
        sqlite3_bind_parameter_name(plain->get(), index))));
  }
  DescribeColumns(plain->get());
  statement_ = *std::move(plain);
  return absl::OkStatus();
}

void Compiled::DescribeColumns(sqlite3_stmt* plain) {
  const int count = sqlite3_column_count(plain);
  const std::string text = ForTyping(outline(), decimals_);
  const SqliteSandbox::Statement typing =
      count > 0 && text != outline().text()
          ? sandbox_.Prepare(text).value_or(nullptr)
          : nullptr;
  for (int index = 0; index < count; ++index) {
    const v1::Column* direct =
        DeclaredColumn(sqlite3_column_decltype(plain, index), run_);
    const v1::Column* type =
        direct == nullptr && typing != nullptr
            ? DeclaredColumn(sqlite3_column_decltype(typing.get(), index), run_)
            : direct;
    v1::Column& column = columns_.emplace_back();
    column.set_name(std::string(
        absl::NullSafeStringView(sqlite3_column_name(plain, index))));
    column.set_type(type == nullptr ? v1::COLUMN_TYPE_ANY
                    : type->list()  ? v1::COLUMN_TYPE_TEXT
                                    : type->type());
    if (type != nullptr) column.set_scale(type->scale());
    if (direct != nullptr) column.set_native_type(direct->native_type());
  }
}

absl::StatusOr<std::vector<std::string>> Compiled::Explain() {
  constexpr absl::string_view kNoise = " VIRTUAL TABLE INDEX ";
  ASSIGN_OR_RETURN(const auto plan,
                   sandbox_.Prepare("EXPLAIN QUERY PLAN " + outline().text()));
  std::vector<std::string> lines;
  std::map<int, size_t> indents;
  while (true) {
    ASSIGN_OR_RETURN(const bool found, sandbox_.Step(plan.get()));
    if (!found) return lines;
    const size_t indent = indents[sqlite3_column_int(plan.get(), 1)];
    indents[sqlite3_column_int(plan.get(), 0)] = indent + 2;
    std::string line = Printable(absl::NullSafeStringView(
        reinterpret_cast<const char*>(sqlite3_column_text(plan.get(), 3))));
    if (const size_t at = line.find(std::string(kNoise));
        at != std::string::npos && absl::StartsWith(line, "SCAN ")) {
      line = absl::StrCat("READ", line.substr(4, at - 4), ": ",
                          line.substr(line.find(':', at) + 1));
    }
    lines.push_back(std::string(indent, ' ') + line);
  }
}

absl::StatusOr<std::vector<const v1::Value*>> Compiled::ValuesFor(
    const v1::ExecuteSqlRequest& request) const {
  if (request.parameters_size() > std::ssize(parameters_)) {
    return InvalidArgument("the statement has ", parameters_.size(),
                           " parameters, and ", request.parameters_size(),
                           " were given");
  }
  std::vector<const v1::Value*> values(parameters_.size());
  for (int index = 0; index < request.parameters_size(); ++index)
    values[index] = &request.parameters(index);
  for (const v1::NamedValue& named : request.named_parameters()) {
    bool used = false;
    for (size_t index = 0; index < values.size(); ++index) {
      if (parameters_[index].empty() ||
          parameters_[index].substr(1) != named.name())
        continue;
      values[index] = &named.value();
      used = true;
    }
    if (!used)
      return InvalidArgument("the statement has no parameter ",
                             Quote(named.name()));
  }
  for (size_t index = 0; index < values.size(); ++index) {
    if (values[index] != nullptr) continue;
    return InvalidArgument("parameter ",
                           parameters_[index].empty() ? absl::StrCat(index + 1)
                                                      : parameters_[index],
                           " has no value");
  }
  return values;
}

void Compiled::FindWideParameters(const std::vector<const v1::Value*>& values) {
  // A plain ? has the number after the highest so far.
  size_t highest = 0;
  for (size_t at = 0; at < outline().tokens().size(); ++at) {
    const Token& token = outline()[at];
    if (token.kind != Token::kParameter) continue;
    size_t number = highest + 1;
    if (token.text != "?" &&
        !(token.text[0] == '?' &&
          absl::SimpleAtoi(token.text.substr(1), &number))) {
      number = sqlite3_bind_parameter_index(statement_.get(),
                                            std::string(token.text).c_str());
    }
    highest = std::max(highest, number);
    if (number - 1 < values.size() && IsWide(*values[number - 1]))
      decimals_.wide_parameters.insert(at);
  }
}

absl::Status Compiled::Start(const v1::ExecuteSqlRequest& request) {
  ASSIGN_OR_RETURN(const auto values, ValuesFor(request));
  FindWideParameters(values);
  run_.needs_wide =
      !run_.wide && (!decimals_.wide_parameters.empty() ||
                     (!decimals_.names.empty() && HasWideLiteral(outline())));
  if (run_.needs_wide) return Aborted("a wide number");
  run_.sums_decimals = SumsDecimals(outline(), decimals_);
  if (const std::string text = run_.wide ? ForWideRun(outline(), decimals_)
                                         : ForNarrowRun(outline());
      text != outline().text()) {
    ASSIGN_OR_RETURN(statement_, sandbox_.Prepare(text));
  }
  for (int index = 0; index < std::ssize(values); ++index)
    RETURN_IF_ERROR(Bind(*values[index], statement_.get(), index + 1));
  return absl::OkStatus();
}

absl::StatusOr<bool> Compiled::Next(v1::Row& row) {
  ASSIGN_OR_RETURN(const bool found, sandbox_.Step(statement_.get()));
  for (int index = 0; found && index < std::ssize(columns_); ++index) {
    ReadResult(sqlite3_column_value(statement_.get(), index), columns_[index],
               run_, *row.add_values());
  }
  return found;
}

v1::SqlSummary Compiled::Summarize() {
  v1::SqlSummary summary;
  for (const Table& table : sandbox_.tables())
    *summary.add_reads() = table.reads;
  for (const auto& [column, invalid_values] : run_.invalid_values) {
    summary.add_warnings(absl::StrCat(Printable(column),
                                      " has data that defies its type, which "
                                      "expressions take as NULL; the first is ",
                                      invalid_values.first));
  }
  return summary;
}

std::vector<RowChange> Compiled::TakeChanges() {
  return target_ != nullptr ? std::move(target_->changes)
                            : std::vector<RowChange>();
}

}  // namespace dsline::sql
