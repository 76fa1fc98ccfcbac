#include "sql/tables/table_cursor.h"

#include <bit>

#include "absl/strings/ascii.h"
#include "backends/row_printer.h"
#include "backends/sort_key.h"
#include "sql/tables/varint.h"
#include "sql/values/transfer.h"

namespace dsline::sql {
namespace {

// In a packed row, these stand in place of a Datum::Kind.
constexpr char kSerialized = -1;
constexpr char kSmallDecimal = -2;

void Pack(const Field& field, std::string& bytes) {
  const Datum& datum = field.datum;
  if (Units units; datum.kind == Datum::kText && units.Unbox(datum.bytes) &&
                   units.kind == Number::kDecimal) {
    bytes += kSmallDecimal;
    bytes += static_cast<char>(units.scale);
    return AppendVarint(units.count, bytes);
  }
  bytes += field.serialized ? kSerialized : static_cast<char>(datum.kind);
  if (datum.kind == Datum::kInteger) return AppendVarint(datum.integer, bytes);
  if (datum.kind == Datum::kReal)
    return AppendVarint(std::bit_cast<uint64_t>(datum.real), bytes);
  AppendVarint(datum.bytes.size(), bytes);
  bytes.append(datum.bytes.data(), datum.bytes.size());
}

void Unpack(absl::string_view& bytes, Field& field, std::string& space) {
  Datum& datum = field.datum;
  field.serialized = bytes[0] == kSerialized;
  if (bytes[0] == kSmallDecimal) {
    const int scale = static_cast<unsigned char>(bytes[1]);
    bytes.remove_prefix(2);
    datum = BoxUnits(Number::kDecimal, static_cast<int64_t>(TakeVarint(bytes)),
                     scale, space);
    return;
  }
  datum.kind =
      field.serialized ? Datum::kBlob : static_cast<Datum::Kind>(bytes[0]);
  bytes.remove_prefix(1);
  const uint64_t number = TakeVarint(bytes);
  if (datum.kind == Datum::kInteger) {
    datum.integer = static_cast<int64_t>(number);
  } else if (datum.kind == Datum::kReal) {
    datum.real = std::bit_cast<double>(number);
  } else {
    datum.bytes = absl::string_view(bytes.data(), number);
    bytes.remove_prefix(number);
  }
}

// Values that are equal under the test's collation get the same key.
void AppendHashKey(Datum datum, const Table::Test& test, std::string& key) {
  std::string folded;
  if (datum.kind == Datum::kReal) {
    constexpr double kIntegerLimit = 0x1p63;
    const auto whole =
        datum.real >= -kIntegerLimit && datum.real < kIntegerLimit
            ? static_cast<int64_t>(datum.real)
            : 0;
    if (static_cast<double>(whole) == datum.real)
      datum = {Datum::kInteger, whole};
  } else if (datum.kind == Datum::kText &&
             test.collation == Table::Test::kNoCase) {
    datum.bytes = folded =
        absl::AsciiStrToLower(datum.bytes.substr(0, datum.bytes.find('\0')));
  } else if (datum.kind == Datum::kText &&
             test.collation == Table::Test::kRightTrim) {
    datum.bytes = datum.bytes.substr(0, datum.bytes.find_last_not_of(' ') + 1);
  }
  AppendDatumKey(datum, key);
}

bool ShouldKeep(const Table::Plan& plan) {
  // A LIMIT can end the lookups long before their expected number, so that is
  // trusted only once they have cost a little.
  constexpr double kEarliest = 1.0 / 16;
  return !plan.group_keys.empty() || plan.spent > plan.patience ||
         (plan.spent > plan.patience * kEarliest &&
          plan.spent / plan.lookups * (plan.expected_lookups - plan.lookups) >
              plan.patience);
}

}  // namespace

absl::Status TableCursor::Start(Table::Plan& plan,
                                absl::Span<sqlite3_value* const> values) {
  plan_ = &plan;
  if (table_.sampling) {
    RETURN_IF_ERROR(scan_.StartSample(plan));
    return Next();
  }
  if (plan.lookups++ == 0) plan.expected_lookups = table_.run.expected_rows;
  if (plan.kept == nullptr && ShouldKeep(plan))
    RETURN_IF_ERROR(KeepRows(values));
  if (plan.kept == nullptr) {
    kept_.reset();
    RETURN_IF_ERROR(scan_.Start(plan, values));
  } else {
    RETURN_IF_ERROR(FindKept(values));
  }
  return Next();
}

absl::Status TableCursor::KeepRows(absl::Span<sqlite3_value* const> values) {
  std::vector<sqlite3_value*> literals(values.size());
  for (size_t index = 0; index < values.size(); ++index) {
    if (plan_->tests[index].literal) literals[index] = values[index];
  }
  RETURN_IF_ERROR(scan_.Start(*plan_, literals));
  auto rows = std::make_unique<KeyedRows>(table_.run);
  std::string packed;
  Field field;
  while (true) {
    ASSIGN_OR_RETURN(const bool found, scan_.Next());
    if (!found) break;
    RETURN_IF_ERROR(MakeKey());
    packed.clear();
    for (const int use : plan_->needed) {
      RETURN_IF_ERROR(scan_.Read(use, field));
      Pack(field, packed);
    }
    RETURN_IF_ERROR(rows->Add(key_, packed));
  }
  RETURN_IF_ERROR(rows->Finish());
  plan_->kept = std::move(rows);
  return absl::OkStatus();
}

// Sets key_ to the key of the scan's current row.
absl::Status TableCursor::MakeKey() {
  key_.clear();
  Field field;
  for (const Table::GroupKey& group : plan_->group_keys) {
    RETURN_IF_ERROR(scan_.Read(group.use, field));
    const size_t start = key_.size();
    AppendDatumKey(field.serialized ? Datum() : field.datum, key_);
    if (group.descending) InvertSortKey(key_, start);
  }
  for (const Table::Test& test : plan_->tests) {
    if (!test.is_hash_key()) continue;
    RETURN_IF_ERROR(scan_.Read(test.use, field));
    // No lookup will meet this row, so this is the only chance to warn of it.
    if (field.serialized)
      RETURN_IF_ERROR(
          GiveSerialized(table_.uses[test.use], field.datum.bytes, nullptr));
    AppendHashKey(field.serialized ? Datum() : field.datum, test, key_);
  }
  return absl::OkStatus();
}

absl::Status TableCursor::FindKept(absl::Span<sqlite3_value* const> values) {
  if (!kept_ || &kept_->rows() != plan_->kept.get())
    kept_.emplace(*plan_->kept);
  if (!plan_->group_keys.empty()) return kept_->FindAll();
  key_.clear();
  for (size_t index = 0; index < values.size(); ++index) {
    const Table::Test& test = plan_->tests[index];
    if (!test.is_hash_key()) continue;
    const Datum datum = Datum::Of(values[index]);
    // No key starts with a zero byte.
    if (datum.kind == Datum::kNull && !test.matches_null)
      return kept_->Find({"", 1});
    AppendHashKey(datum, test, key_);
  }
  return kept_->Find(key_);
}

absl::Status TableCursor::Next() {
  absl::string_view packed;
  ASSIGN_OR_RETURN(const bool found,
                   kept_ ? kept_->Next(packed) : scan_.Next());
  ended_ = !found;
  table_.run.expected_rows = plan_->expected_lookups * plan_->rows;
  if (ended_ || !kept_) return absl::OkStatus();
  for (const int use : plan_->needed) Unpack(packed, row_[use], spaces_[use]);
  return absl::OkStatus();
}

absl::Status TableCursor::Give(int use, sqlite3_context* context) {
  if (ended_) return absl::OkStatus();
  Field& field = row_[use];
  if (!kept_) RETURN_IF_ERROR(scan_.Read(use, field));
  if (field.serialized)
    return GiveSerialized(table_.uses[use], field.datum.bytes, context);
  field.datum.GiveTo(context);
  return absl::OkStatus();
}

// With no `context`, it only warns.
absl::Status TableCursor::GiveSerialized(const Table::Use& use,
                                         absl::string_view bytes,
                                         sqlite3_context* context) {
  v1::Value value;
  if (!value.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    return DataLoss("a temporary file of the statement is damaged");
  if (context != nullptr)
    GiveInvalid(value, use.form == Table::kShown || use.form == Table::kSealed,
                context);
  if (use.form == Table::kSealed) return absl::OkStatus();
  Run& run = table_.run;
  const std::string column = table_.NameOf(use);
  if (!use.in_condition && !table_.sampling) run.read_as_null = column;
  run.Warn(column, [&] {
    std::string text = absl::StrCat(
        column,
        " has data that defies its type, which expressions take as NULL; the "
        "first is ",
        value.has_list() ? Quote(PlainText(value)) + ", several values"
                         : absl::StrCat(Quote(value.invalid().stored()), ", ",
                                        value.invalid().reason()));
    if (run.invalid_data.empty()) run.invalid_data = text;
    return text;
  });
  return absl::OkStatus();
}

}  // namespace dsline::sql
