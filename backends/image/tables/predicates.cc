#include "backends/image/tables/predicates.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "backends/image/values/dates.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

bool Storable(const Format& format, const v1::Value& value) {
  const absl::StatusOr<std::string> bytes = EncodeValue(format, value);
  if (!bytes.ok()) return false;
  v1::Value read;
  DecodeValue(format, *bytes, read);
  return !read.has_invalid();
}

std::optional<KeyRange> KeysFor(const Item& item,
                                const v1::Criterion& criterion) {
  const Format& format = item.format;
  const v1::Value& value = criterion.value();
  const std::string& op = criterion.op();
  const bool equal = op.empty() || op == "=";
  if (!HasOrderedKeys(item) || op == "[]" || value.has_invalid() ||
      value.kind_case() == v1::Value::KIND_NOT_SET ||
      (value.has_raw() && !format.is_text())) {
    return std::nullopt;
  }
  const absl::StatusOr<std::string> bytes = EncodeValue(format, value);
  if (!bytes.ok()) return std::nullopt;
  if (value.has_raw()) return KeyRange::Where(format.type, op, *bytes);
  if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED &&
      (!value.has_date() || (!equal && !SortsByDate(format)))) {
    return std::nullopt;
  }
  if (!format.is_text()) return KeyRange::Where(format.type, op, *bytes);
  // Text can be padded with NULs as well as with blanks.
  KeyRange range = KeyRange::Only(*bytes);
  const size_t used = bytes->find_last_not_of(std::string(" \0", 2)) + 1;
  range.low.replace(used, std::string::npos, bytes->size() - used, '\0');
  range.high.replace(used, std::string::npos, bytes->size() - used, ' ');
  if (equal) return range;
  const KeyRange all = KeyRange::StartingWith("", bytes->size());
  if (value.has_date() && (op == ">=" || op == ">"))
    return KeyRange{range.low, all.high};
  if (value.has_date() && (op == "<=" || op == "<"))
    return KeyRange{all.low, range.high};
  return std::nullopt;
}

}  // namespace

bool HasOrderedKeys(const Item& item) {
  const Format& format = item.format;
  return format.count == 1 && !format.is_real() &&
         format.type == item.declared.type && item.declared.count == 1;
}

std::optional<std::vector<v1::Criterion>> FilterFor(
    const std::vector<Slice>& slices,
    const std::vector<Predicate>& predicates) {
  std::vector<v1::Criterion> filter;
  for (const Predicate& predicate : predicates) {
    const Slice& slice = slices[predicate.column];
    const Format& format = *slice.format;
    const bool lower = predicate.comparison == Comparison::kAbove ||
                       predicate.comparison == Comparison::kAtLeast;
    const bool upper = predicate.comparison == Comparison::kBelow ||
                       predicate.comparison == Comparison::kAtMost;
    if ((!lower && !upper && predicate.comparison != Comparison::kEqual) ||
        format.count > 1 || format.is_real() ||
        !CheckComparable(ColumnTypeOf(format), predicate.value).ok() ||
        predicate.value.kind_case() == v1::Value::KIND_NOT_SET) {
      continue;
    }
    v1::Criterion criterion;
    criterion.set_item(*slice.name);
    criterion.set_op(lower ? ">=" : upper ? "<=" : "=");
    *criterion.mutable_value() = predicate.value;
    if (predicate.value.has_text() && (lower || upper)) {
      // Only against printable ASCII do stored bytes order as code points do.
      std::string bound = predicate.value.text();
      if (!std::all_of(bound.begin(), bound.end(), absl::ascii_isprint))
        continue;
      bound.resize(format.size(), lower ? '\0' : '\xFF');
      criterion.mutable_value()->set_raw(bound);
    } else if (!Storable(format, predicate.value)) {
      if (lower || upper) continue;
      return std::nullopt;
    }
    filter.push_back(std::move(criterion));
  }
  return filter;
}

std::optional<KeySearch> SearchFor(const Schema& schema, const Set& set,
                                   const std::vector<v1::Criterion>& filter,
                                   const std::vector<int>& indexed) {
  const auto is_indexed = [&](int field) {
    return std::count(indexed.begin(), indexed.end(), field) > 0;
  };
  struct Candidate {
    KeyRange range;
    int narrowness = 0;
  };
  std::map<int, Candidate> by_field;
  for (const v1::Criterion& criterion : filter) {
    const std::optional<int> field = schema.FindField(set, criterion.item());
    if (!field || !(is_indexed(*field) ||
                    (set.is_detail() ? set.PathOf(*field).has_value()
                                     : *field == set.key_field)))
      continue;
    const std::optional<KeyRange> range =
        KeysFor(schema.ItemOf(set, *field), criterion);
    if (!range) continue;
    Candidate& candidate =
        by_field.try_emplace(*field, Candidate{*range}).first->second;
    candidate.range = {std::max(candidate.range.low, range->low),
                       std::min(candidate.range.high, range->high)};
    candidate.narrowness +=
        criterion.op().empty() || criterion.op() == "=" ? 3 : 1;
  }
  const auto best = std::max_element(
      by_field.begin(), by_field.end(), [](const auto& a, const auto& b) {
        return a.second.narrowness < b.second.narrowness;
      });
  if (best == by_field.end()) return std::nullopt;
  return KeySearch{
      set.PathOf(best->first).value_or(0), best->second.range,
      is_indexed(best->first) ? std::optional(best->first) : std::nullopt};
}

}  // namespace dsline::image
