#include "sql/tables/estimates.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_join.h"
#include "sql/tables/table_scan.h"

namespace dsline::sql {
namespace {

// The share of the rows that pass a test, for all that is known.
constexpr double kUsualShare = 0.25;

// Returns nothing if the backend has no sample. A failure is left for the real
// scan to report.
const std::vector<std::string>& SampleOf(Table& table, int use) {
  const auto [entry, is_new] = table.samples.try_emplace(use);
  if (!is_new || table.uses[use].column == nullptr) return entry->second;
  Table::Plan plan{.needed = {use}};
  ChooseSources(table, plan);
  TableScan scan(table);
  Field field;
  for (bool more = scan.StartSample(plan).ok();
       more && scan.Next().value_or(false);) {
    more = scan.Read(use, field).ok();
    AppendDatumKey(field.serialized || !more ? Datum() : field.datum,
                   entry->second.emplace_back());
  }
  return entry->second;
}

std::optional<double> CountedDistinct(Table& table, int use) {
  const StoredTable::Column* column = table.uses[use].column;
  if (column == nullptr) return table.stored.Size();
  const std::optional<int64_t> count =
      table.stored.source.EstimateDistinct(table.stored.index, column->source);
  if (!count) return std::nullopt;
  return std::clamp(static_cast<double>(*count), 1.0, table.stored.Size());
}

}  // namespace

double EstimateDistinct(Table& table, int use) {
  constexpr double kUsualRepeats = 10;
  if (const std::optional<double> counted = CountedDistinct(table, use))
    return *counted;
  const double size = table.stored.Size();
  const std::vector<std::string>& sample = SampleOf(table, use);
  if (sample.empty())
    return std::max(std::min<double>(size, kSampleRows), size / kUsualRepeats);
  std::map<absl::string_view, int> counts;
  for (const std::string& key : sample) ++counts[key];
  const auto once = static_cast<double>(
      std::count_if(counts.begin(), counts.end(),
                    [](const auto& count) { return count.second == 1; }));
  // Haas and Stokes's estimator: the more values were seen only once, the more
  // were missed.
  const auto rows = static_cast<double>(sample.size());
  return std::clamp(rows * static_cast<double>(counts.size()) /
                        (rows - once + once * rows / size),
                    1.0, size);
}

double EstimateShare(Table& table, const std::vector<ConstantTest>& tests) {
  double share = 1;
  // What the sampled tests would keep at most if no row of the sample passed.
  double rare = 1;
  std::vector<bool> passes;
  for (const ConstantTest& test : tests) {
    const bool equality = test.comparison == Comparison::kEqual;
    const std::optional<double> distinct =
        equality ? CountedDistinct(table, test.use) : std::nullopt;
    if (distinct && *distinct >= kSampleRows) {
      share /= *distinct;
      continue;
    }
    const std::vector<std::string>& sample = SampleOf(table, test.use);
    const double usual =
        equality ? 1 / EstimateDistinct(table, test.use) : kUsualShare;
    (sample.empty() ? share : rare) *= usual;
    std::string bound;
    AppendDatumKey(test.value, bound);
    passes.resize(std::max(passes.size(), sample.size()), true);
    for (size_t row = 0; row < sample.size(); ++row)
      passes[row] = passes[row] &&
                    OrderPasses(sample[row].compare(bound), test.comparison);
  }
  if (passes.empty()) return share;
  const auto passed =
      static_cast<double>(std::count(passes.begin(), passes.end(), true));
  const auto rows = static_cast<double>(passes.size());
  return share * (passed > 0 ? passed / rows : std::min(rare, 0.5 / rows));
}

void EstimateFilters(Table& table, Connection& connection) {
  if (table.filters.empty()) return;
  Run& run = table.run;
  const auto warnings = std::pair(run.warnings, run.invalid_data);
  table.sampling = true;
  table.filtered_share = kUsualShare;
  const auto counts = connection.Prepare(absl::StrCat(
      "SELECT count(*), count(*) FILTER (WHERE ",
      absl::StrJoin(table.filters, " AND "), ") FROM ", table.sql_name));
  if (counts.ok() && connection.Step(counts->get()).ok() &&
      sqlite3_column_int(counts->get(), 0) > 0)
    table.filtered_share =
        std::max(sqlite3_column_double(counts->get(), 1), 0.5) /
        sqlite3_column_double(counts->get(), 0);
  table.sampling = false;
  // The real run may never meet these rows.
  run.error = absl::OkStatus();
  std::tie(run.warnings, run.invalid_data) = warnings;
}

}  // namespace dsline::sql
