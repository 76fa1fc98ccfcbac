#include "sql/compiled.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "sql/functions/call.h"
#include "sql/syntax/parse.h"
#include "sql/syntax/tokens.h"
#include "sql/tables/estimates.h"

namespace dsline::sql {
namespace {

absl::StatusOr<std::vector<v1::Column>> DescribeView(const Job& job,
                                                     Budget& budget,
                                                     const stored::View& view) {
  ASSIGN_OR_RETURN(
      const Statement all,
      Parse(absl::StrCat("SELECT * FROM ", QuoteName(view.database()), ".",
                         QuoteName(view.name()))));
  ASSIGN_OR_RETURN(const auto compiled, Compiled::Create(job, all, budget, {}));
  return compiled->bound().columns;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Compiled>> Compiled::Create(
    const Job& job, const Statement& statement, Budget& budget,
    const std::vector<const v1::Value*>& parameters) {
  for (std::vector<TableName> wanted = statement.tables;;) {
    auto compiled = std::make_unique<Compiled>(job, budget, wanted);
    const absl::Status status = compiled->Compile(statement, parameters);
    if (compiled->catalog_.outgrown()) {
      wanted = compiled->catalog_.wanted();
      continue;
    }
    RETURN_IF_ERROR(status);
    return compiled;
  }
}

Compiled::Compiled(const Job& job, Budget& budget,
                   std::vector<TableName> wanted)
    : run_(budget, job.deadline),
      catalog_(job.databases, std::move(wanted),
               [&job, &budget](const stored::View& view) {
                 return DescribeView(job, budget, view);
               }),
      connection_(run_) {}

absl::Status Compiled::Compile(
    const Statement& statement,
    const std::vector<const v1::Value*>& parameters) {
  RETURN_IF_ERROR(connection_.Open(Connection::kInMemory));
  RETURN_IF_ERROR(connection_.Check(AddFunctions(connection_.handle(), run_)));
  RETURN_IF_ERROR(
      Bind(statement, {catalog_, run_, connection_, parameters}, bound_));
  for (Table& table : bound_.tables)
    RETURN_IF_ERROR(connection_.Check(AddModule(connection_.handle(), table)));
  // Only the order of a join depends on these.
  for (Table& table : bound_.tables) {
    if (bound_.tables.size() > 1) EstimateFilters(table, connection_);
  }
  absl::StatusOr<Connection::Statement> prepared =
      connection_.Prepare(bound_.sql);
  if (!prepared.ok())
    return {prepared.status().code(),
            absl::StrReplaceAll(WithOwnNames(prepared.status().message()),
                                {{"exact_", ""}})};
  statement_ = *std::move(prepared);
  return absl::OkStatus();
}

void Compiled::ReadRow(v1::Row& row) const {
  for (size_t index = 0; index < bound_.forms.size(); ++index)
    ReadResult(ValueAt(index), bound_.forms[index], *row.add_values());
}

// Puts back the statement's own names for tables, in a text that SQLite wrote.
std::string Compiled::WithOwnNames(absl::string_view text) const {
  std::string result;
  while (!text.empty()) {
    size_t size = 1;
    while (size < text.size() && absl::ascii_isalnum(text[0]) &&
           absl::ascii_isalnum(text[size]))
      ++size;
    const std::string word(text.substr(0, size));
    const auto own = bound_.own_names.find(word);
    result += own != bound_.own_names.end() ? Printable(own->second) : word;
    text.remove_prefix(size);
  }
  return result;
}

absl::StatusOr<std::vector<std::string>> Compiled::Explain() {
  constexpr absl::string_view kBeforePlan = " VIRTUAL TABLE INDEX ";
  ASSIGN_OR_RETURN(const auto plan,
                   connection_.Prepare("EXPLAIN QUERY PLAN " + bound_.sql));
  std::vector<std::string> lines;
  std::map<int, size_t> indents;
  while (true) {
    ASSIGN_OR_RETURN(const bool found, connection_.Step(plan.get()));
    if (!found) return lines;
    const size_t indent = indents[sqlite3_column_int(plan.get(), 1)];
    indents[sqlite3_column_int(plan.get(), 0)] = indent + 2;
    const absl::string_view line = absl::NullSafeStringView(
        reinterpret_cast<const char*>(sqlite3_column_text(plan.get(), 3)));
    const size_t at = line.find(kBeforePlan);
    const bool reads =
        at != absl::string_view::npos && absl::StartsWith(line, "SCAN ");
    lines.push_back(
        std::string(indent, ' ') +
        (reads
             ? absl::StrCat("READ", WithOwnNames(line.substr(4, at - 4)), ": ",
                            Printable(line.substr(line.find(':', at) + 1)))
             : WithOwnNames(line)));
  }
}

v1::SqlSummary Compiled::Summarize() const {
  v1::SqlSummary summary;
  for (const StoredTable& table : catalog_.tables())
    *summary.add_reads() = table.reads;
  for (const auto& [subject, warning] : run_.warnings)
    summary.add_warnings(warning);
  return summary;
}

}  // namespace dsline::sql
