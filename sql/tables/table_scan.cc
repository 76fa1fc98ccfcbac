#include "sql/tables/table_scan.h"

#include <algorithm>

#include "sql/values/transfer.h"

namespace dsline::sql {
namespace {

// Returns the value that a backend can compare the column with as SQLite would
// compare it with `datum`.
std::optional<v1::Value> BoundFor(const Table::Use& use, const Datum& datum) {
  const v1::ColumnType type = use.column->info->column.type();
  const std::optional<Number> number = datum.ToNumber();
  if (type == v1::COLUMN_TYPE_INTEGER || type == v1::COLUMN_TYPE_DECIMAL) {
    if (!number || number->kind == Number::kReal) return std::nullopt;
    return ToValue(datum);
  }
  if (use.form == Table::kBoxed || datum.kind != Datum::kText ||
      !IsUtf8(datum.bytes))
    return std::nullopt;
  v1::Value value;
  if (type == v1::COLUMN_TYPE_TEXT) {
    value.set_text(std::string(datum.bytes));
  } else if (type == v1::COLUMN_TYPE_DATE &&
             HasForm(datum.bytes, "9999-99-99")) {
    value.set_date(std::string(datum.bytes));
  } else if (type == v1::COLUMN_TYPE_TIME && HasForm(datum.bytes, "99:99:99")) {
    value.set_time(std::string(datum.bytes));
  } else {
    return std::nullopt;
  }
  return value;
}

Datum BoxedIfNumber(const Datum& datum, std::string& space) {
  std::optional<Number> number = datum.ToNumber();
  if (!number && datum.kind == Datum::kText)
    number = Number::Parse(datum.bytes);
  return number ? Box(*number, space) : datum;
}

}  // namespace

void ChooseSources(const Table& table, Table::Plan& plan) {
  plan.places.resize(table.uses.size());
  for (const int use : plan.needed) {
    const StoredTable::Column* column = table.uses[use].column;
    if (column == nullptr) continue;
    plan.places[use] =
        std::find(plan.sources.begin(), plan.sources.end(), column->source) -
        plan.sources.begin();
    if (plan.places[use] == plan.sources.size())
      plan.sources.push_back(column->source);
  }
}

absl::Status TableScan::Start(Table::Plan& plan,
                              absl::Span<sqlite3_value* const> values) {
  constexpr int64_t kRequestsBetweenChecks = 16;
  plan_ = &plan;
  rows_.reset();
  filter_.Clear();
  predicates_.clear();
  folder_.reset();
  in_folder_ = folded_last_ = false;
  const bool folds = table_.has_weighted_aggregates && !table_.needs_each_row &&
                     !table_.run.needs_row_keys;
  std::vector<int> filtered;

  for (size_t index = 0; index < values.size(); ++index) {
    if (values[index] == nullptr) continue;
    const Table::Test& test = plan.tests[index];
    const Datum datum = Datum::Of(values[index]);
    if (datum.kind == Datum::kNull && !test.matches_null)
      return absl::OkStatus();
    const Table::Use& use = table_.uses[test.use];
    if (use.column == nullptr || use.column->info->column.list() ||
        test.collation != Table::Test::kBinary)
      continue;
    std::optional<v1::Value> bound = BoundFor(use, datum);
    if (!bound) continue;
    if (filter_.Add(plan.places[test.use], use.column->info->column,
                    test.comparison, datum) &&
        folds && test.literal)
      filtered.push_back(test.use);
    if (test.for_backend)
      predicates_.push_back(
          {use.column->source, test.comparison, *std::move(bound)});
  }
  StoredTable& stored = table_.stored;
  stored.reads.set_requests(stored.reads.requests() + 1);
  plan.spent += kCostOfRequest;
  if (stored.reads.requests() % kRequestsBetweenChecks == 0)
    RETURN_IF_ERROR(table_.run.deadline.Check());
  ASSIGN_OR_RETURN(rows_,
                   stored.source.Scan(stored.index, plan.sources, predicates_));
  if (folds) StartFolding(filtered);
  return absl::OkStatus();
}

void TableScan::StartFolding(const std::vector<int>& filtered) {
  RowFolder::Columns columns;
  for (const int index : plan_->needed) {
    const Table::Use& use = table_.uses[index];
    if (use.form == Table::kWeight) continue;
    if (use.column == nullptr) return;
    const size_t place = plan_->places[index];
    (use.form == Table::kTotal ? columns.totals : columns.shown)
        .push_back(place);
    // Rows that all pass a column's only tests need not agree in that column.
    const bool settled =
        use.plain_tests > 0 &&
        use.plain_tests == std::count(filtered.begin(), filtered.end(), index);
    if (use.form != Table::kTotal && !settled) columns.keys.push_back(place);
  }
  folder_.emplace(std::move(columns), table_.run.budget);
}

absl::Status TableScan::StartSample(Table::Plan& plan) {
  sample_left_ = kSampleRows;
  plan_ = &plan;
  ASSIGN_OR_RETURN(
      rows_, table_.stored.source.Sample(table_.stored.index, plan.sources));
  return absl::OkStatus();
}

absl::StatusOr<bool> TableScan::Next() {
  while (folder_) {
    if (in_folder_ && folder_->Next()) return true;
    in_folder_ = false;
    if (folded_last_) {
      folder_.reset();
      break;
    }
    ASSIGN_OR_RETURN(const bool found, NextStored());
    if (found && (verdict_ != RowFilter::kPasses || !folder_->Add(*rows_)))
      return true;
    if (!found) rows_.reset();
    in_folder_ = !found || folder_->full();
    folded_last_ = in_folder_ && !(found && folder_->pays());
  }
  return NextStored();
}

absl::StatusOr<bool> TableScan::NextStored() {
  // A row of a live account or a node can take long, and few of SQLite's steps.
  constexpr int64_t kRowsBetweenChecks = 1024;
  v1::TableReads& reads = table_.stored.reads;
  while (rows_ != nullptr) {
    absl::StatusOr<bool> found = rows_->Next();
    if (!found.ok() || !*found) return found;
    if (sample_left_) return --*sample_left_ >= 0;
    plan_->spent += kCostOfFoundRow;
    reads.set_rows(reads.rows() + 1);
    if (reads.rows() % kRowsBetweenChecks == 0)
      RETURN_IF_ERROR(table_.run.deadline.Check());
    verdict_ = filter_.Judge(*rows_);
    if (verdict_ != RowFilter::kFails) return true;
  }
  return false;
}

absl::Status TableScan::Read(int use_index, Field& field) {
  const Table::Use& use = table_.uses[use_index];
  field.serialized = false;
  if (use.form == Table::kRowId) return ReadRowId(field);
  if (use.form == Table::kWeight) {
    field.datum = {Datum::kInteger, in_folder_ ? folder_->weight() : 1};
    return absl::OkStatus();
  }
  if (use.form == Table::kKey) {
    space_ = rows_->Key();
    field.datum = {.kind = Datum::kBlob, .bytes = space_};
    return absl::OkStatus();
  }
  const size_t place = plan_->places[use_index];
  if (in_folder_) {
    use.form == Table::kTotal ? folder_->PeekTotal(place, cell_)
                              : folder_->PeekShown(place, cell_);
  } else if (use.form == Table::kSealed || !rows_->Peek(place, cell_)) {
    RETURN_IF_ERROR(rows_->Get(place, value_));
    const int element = use.column->element;
    const bool whole = element == 0 || element > value_.list().values_size();
    Convert(whole ? value_ : value_.list().values(element - 1), use, field);
    return absl::OkStatus();
  }
  const v1::Column& column = use.column->info->column;
  if (column.type() == v1::COLUMN_TYPE_DECIMAL) {
    field.datum =
        BoxUnits(Number::kDecimal, cell_.number, column.scale(), space_);
    return absl::OkStatus();
  }
  field.datum = cell_.kind == Cell::kInteger
                    ? Datum{Datum::kInteger, cell_.number}
                    : Datum::Text(cell_.text);
  if (use.form == Table::kBoxed)
    field.datum = BoxedIfNumber(field.datum, space_);
  return absl::OkStatus();
}

void TableScan::Convert(const v1::Value& value, const Table::Use& use,
                        Field& field) {
  const v1::Column& column = use.column->info->column;
  field.serialized = use.form == Table::kSealed || value.has_invalid() ||
                     (value.has_list() && !use.column->is_list() &&
                      column.type() != v1::COLUMN_TYPE_TEXT);
  if (field.serialized) {
    value.SerializeToString(&space_);
    field.datum = {.kind = Datum::kBlob, .bytes = space_};
    return;
  }
  field.datum = ToDatum(value, space_);
  if (value.has_list() && !use.column->is_list() && !table_.sampling) {
    const std::string name = table_.NameOf(use);
    if (!use.in_condition) table_.run.read_as_json = name;
    table_.run.Warn("several " + name, [&] {
      return absl::StrCat(name,
                          " holds several values in places, which are read as "
                          "one JSON text; the first is ",
                          Quote(field.datum.bytes));
    });
  }
  if (use.form == Table::kBoxed)
    field.datum = BoxedIfNumber(field.datum, space_);
}

absl::Status TableScan::ReadRowId(Field& field) {
  constexpr size_t kBytesOfEntry = 96;
  auto& ids = table_.stored.row_ids;
  const auto [entry, is_new] = ids.try_emplace(rows_->Key(), ids.size() + 1);
  field.datum = {Datum::kInteger, entry->second};
  return is_new ? table_.run.Hold(kBytesOfEntry + entry->first.size())
                : absl::OkStatus();
}

}  // namespace dsline::sql
