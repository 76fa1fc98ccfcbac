#include "backends/multivalue/tables/tables.h"

#include <algorithm>
#include <deque>
#include <map>

#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/indexes/index_keys.h"
#include "backends/multivalue/mapping/mapping.h"
#include "backends/multivalue/tables/own_forms.h"
#include "store/codec.h"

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
  // The number of its secondary index, or 0.
  uint32_t index = 0;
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

// The item with one id, if there is one.
class OneItem final : public ItemCursor {
 public:
  explicit OneItem(std::optional<RawItem> item) : item_(std::move(item)) {}
  absl::StatusOr<std::optional<RawItem>> Next() override {
    return std::exchange(item_, std::nullopt);
  }

 private:
  std::optional<RawItem> item_;
};

class FirstItems final : public ItemCursor {
 public:
  FirstItems(std::unique_ptr<ItemCursor> items, int count)
      : items_(std::move(items)), left_(count) {}
  absl::StatusOr<std::optional<RawItem>> Next() override {
    return left_-- > 0 ? items_->Next() : std::nullopt;
  }

 private:
  const std::unique_ptr<ItemCursor> items_;
  int left_;
};

class ItemRows final : public RowCursor {
 public:
  ItemRows(std::unique_ptr<ItemCursor> items, Plan plan, Account& account)
      : items_(std::move(items)), plan_(std::move(plan)), account_(account) {}

  absl::StatusOr<bool> Next() override {
    while (positions_.empty()) {
      ASSIGN_OR_RETURN(std::optional<RawItem> item, items_->Next());
      if (!item) return false;
      RETURN_IF_ERROR(Load(*std::move(item)));
    }
    position_ = positions_.front();
    positions_.pop_front();
    return true;
  }

  absl::Status Get(size_t column, v1::Value& value) override {
    const Source& source = plan_.sources[column];
    value.Clear();
    RETURN_IF_ERROR(ComputeOnce(source));
    if (source.kind != Source::kField) {
      value.set_integer(static_cast<int64_t>(
          source.kind == Source::kValuePosition ? position_.value
                                                : position_.subvalue));
    } else if (const std::string* fault = FaultOf(source)) {
      value.mutable_invalid()->set_reason(*fault);
    } else {
      DecodeValue(source.type, *account_.info().charset,
                  Cell(source, position_), value);
    }
    return absl::OkStatus();
  }

  std::string Key() override {
    if (!hash_) hash_ = RowKey::HashOf(item_.body);
    return RowKey{*hash_, static_cast<int>(position_.value),
                  static_cast<int>(position_.subvalue), item_.id}
        .Encode();
  }

 private:
  absl::Status Load(RawItem item) {
    item_ = std::move(item);
    hash_.reset();
    attributes_ = Elements(item_.body, kAttributeMark);
    values_.clear();
    computed_.clear();
    for (const Source& member : plan_.members)
      RETURN_IF_ERROR(ComputeOnce(member));
    if (plan_.kind == v1::TABLE_KIND_FILE) {
      positions_.push_back({});
    } else {
      AddPositions();
    }
    return absl::OkStatus();
  }

  absl::Status ComputeOnce(const Source& source) {
    const Formula* formula = source.formula.get();
    if (formula == nullptr || computed_.contains(formula))
      return absl::OkStatus();
    ASSIGN_OR_RETURN(computed_[formula], Compute(*formula, item_, account_));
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
  std::optional<uint64_t> hash_;
  Position position_;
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

  absl::Status Load(const std::vector<std::string>& wanted,
                    absl::FunctionRef<bool(const Formula&)> may_compute) {
    std::set<size_t> files;
    for (size_t index = 0;
         wanted.empty() && index < account_->info().files.size(); ++index) {
      files.insert(index);
    }
    for (const std::string& name : wanted) {
      const absl::StatusOr<size_t> base = account_->FindBase(name);
      if (absl::IsNotFound(base.status())) continue;
      RETURN_IF_ERROR(base.status());
      files.insert(*base);
    }
    for (const size_t index : files) {
      ASSIGN_OR_RETURN(File file, account_->Describe(index));
      if (!file.mapped || !file.problem.empty()) continue;
      std::erase_if(file.fields, [&](const Field& field) {
        return field.computed && !(field.mapped && may_compute(*field.formula));
      });
      Add(index, file, nullptr);
      for (const VirtualTable& table : file.virtual_tables) {
        if (!ShownMembers(file, table).empty()) Add(index, file, &table);
      }
      for (const std::string& name : wanted) {
        const std::optional<File> derived = WithSubvalueTable(file, name);
        if (!derived || FindByName(tables_, name, "").ok() ||
            account_->FindBase(name).value_or(index) != index)
          continue;
        const VirtualTable& table = derived->virtual_tables.back();
        if (!ShownMembers(*derived, table).empty())
          Add(index, *derived, &table);
      }
    }
    return absl::OkStatus();
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  int64_t EstimateRows(size_t table) override {
    constexpr int64_t kUsualValues = 4;
    const v1::TableKind kind = plans_[table].kind;
    return ItemsOf(table) * (kind == v1::TABLE_KIND_FILE ? 1
                             : kind == v1::TABLE_KIND_VALUES
                                 ? kUsualValues
                                 : 2 * kUsualValues);
  }

  std::optional<int64_t> EstimateDistinct(size_t table,
                                          size_t column) override {
    const Source& source = plans_[table].sources[column];
    if (source.kind != Source::kField || source.attribute != 0 ||
        source.formula)
      return std::nullopt;
    return ItemsOf(table);
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) override {
    ASSIGN_OR_RETURN(auto items, Items(table, predicates));
    return RowsOf(std::move(items), table, columns);
  }

  // Items cannot be picked by position, so these are the first.
  absl::StatusOr<std::unique_ptr<RowCursor>> Sample(
      size_t table, const std::vector<size_t>& columns) override {
    if (account_->info().live) return nullptr;
    ASSIGN_OR_RETURN(auto items, Items(table, {}));
    return RowsOf(std::make_unique<FirstItems>(std::move(items), kSampleRows),
                  table, columns);
  }

 private:
  std::unique_ptr<RowCursor> RowsOf(std::unique_ptr<ItemCursor> items,
                                    size_t table,
                                    const std::vector<size_t>& columns) {
    const Plan& whole = plans_[table];
    Plan plan{whole.file, whole.kind, whole.members};
    for (const size_t column : columns)
      plan.sources.push_back(whole.sources[column]);
    return std::make_unique<ItemRows>(std::move(items), std::move(plan),
                                      *account_);
  }

  int64_t ItemsOf(size_t table) {
    // A live account tells no counts, and is slow to scan.
    constexpr int64_t kAssumedItems = 100'000;
    const auto [count, is_new] = item_counts_.try_emplace(plans_[table].file);
    if (is_new)
      count->second =
          account_->EstimateItems({count->first}).value_or(kAssumedItems);
    return count->second;
  }

  absl::StatusOr<std::unique_ptr<ItemCursor>> Items(
      size_t table, const std::vector<Predicate>& predicates) {
    const size_t file = plans_[table].file;
    for (const Predicate& predicate : predicates) {
      if (tables_[table].columns[predicate.column].column.index() !=
              v1::COLUMN_INDEX_KEY ||
          predicate.comparison != Comparison::kEqual ||
          !predicate.value.has_text()) {
        continue;
      }
      // No item has an id that the character set cannot spell.
      const std::string id =
          account_->info().charset->Encode(predicate.value.text()).value_or("");
      ASSIGN_OR_RETURN(std::optional<std::string> body,
                       account_->Read({file}, id));
      if (!body) return std::make_unique<OneItem>(std::nullopt);
      return std::make_unique<OneItem>(RawItem{id, *std::move(body)});
    }
    for (const Predicate& predicate : predicates) {
      const Source& source = plans_[table].sources[predicate.column];
      if (source.index == 0) continue;
      std::vector<Predicate> tests = predicates;
      std::erase_if(tests, [&](const Predicate& test) {
        return test.column != predicate.column;
      });
      if (const auto search = SearchFor(source.index, source.type,
                                        *account_->info().charset, tests))
        return SelectByIndex(*account_, {file}, *search, "");
    }
    return account_->Select({file}, "");
  }

  void Add(size_t index, const File& file, const VirtualTable* table) {
    TableInfo& info = tables_.emplace_back(DescribeTable(file, table));
    Plan& plan = plans_.emplace_back(Plan{index, info.kind});
    for (ColumnInfo& column : info.columns) {
      if (column.grant_names.empty()) {
        plan.sources.push_back({column.name() == kValueColumn
                                    ? Source::kValuePosition
                                    : Source::kSubvaluePosition});
        continue;
      }
      const Field& field =
          file.fields[*FindByName(file.fields, column.name(), "")];
      Source& source = plan.sources.emplace_back(SourceOf(field));
      column.read_own_form =
          OwnFormReader(field, account_->info().dialect.value_or(Dialect::kQm));
      if (table != nullptr && column.locator)
        column.references = {file.name, field.name()};
      const stored::FieldIndex* secondary = IndexOn(file, field);
      if (secondary == nullptr) continue;
      source.index = secondary->number();
      column.index_name = secondary->name();
      column.column.set_index(v1::COLUMN_INDEX_SECONDARY);
      column.finds_ranges = field.type.type != v1::COLUMN_TYPE_TEXT;
    }
    if (table == nullptr) return;
    for (const int attribute : AlignedAttributes(file, *table))
      plan.members.push_back({Source::kField, attribute});
    if (!plan.members.empty()) return;
    for (const Field& field : file.fields) {
      if (field.computed && IsMember(*table, field))
        plan.members.push_back(SourceOf(field));
    }
  }

  const std::unique_ptr<Account> account_;
  std::vector<TableInfo> tables_;
  std::vector<Plan> plans_;
  // By file.
  std::map<size_t, int64_t> item_counts_;
};

std::vector<FieldName> GrantNames(const File& file, const Field& field) {
  std::vector<FieldName> names;
  for (const Field& synonym : file.fields) {
    if (synonym.id != field.id && (field.computed || synonym.computed ||
                                   synonym.attribute != field.attribute)) {
      continue;
    }
    names.push_back({file.name, synonym.name()});
    for (const VirtualTable& table : file.virtual_tables) {
      if (IsMember(table, synonym))
        names.push_back({table.name(), synonym.name()});
    }
  }
  return names;
}

ColumnInfo PositionColumn(absl::string_view name) {
  ColumnInfo info{.locator = true};
  info.column.set_name(std::string(name));
  info.column.set_type(v1::COLUMN_TYPE_INTEGER);
  info.column.set_key(true);
  return info;
}

}  // namespace

ColumnInfo DescribeField(const File& file, const Field& field) {
  ColumnInfo info{.grant_names = GrantNames(file, field)};
  info.column.set_name(field.name());
  info.column.set_type(field.type.type);
  info.column.set_native_type(field.conversion);
  info.column.set_scale(field.type.scale);
  info.column.set_key(field.id == kIdField);
  if (!field.computed && field.attribute == 0 &&
      field.type.type == v1::COLUMN_TYPE_TEXT) {
    info.column.set_index(v1::COLUMN_INDEX_KEY);
  }
  if (file.origin != nullptr) {
    info.origin_database = file.origin_account;
    info.origin_names = GrantNames(*file.origin, field);
  }
  return info;
}

TableInfo DescribeTable(const File& file, const VirtualTable* table) {
  if (table == nullptr) {
    TableInfo info{file.name, v1::TABLE_KIND_FILE};
    for (const Field& field : file.fields) {
      if (field.mapped && !field.multivalued)
        info.columns.push_back(DescribeField(file, field));
    }
    return info;
  }
  TableInfo info{table->name(), table->subvalues ? v1::TABLE_KIND_SUBVALUES
                                                 : v1::TABLE_KIND_VALUES};
  ColumnInfo& id =
      info.columns.emplace_back(DescribeField(file, file.fields[0]));
  id.grant_names.push_back(
      {table->derived_from.empty() ? table->name() : table->derived_from,
       id.name()});
  id.locator = true;
  info.columns.push_back(PositionColumn(kValueColumn));
  if (table->subvalues) info.columns.push_back(PositionColumn(kSubvalueColumn));
  for (const Field* field : ShownMembers(file, *table))
    info.columns.push_back(DescribeField(file, *field));
  return info;
}

RowKey RowKey::Decode(absl::string_view key) {
  constexpr size_t kBeforeId = 16;
  store::Decoder decoder(key);
  return {decoder.Number<uint64_t>(),
          static_cast<int>(decoder.Number<uint32_t>()),
          static_cast<int>(decoder.Number<uint32_t>()),
          std::string(key.substr(kBeforeId))};
}

uint64_t RowKey::HashOf(absl::string_view body) {
  return std::hash<std::string_view>()({body.data(), body.size()});
}

std::string RowKey::Encode() const {
  return store::Encoder()
      .Number(hash)
      .Number(static_cast<uint32_t>(value))
      .Number(static_cast<uint32_t>(subvalue))
      .Bytes(id)
      .Take();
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
    std::unique_ptr<Account> account, const std::vector<std::string>& wanted,
    absl::FunctionRef<bool(const Formula&)> may_compute) {
  RETURN_IF_ERROR(account->info().CheckMapped());
  auto tables = std::make_unique<AccountTables>(std::move(account));
  RETURN_IF_ERROR(tables->Load(wanted, may_compute));
  return tables;
}

}  // namespace dsline::multivalue
