#include "backends/multivalue/basic/query/filter.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "backends/multivalue/indexes/index_keys.h"
#include "backends/table.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

using Ids = std::optional<std::vector<std::string>>;

bool IsTyped(const Field& field) {
  return field.type.type != v1::COLUMN_TYPE_TEXT;
}

}  // namespace

absl::StatusOr<const Field*> QueryFields::Find(absl::string_view name) const {
  const std::vector<Field>& fields = target_.file->fields;
  ASSIGN_OR_RETURN(const size_t index,
                   FindByName(fields, name, "readable field"));
  const Field& field = fields[index];
  if (target_.place.level != Level::kData && field.id != kIdField)
    return NotFound("dictionary items have no fields");
  if (!field.problem.empty())
    return NotFound("field ", Quote(name),
                    " cannot be computed: ", field.problem);
  if (!field.mapped) return NotFound("field ", Quote(name), " is not mapped");
  return &field;
}

absl::StatusOr<absl::string_view> QueryFields::Read(const Field& field,
                                                    const RawItem& item,
                                                    std::string& buffer) const {
  if (!field.computed)
    return field.attribute == 0 ? absl::string_view(item.id)
                                : Extract(item.body, {field.attribute});
  ASSIGN_OR_RETURN(ComputedValue value,
                   Compute(*field.formula, item, *target_.account, &machine_));
  if (!value.fault.empty())
    return InvalidArgument("field ", Quote(field.name()), ": ", value.fault);
  buffer = std::move(value.text);
  return buffer;
}

bool Filter::is_pick() const {
  return fields_->machine().program().modes.dialect == Dialect::kPick;
}

bool Filter::IsOr(const Filter& part) {
  return part.condition_->joint == Query::Condition::kOr;
}

absl::StatusOr<Filter::Operand> Filter::Convert(const Query::Word& word) const {
  if (!word.quoted && !Number::Parse(word.text)) {
    if (const auto other = fields_->Find(word.text); other.ok())
      return Operand{.field = *other};
  }
  const Query::Condition::Test test = condition_->test;
  if (test == Query::Condition::kMatches ||
      test == Query::Condition::kMismatches)
    return Operand{word.text};
  Operand operand;
  absl::string_view text = word.text;
  if (is_pick() && test == Query::Condition::kCompares &&
      (condition_->accepted == kEqual ||
       condition_->accepted == (kLess | kGreater))) {
    operand.any_start = absl::ConsumePrefix(&text, "[");
    operand.any_end = absl::ConsumeSuffix(&text, "]");
  }
  operand.text = std::string(text);
  if (text.empty() || operand.any_start || operand.any_end) return operand;
  std::string code = field_->conversion;
  std::replace(code.begin(), code.end(), ']', kValueMark);
  Converted stored =
      Iconv(code, text, fields_->machine().program().modes.dialect);
  if (stored.status == ConversionStatus::kConverted) {
    operand.text = std::move(stored.text);
  } else if (IsTyped(*field_) || stored.status == ConversionStatus::kBadCode) {
    return InvalidArgument(Quote(text), " cannot be converted by ",
                           Quote(field_->conversion), ", as ",
                           Quote(field_->name()), " needs");
  }
  return operand;
}

absl::StatusOr<Filter> Filter::Make(const QueryFields& fields,
                                    const Query::Condition& condition) {
  Filter filter(fields, condition);
  for (const Query::Condition& part : condition.parts) {
    if (part.joint == Query::Condition::kUnstated && filter.is_pick() &&
        !filter.parts_.empty())
      return InvalidArgument(
          "hosts differ on what two WITH clauses mean; put "
          "AND or OR between them");
    ASSIGN_OR_RETURN(Filter made, Make(fields, part));
    filter.parts_.push_back(std::move(made));
  }
  if (condition.test == Query::Condition::kGroup) return filter;
  ASSIGN_OR_RETURN(filter.field_, fields.Find(condition.field));
  for (const Query::Word& word : condition.values) {
    ASSIGN_OR_RETURN(Operand operand, filter.Convert(word));
    filter.operands_.push_back(std::move(operand));
  }
  return filter;
}

int Filter::Compare(absl::string_view value, absl::string_view operand) const {
  if (is_pick() && !field_->right_justified && !IsTyped(*field_))
    return value.compare(operand);
  if (const std::optional<Number> first = Number::Parse(value)) {
    if (const std::optional<Number> second = Number::Parse(operand))
      return first->Compare(*second);
  }
  return value.compare(operand);
}

bool Filter::Accepts(absl::string_view value, const Operand& operand,
                     absl::string_view text) const {
  if (operand.any_start || operand.any_end) {
    const bool matches =
        !operand.any_end ? absl::EndsWith(value, text)
        : !operand.any_start
            ? absl::StartsWith(value, text)
            : functions::Search(value, text, 0) != absl::string_view::npos;
    return matches == (condition_->accepted == kEqual);
  }
  const int order = Compare(value, text);
  return ((order < 0    ? kLess
           : order == 0 ? kEqual
                        : kGreater) &
          condition_->accepted) != 0;
}

absl::StatusOr<bool> Filter::ValuePasses(absl::string_view value,
                                         const RawItem& item) const {
  using enum Query::Condition::Test;
  const Query::Condition::Test test = condition_->test;
  if (test == kIsPresent) return !value.empty();
  bool passes = test == kBetween;
  for (const Operand& operand : operands_) {
    std::string buffer;
    absl::string_view text = operand.text;
    if (operand.field != nullptr) {
      ASSIGN_OR_RETURN(text, fields_->Read(*operand.field, item, buffer));
    }
    if (!fields_->machine().Spend(1 + value.size() / 8)) return false;
    if (test == kBetween) {
      passes =
          passes && (&operand == operands_.data() ? Compare(value, text) >= 0
                                                  : Compare(value, text) <= 0);
    } else if (test == kCompares) {
      passes = passes || Accepts(value, operand, text);
    } else {
      ASSIGN_OR_RETURN(
          const std::string matches,
          FindFunction("MATCHES", Dialect::kQm)->apply({value, text}));
      passes = passes || (matches == "1") == (test == kMatches);
    }
  }
  if (!passes || value.empty() || !IsTyped(*field_) || test == kMatches ||
      test == kMismatches ||
      (test == kCompares && condition_->accepted == (kLess | kGreater)))
    return passes;
  // What is not valid for the field's type is in no range, and in no index.
  v1::Value decoded;
  DecodeValue(field_->type, *fields_->target().account->info().charset, value,
              decoded);
  return !decoded.has_invalid();
}

// QM takes AND and OR from left to right. In Pick, AND binds tighter.
absl::StatusOr<bool> Filter::GroupPasses(const RawItem& item) const {
  bool passes = true;
  for (const Filter& part : parts_) {
    const bool alternative = IsOr(part);
    if (alternative && passes && is_pick()) break;
    if (alternative != passes) {
      ASSIGN_OR_RETURN(passes, part.Passes(item));
    }
  }
  return passes;
}

absl::StatusOr<bool> Filter::Passes(const RawItem& item) const {
  if (field_ == nullptr) {
    ASSIGN_OR_RETURN(const bool passes, GroupPasses(item));
    return passes != condition_->negated;
  }
  std::string buffer;
  ASSIGN_OR_RETURN(const absl::string_view values,
                   fields_->Read(*field_, item, buffer));
  const bool every = condition_->every;
  for (const absl::string_view value :
       absl::StrSplit(values, absl::ByAnyChar(kMarks))) {
    ASSIGN_OR_RETURN(const bool passes, ValuePasses(value, item));
    if (passes != every) return passes != condition_->negated;
  }
  return every != condition_->negated;
}

std::optional<std::vector<IndexSearch>> Filter::SearchesFor(
    uint32_t index, const Operand& operand) const {
  const bool between = condition_->test == Query::Condition::kBetween;
  const int accepted = condition_->accepted;
  const Operand& last = between ? operands_[1] : operand;
  if (operand.field != nullptr || last.field != nullptr || operand.any_start ||
      operand.any_end || accepted == (kLess | kGreater) ||
      HasMark(operand.text) || HasMark(last.text))
    return std::nullopt;
  const std::string low =
      between || (accepted & kLess) == 0 ? operand.text : "";
  const std::string high =
      between || (accepted & kGreater) == 0 ? last.text : "";
  if (IsTyped(*field_)) {
    const Charset& charset = *fields_->target().account->info().charset;
    std::vector<Predicate> tests = {{0, Comparison::kAtLeast},
                                    {0, Comparison::kAtMost}};
    DecodeValue(field_->type, charset, low, tests[0].value);
    DecodeValue(field_->type, charset, high, tests[1].value);
    const auto search = SearchFor(index, field_->type, charset, tests);
    return search ? std::optional(std::vector{*search}) : std::nullopt;
  }
  const std::optional<Number> number = Number::Parse(operand.text);
  if (!number && !Number::Parse(last.text))
    return std::vector{SearchForBytes(index, low, high)};
  if (!number || low != high) return std::nullopt;
  // The index is of text, in which one number has many spellings. Each starts
  // as the shortest does, or with one of + - . 0.
  std::string shortest;
  number->Show(Number::kExactDecimals, shortest);
  return std::vector{
      SearchForBytes(index, shortest,
                     shortest + (number->is_whole() ? "/" : "1")),
      SearchForBytes(index, "+", "1")};
}

absl::StatusOr<Ids> Filter::FindCandidates() const {
  using enum Query::Condition::Test;
  if (condition_->negated) return std::nullopt;
  const OpenFiles::Target& target = fields_->target();
  if (field_ == nullptr) {
    if (std::any_of(parts_.begin(), parts_.end(), IsOr)) return std::nullopt;
    Ids fewest;
    for (const Filter& part : parts_) {
      ASSIGN_OR_RETURN(Ids ids, part.FindCandidates());
      if (ids && (!fewest || ids->size() < fewest->size())) fewest.swap(ids);
    }
    return fewest;
  }
  const stored::FieldIndex* index = IndexOn(*target.file, *field_);
  if (index == nullptr || target.place.level != Level::kData ||
      (condition_->test != kCompares && condition_->test != kBetween))
    return std::nullopt;
  std::vector<std::string> ids;
  for (const Operand& operand : operands_) {
    const auto searches = SearchesFor(index->number(), operand);
    // An index lacks empty values.
    if (!searches || ValuePasses("", {}).value_or(true)) return std::nullopt;
    for (const IndexSearch& search : *searches) {
      ASSIGN_OR_RETURN(const Ids found,
                       target.account->FindIds(target.place, search));
      if (!found || !fields_->machine().Spend(found->size()))
        return std::nullopt;
      ids.insert(ids.end(), found->begin(), found->end());
    }
    if (condition_->test == kBetween) break;
  }
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

}  // namespace dsline::multivalue::basic
