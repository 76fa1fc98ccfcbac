#include "sql/statement.h"

#include "absl/hash/hash.h"
#include "sql/compiled.h"

namespace dsline::sql {
namespace {

absl::Status NeedsAnotherRun() {
  return absl::InternalError("the statement must be run another way");
}

// Hands the rows of one or more runs to a sink, each row once.
class Delivery {
 public:
  explicit Delivery(Sink& sink) : sink_(sink) {}

  void Start(const std::vector<v1::Column>& columns, bool may_run_again) {
    if (sink_.Start(columns)) sent_ = {};
    seen_ = {};
    hashing_ = may_run_again || sent_.count > 0;
  }

  absl::Status Add(v1::Row& row) {
    ++seen_.count;
    if (hashing_) {
      row.SerializeToString(&bytes_);
      seen_.hash = absl::HashOf(seen_.hash, bytes_);
    }
    if (seen_.count <= sent_.count)
      return seen_.count == sent_.count ? Finish() : absl::OkStatus();
    sent_ = seen_;
    return sink_.Add(row);
  }

  absl::Status Finish() const {
    if (seen_.count == sent_.count && seen_.hash == sent_.hash)
      return absl::OkStatus();
    return Aborted(
        "a decimal of over 15 digits came after rows had been sent, and they "
        "are not the same the second time; "
        "run the statement with wide_decimals");
  }

 private:
  struct Rows {
    int64_t count = 0;
    size_t hash = 0;
  };

  Sink& sink_;
  Rows sent_, seen_;
  bool hashing_ = false;
  std::string bytes_;
};

std::vector<v1::Column> PlanColumns() {
  v1::Column column;
  column.set_name("PLAN");
  column.set_type(v1::COLUMN_TYPE_TEXT);
  return {column};
}

absl::Status Explain(Compiled& compiled, Delivery& delivery) {
  ASSIGN_OR_RETURN(const std::vector<std::string> lines, compiled.Explain());
  delivery.Start(PlanColumns(), /*may_run_again=*/false);
  for (const std::string& line : lines) {
    v1::Row row;
    row.add_values()->set_text(line);
    RETURN_IF_ERROR(delivery.Add(row));
  }
  return absl::OkStatus();
}

absl::Status SendRows(Compiled& compiled, const v1::ExecuteSqlRequest& request,
                      Delivery& delivery) {
  RETURN_IF_ERROR(compiled.Start(request));
  delivery.Start(compiled.columns(), compiled.could_run_again());
  for (v1::Row row;; row.Clear()) {
    ASSIGN_OR_RETURN(const bool found, compiled.Next(row));
    if (!found) return delivery.Finish();
    RETURN_IF_ERROR(delivery.Add(row));
  }
}

// Changes `way` when it fails with NeedsAnotherRun().
absl::StatusOr<v1::SqlSummary> RunOnce(const Job& job,
                                       const v1::ExecuteSqlRequest& request,
                                       Budget& budget, Compiled::Way& way,
                                       Delivery& delivery,
                                       std::vector<RowChange>& changes) {
  Compiled compiled(job, budget, way);
  RETURN_IF_ERROR(compiled.Resolve());
  const absl::Status status = request.explain() || job.outline.explains()
                                  ? Explain(compiled, delivery)
                                  : SendRows(compiled, request, delivery);
  if (!way.wide && compiled.needs_wide()) {
    way.wide = true;
    return NeedsAnotherRun();
  }
  if (compiled.grouping_failed()) {
    way.grouping = false;
    return NeedsAnotherRun();
  }
  RETURN_IF_ERROR(status);
  v1::SqlSummary summary = compiled.Summarize();
  if (job.outline.inserts() && !summary.warnings().empty()) {
    return FailedPrecondition(
        "nothing was inserted, since it would not be a true copy. ",
        summary.warnings(0));
  }
  changes = compiled.TakeChanges();
  return summary;
}

}  // namespace

absl::StatusOr<v1::SqlSummary> Execute(const Job& job,
                                       const v1::ExecuteSqlRequest& request,
                                       Sink& sink) {
  // Each try locks the rows that it read, so only new ones can be stale.
  constexpr int kMaxTries = 10;
  RETURN_IF_ERROR(Budget::Install());
  Budget budget(job.memory, job.share);
  const bool changing = job.outline.kind() == Outline::kChange &&
                        !request.explain() && !job.outline.explains();
  if (changing) RETURN_IF_ERROR(job.databases.Reserve(job.outline.target()));
  Delivery delivery(sink);
  Compiled::Way way{.wide = request.wide_decimals()};
  for (int tries = 1;; ++tries) {
    std::vector<RowChange> changes;
    absl::StatusOr<v1::SqlSummary> summary =
        RunOnce(job, request, budget, way, delivery, changes);
    if (summary.status() == NeedsAnotherRun()) continue;
    if (!summary.ok() || changes.empty()) return summary;
    const absl::Status changed =
        job.databases.Change(job.outline.target(), changes);
    if (IsStaleRow(changed) && tries < kMaxTries) continue;
    RETURN_IF_ERROR(changed);
    summary->set_rows_changed(std::ssize(changes));
    return summary;
  }
}

absl::StatusOr<v1::PrepareQueryResponse> Describe(const Job& job) {
  v1::PrepareQueryResponse response;
  if (job.outline.kind() != Outline::kQuery &&
      job.outline.kind() != Outline::kChange)
    return response;
  RETURN_IF_ERROR(Budget::Install());
  Budget budget(job.memory, job.share);
  Compiled compiled(job, budget, {});
  RETURN_IF_ERROR(compiled.Resolve());
  const std::vector<v1::Column> columns =
      job.outline.explains() ? PlanColumns() : compiled.columns();
  response.mutable_columns()->Assign(columns.begin(), columns.end());
  response.mutable_parameters()->Assign(compiled.parameters().begin(),
                                        compiled.parameters().end());
  return response;
}

}  // namespace dsline::sql
