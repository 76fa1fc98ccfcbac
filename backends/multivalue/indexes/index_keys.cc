#include "backends/multivalue/indexes/index_keys.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/sort_key.h"
#include "common/secrets.h"
#include "store/codec.h"

namespace dsline::multivalue {
namespace {

// A value and an id must fit one key of the store together.
constexpr size_t kLongestPart = 200;

// These names are stored, so never change them.
constexpr std::pair<Expression::Kind, absl::string_view> kStepKinds[] = {
    {Expression::kConstant, "constant"}, {Expression::kAttribute, "attribute"},
    {Expression::kRecord, "record"},     {Expression::kField, "field"},
    {Expression::kChoice, "choice"},     {Expression::kCall, "call"}};

absl::Status AddSteps(const Expression& node, stored::IndexedValue& value) {
  if (node.kind == Expression::kTranslation ||
      node.kind == Expression::kInvocation ||
      (node.function != nullptr &&
       (node.function->name == "DATE" || node.function->name == "TIME")))
    return FailedPrecondition(
        "it reads another file or the clock, or calls a routine, and so can "
        "change while its item does not");
  for (const Expression::Pointer& operand : node.operands)
    RETURN_IF_ERROR(AddSteps(*operand, value));
  stored::IndexedStep& step = *value.add_steps();
  for (const auto& [kind, name] : kStepKinds) {
    if (kind == node.kind) step.set_kind(std::string(name));
  }
  step.set_text(node.function != nullptr ? std::string(node.function->name)
                                         : node.text);
  if (node.kind == Expression::kAttribute)
    step.set_attribute(static_cast<uint32_t>(node.index));
  step.set_operands(static_cast<uint32_t>(node.operands.size()));
  step.set_pick(node.function != nullptr &&
                FindFunction(node.function->name, Dialect::kQm) !=
                    node.function);
  step.set_each(node.each);
  step.set_reused(node.reused);
  return absl::OkStatus();
}

// Returns null if the steps make no tree.
Expression::Pointer ExpressionOf(const stored::IndexedValue& value) {
  std::vector<Expression::Pointer> stack;
  for (const stored::IndexedStep& step : value.steps()) {
    const auto* kind = std::find_if(
        std::begin(kStepKinds), std::end(kStepKinds),
        [&](const auto& each) { return each.second == step.kind(); });
    if (kind == std::end(kStepKinds) || step.operands() > stack.size())
      return nullptr;
    Expression node{.kind = kind->first,
                    .text = step.text(),
                    .index = step.attribute(),
                    .operands = {stack.end() - step.operands(), stack.end()},
                    .each = step.each(),
                    .reused = step.reused()};
    if (node.kind == Expression::kCall)
      node.function = FindFunction(step.text(),
                                   step.pick() ? Dialect::kPick : Dialect::kQm);
    if (node.kind == Expression::kCall && node.function == nullptr)
      return nullptr;
    stack.resize(stack.size() - step.operands());
    stack.push_back(std::make_shared<Expression>(std::move(node)));
  }
  return stack.size() == 1 ? stack[0] : nullptr;
}

std::string KeyOfBytes(absl::string_view bytes) {
  std::string key;
  AppendSortKey(bytes.substr(0, kLongestPart), key);
  return key.substr(0, kLongestPart);
}

// For a number, a date or a time. Anything else gives an empty key.
std::string KeyOfTyped(const v1::Value& value) {
  if (value.has_date() || value.has_time())
    return KeyOfBytes(value.has_date() ? value.date() : value.time());
  std::string key;
  if (const std::optional<Decimal> number = ExactNumber(value))
    AppendSortKey(*number, key);
  return key.substr(0, kLongestPart);
}

class ListedItems final : public ItemCursor {
 public:
  ListedItems(Account& account, Account::Place place,
              std::vector<std::string> ids)
      : account_(account), place_(place), ids_(std::move(ids)) {}

  absl::StatusOr<std::optional<RawItem>> Next() override {
    constexpr size_t kItemsPerFetch = 512;
    while (next_ < ids_.size()) {
      if (next_ % kItemsPerFetch == 0)
        RETURN_IF_ERROR(account_.Prefetch(
            place_, absl::MakeConstSpan(ids_).subspan(next_, kItemsPerFetch)));
      const std::string& id = ids_[next_++];
      ASSIGN_OR_RETURN(std::optional<std::string> body,
                       account_.Read(place_, id));
      if (body) return RawItem{id, *std::move(body)};
    }
    return std::nullopt;
  }

 private:
  Account& account_;
  const Account::Place place_;
  const std::vector<std::string> ids_;
  size_t next_ = 0;
};

}  // namespace

std::unique_ptr<ItemCursor> ReadListedItems(Account& account,
                                            Account::Place place,
                                            std::vector<std::string> ids) {
  return std::make_unique<ListedItems>(account, place, std::move(ids));
}

absl::StatusOr<std::unique_ptr<ItemCursor>> SelectByIndex(
    Account& account, Account::Place place, const IndexSearch& search,
    absl::string_view after) {
  ASSIGN_OR_RETURN(std::optional<std::vector<std::string>> ids,
                   account.FindIds(place, search));
  if (!ids) return account.Select(place, after);
  std::erase_if(*ids, [&](const std::string& id) { return id <= after; });
  return ReadListedItems(account, place, *std::move(ids));
}

absl::StatusOr<stored::IndexedValue> IndexedValueOf(const Field& field) {
  if (field.computed && field.formula == nullptr)
    return FailedPrecondition("it cannot be computed");
  stored::IndexedValue value;
  value.set_type(field.type.type);
  value.set_scale(field.type.scale);
  value.set_trusts_point(field.type.trusts_point);
  RETURN_IF_ERROR(AddSteps(
      field.computed ? *field.formula->expression : *Attribute(field.attribute),
      value));
  return value;
}

const stored::FieldIndex* IndexOn(const File& file, const Field& field) {
  if (file.indexes.empty()) return nullptr;
  const absl::StatusOr<stored::IndexedValue> value = IndexedValueOf(field);
  for (const stored::FieldIndex& index : file.indexes) {
    if (value.ok() && index.state() == stored::FieldIndex::STATE_READY &&
        index.value().SerializeAsString() == value->SerializeAsString())
      return &index;
  }
  return nullptr;
}

IndexSearch SearchForBytes(uint32_t index, absl::string_view low,
                           absl::string_view high) {
  return {index, low.empty() ? "" : KeyOfBytes(low),
          high.empty() ? "" : KeyOfBytes(high)};
}

std::optional<IndexSearch> SearchFor(uint32_t index, const ValueType& type,
                                     const Charset& charset,
                                     const std::vector<Predicate>& tests) {
  using enum Comparison;
  IndexSearch search{index};
  for (const Predicate& test : tests) {
    std::string key;
    if (!CheckComparable(type.type, test.value).ok()) continue;
    if (type.type != v1::COLUMN_TYPE_TEXT) {
      key = KeyOfTyped(test.value);
    } else if (const std::string& text = test.value.text();
               test.comparison == kEqual && !text.empty() && text[0] != '[') {
      // Stored bytes do not order as text does. SQL sees several values where
      // one was expected as a JSON array.
      key = KeyOfBytes(charset.Encode(text).value_or(""));
    }
    if (key.empty()) continue;
    if (test.comparison == kEqual || test.comparison == kAbove ||
        test.comparison == kAtLeast)
      search.low = std::max(search.low, key);
    if ((test.comparison == kEqual || test.comparison == kBelow ||
         test.comparison == kAtMost) &&
        (search.high.empty() || key < search.high))
      search.high = key;
  }
  if (search.low.empty() && search.high.empty()) return std::nullopt;
  return search;
}

std::string IndexPrefix(store::KeyspaceId file, uint32_t number) {
  store::Encoder prefix(store::KeyspacePrefix(file));
  return prefix.Bytes(kIndexMark).Number(number).Take();
}

absl::StatusOr<IndexKeys> IndexKeys::For(store::KeyspaceId file,
                                         const stored::FieldIndex& index) {
  IndexKeys keys;
  keys.prefix_ = IndexPrefix(file, index.number());
  keys.type_ = {static_cast<v1::ColumnType>(index.value().type()),
                index.value().scale(), index.value().trusts_point()};
  keys.formula_ = std::make_shared<Formula>(ExpressionOf(index.value()));
  if (keys.formula_->expression == nullptr)
    return DataLoss("the definition of the index ", Quote(index.name()),
                    " is damaged");
  return keys;
}

std::set<std::string> IndexKeys::Of(const RawItem& item) const {
  const std::string id =
      item.id.size() <= kLongestPart
          ? item.id
          : item.id.substr(0, kLongestPart) +
                Fingerprint(std::string(kSecretKeySize, '\0'), item.id);
  const std::string values = ComputeFromItem(*formula_, item);
  const char marks[] = {kValueMark, kSubvalueMark};
  std::set<std::string> keys;
  for (const absl::string_view stored : absl::StrSplit(
           values, absl::ByAnyChar({marks, sizeof marks}), absl::SkipEmpty())) {
    v1::Value value;
    if (type_.type != v1::COLUMN_TYPE_TEXT)
      DecodeValue(type_, Charset::Utf8(), stored, value);
    const std::string key = type_.type == v1::COLUMN_TYPE_TEXT
                                ? KeyOfBytes(stored)
                                : KeyOfTyped(value);
    if (!key.empty()) keys.insert(absl::StrCat(prefix_, key, id));
  }
  return keys;
}

}  // namespace dsline::multivalue
