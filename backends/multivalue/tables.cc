#include "backends/multivalue/tables.h"

#include <algorithm>
#include <deque>
#include <map>

#include "backends/multivalue/dynamic_array.h"
#include "backends/multivalue/formulas/formula.h"

namespace dsline::multivalue {
namespace {

bool IsMember(const VirtualTable& table, const Field& field) {
  return std::count(table.members.begin(), table.members.end(), field.id) > 0;
}

// Where a column's values come from.
struct Source {
  enum Kind { kField, kValuePosition, kSubvaluePosition } kind = kField;
  int attribute = 0;
  ValueType type;
  // Null for a stored field.
  std::shared_ptr<const Formula> formula;
};

Source SourceOf(const Field& field) {
  return {Source::kField, field.attribute, field.type, field.formula};
}

// How to make a table's rows from items.
struct Plan {
  size_t file;
  v1::TableKind kind;
  // The fields whose elements make the rows of a virtual table.
  std::vector<Source> members;
  std::vector<Source> sources;
};

// A row of an item. Positions count from 1, and are 0 above the table's level.
struct Position {
  size_t value = 0;
  size_t subvalue = 0;
};

class ItemRows final : public RowCursor {
 public:
  ItemRows(std::unique_ptr<ItemCursor> items, Plan plan, Account& account)
      : items_(std::move(items)), plan_(std::move(plan)), account_(account) {}

  absl::StatusOr<bool> Next(v1::Row& row) override {
    while (positions_.empty()) {
      ASSIGN_OR_RETURN(std::optional<RawItem> item, items_->Next());
      if (!item) return false;
      RETURN_IF_ERROR(Load(*std::move(item)));
    }
    const Position position = positions_.front();
    positions_.pop_front();
    for (const Source& source : plan_.sources) {
      v1::Value& value = *row.add_values();
      if (source.kind != Source::kField) {
        value.set_integer(static_cast<int64_t>(
            source.kind == Source::kValuePosition ? position.value
                                                  : position.subvalue));
      } else if (const std::string* fault = FaultOf(source)) {
        value.mutable_invalid()->set_reason(*fault);
      } else {
        DecodeValue(source.type, *account_.info().charset,
                    Cell(source, position), value);
      }
    }
    return true;
  }

 private:
  absl::Status Load(RawItem item) {
    item_ = std::move(item);
    attributes_ = Elements(item_.body, kAttributeMark);
    values_.clear();
    computed_.clear();
    for (const auto* sources : {&plan_.members, &plan_.sources}) {
      for (const Source& source : *sources) {
        const Formula* formula = source.formula.get();
        if (formula == nullptr || computed_.contains(formula)) continue;
        ASSIGN_OR_RETURN(computed_[formula],
                         Compute(*formula, item_, account_));
      }
    }
    if (plan_.kind == v1::TABLE_KIND_FILE) {
      positions_.push_back({});
    } else {
      AddPositions();
    }
    return absl::OkStatus();
  }

  void AddPositions() {
    size_t value_count = 0;
    // A fault needs a row to show in.
    size_t fewest = 0;
    for (const Source& member : plan_.members) {
      value_count = std::max(value_count, ValuesOf(member).size());
      if (FaultOf(member) != nullptr) fewest = 1;
    }
    for (size_t value = 1; value <= std::max(value_count, fewest); ++value) {
      if (plan_.kind == v1::TABLE_KIND_VALUES) {
        positions_.push_back({value});
        continue;
      }
      size_t subvalue_count = fewest;
      for (const Source& member : plan_.members) {
        subvalue_count = std::max(
            subvalue_count,
            Elements(ValuesOf(member).At(value), kSubvalueMark).size());
      }
      for (size_t subvalue = 1; subvalue <= subvalue_count; ++subvalue) {
        positions_.push_back({value, subvalue});
      }
    }
  }

  // Null unless the field could not be computed for this item.
  const std::string* FaultOf(const Source& source) const {
    if (!source.formula) return nullptr;
    const std::string& fault = computed_.at(source.formula.get()).fault;
    return fault.empty() ? nullptr : &fault;
  }

  absl::string_view Whole(const Source& source) const {
    if (source.formula) return computed_.at(source.formula.get()).text;
    return attributes_.At(source.attribute);
  }

  const Elements& ValuesOf(const Source& source) {
    return values_
        .try_emplace({source.attribute, source.formula.get()}, Whole(source),
                     kValueMark)
        .first->second;
  }

  absl::string_view Cell(const Source& source, const Position& position) {
    if (source.attribute == 0 && !source.formula) return item_.id;
    if (position.value == 0) return Whole(source);
    const absl::string_view value = ValuesOf(source).At(position.value);
    if (position.subvalue == 0) return value;
    return Elements(value, kSubvalueMark).At(position.subvalue);
  }

  const std::unique_ptr<ItemCursor> items_;
  const Plan plan_;
  Account& account_;
  RawItem item_;
  std::map<const Formula*, ComputedValue> computed_;
  // Views of item_ and computed_.
  Elements attributes_{"", kAttributeMark};
  std::map<std::pair<int, const Formula*>, Elements> values_;
  // The rows of item_ that are still to come.
  std::deque<Position> positions_;
};

class AccountTables final : public TableSource {
 public:
  explicit AccountTables(std::unique_ptr<Account> account)
      : account_(std::move(account)) {}

  absl::Status Load(absl::FunctionRef<bool(const Formula&)> may_compute) {
    for (size_t index = 0; index < account_->info().files.size(); ++index) {
      ASSIGN_OR_RETURN(File file, account_->Describe(index));
      if (!file.mapped) continue;
      std::erase_if(file.fields, [&](const Field& field) {
        return field.computed && !(field.mapped && may_compute(*field.formula));
      });
      AddTable(index, file.name, v1::TABLE_KIND_FILE);
      for (const Field& field : file.fields) {
        if (field.mapped && !field.multivalued) AddField(file, field);
      }
      for (const VirtualTable& table : file.virtual_tables) {
        AddVirtualTable(index, file, table);
      }
    }
    return absl::OkStatus();
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns) override {
    Plan plan = plans_[table];
    plan.sources.clear();
    for (const size_t column : columns) {
      plan.sources.push_back(plans_[table].sources[column]);
    }
    ASSIGN_OR_RETURN(auto items, account_->Select(plan.file));
    return std::make_unique<ItemRows>(std::move(items), std::move(plan),
                                      *account_);
  }

 private:
  void AddTable(size_t file, const std::string& name, v1::TableKind kind) {
    tables_.push_back({name, kind});
    plans_.push_back({file, kind});
  }

  ColumnInfo& AddField(const File& file, const Field& field) {
    plans_.back().sources.push_back(SourceOf(field));
    return tables_.back().columns.emplace_back(DescribeField(file, field));
  }

  void AddPosition(const std::string& name, Source::Kind kind) {
    plans_.back().sources.push_back({kind});
    ColumnInfo& info = tables_.back().columns.emplace_back();
    info.column.set_name(name);
    info.column.set_type(v1::COLUMN_TYPE_INTEGER);
    info.column.set_key(true);
    info.locator = true;
  }

  void AddVirtualTable(size_t index, const File& file,
                       const VirtualTable& table) {
    const std::vector<const Field*> shown = ShownMembers(file, table);
    if (shown.empty()) return;
    AddTable(
        index, table.name(),
        table.subvalues ? v1::TABLE_KIND_SUBVALUES : v1::TABLE_KIND_VALUES);
    ColumnInfo& id = AddField(file, file.fields[0]);
    id.grant_names.push_back({table.name(), id.name()});
    id.locator = true;
    AddPosition("@VALUE", Source::kValuePosition);
    if (table.subvalues) AddPosition("@SUBVALUE", Source::kSubvaluePosition);
    for (const Field* field : shown) AddField(file, *field);
    std::vector<Source>& members = plans_.back().members;
    for (const bool computed : {false, true}) {
      if (!members.empty()) break;
      for (const Field& field : file.fields) {
        if (field.computed == computed && IsMember(table, field))
          members.push_back(SourceOf(field));
      }
    }
  }

  const std::unique_ptr<Account> account_;
  std::vector<TableInfo> tables_;
  std::vector<Plan> plans_;
};

}  // namespace

ColumnInfo DescribeField(const File& file, const Field& field) {
  ColumnInfo info;
  info.column.set_name(field.name());
  info.column.set_type(field.type.type);
  info.column.set_native_type(field.conversion);
  info.column.set_scale(field.type.scale);
  info.column.set_key(field.id == kIdField);
  for (const Field& synonym : file.fields) {
    if (synonym.id != field.id && (field.computed || synonym.computed ||
                                   synonym.attribute != field.attribute)) {
      continue;
    }
    info.grant_names.push_back({file.name, synonym.name()});
    for (const VirtualTable& table : file.virtual_tables) {
      if (IsMember(table, synonym)) {
        info.grant_names.push_back({table.name(), synonym.name()});
      }
    }
  }
  return info;
}

std::vector<const Field*> ShownMembers(const File& file,
                                       const VirtualTable& table) {
  std::vector<const Field*> shown;
  for (const Field& field : file.fields) {
    if (field.mapped && field.subvalued == table.subvalues &&
        IsMember(table, field)) {
      shown.push_back(&field);
    }
  }
  return shown;
}

absl::StatusOr<std::unique_ptr<TableSource>> NewAccountTables(
    std::unique_ptr<Account> account,
    absl::FunctionRef<bool(const Formula&)> may_compute) {
  RETURN_IF_ERROR(account->info().CheckMapped());
  auto tables = std::make_unique<AccountTables>(std::move(account));
  RETURN_IF_ERROR(tables->Load(may_compute));
  return tables;
}

}  // namespace dsline::multivalue
