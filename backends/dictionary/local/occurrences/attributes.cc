#include "backends/dictionary/local/occurrences/attributes.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "backends/dictionary/conditions.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::dictionary {
namespace {

constexpr int kLongestVariableText = 65'536;

template <typename... Parts>
absl::Status BadValue(absl::string_view name, const Parts&... parts) {
  return ConditionError(v1::SD_CONDITION_BAD_VALUE, name, " takes ", parts...);
}

double NumberIn(const v1::Value& value) {
  return value.has_integer() ? static_cast<double>(value.integer())
                             : value.real();
}

absl::StatusOr<v1::Value> ConformText(const stored::Attribute& attribute,
                                      absl::string_view name,
                                      const v1::Value& value) {
  const bool variable = attribute.type() == v1::ATTRIBUTE_TYPE_VARIABLE;
  const int longest = variable ? kLongestVariableText : attribute.length();
  std::string text = value.text();
  if (!variable) text.erase(text.find_last_not_of(' ') + 1);
  if (!value.has_text() || std::cmp_greater(CountCharacters(text), longest)) {
    return BadValue(name, "text of at most ", longest, " characters");
  }
  const auto& edits = attribute.edits();
  if (edits.size() > 1 &&
      std::none_of(edits.begin(), edits.end(), [&](const v1::Value& edit) {
        return edit.text() == text;
      })) {
    return BadValue(
        name, "one of ",
        absl::StrJoin(edits, ", ", [](std::string* out, const v1::Value& edit) {
          out->append(Quote(edit.text()));
        }));
  }
  v1::Value stored;
  stored.set_text(text);
  return stored;
}

absl::Status CheckRanges(const stored::Attribute& attribute,
                         absl::string_view name, double number) {
  if (attribute.edits_size() <= 2) return absl::OkStatus();
  std::vector<std::string> ranges;
  for (int i = 0; i + 1 < attribute.edits_size(); i += 2) {
    const double low = NumberIn(attribute.edits(i));
    const double high = NumberIn(attribute.edits(i + 1));
    if (number >= low && number <= high) return absl::OkStatus();
    ranges.push_back(low == high ? absl::StrCat(low)
                                 : absl::StrCat(low, " to ", high));
  }
  return BadValue(name, absl::StrJoin(ranges, ", or "));
}

absl::StatusOr<int32_t> LegalLength(v1::AttributeType type, int32_t length) {
  const auto only = [&](int32_t shorter,
                        int32_t longer) -> absl::StatusOr<int32_t> {
    if (length == shorter || length == longer) return length;
    if (length == 0 && shorter == longer) return shorter;
    return ConditionError(
        v1::SD_CONDITION_BAD_ARGUMENT, "the length of this type is ", shorter,
        shorter == longer ? "" : absl::StrCat(" or ", longer));
  };
  switch (type) {
    case v1::ATTRIBUTE_TYPE_ALIAS:
      return only(32, 32);
    case v1::ATTRIBUTE_TYPE_BOOLEAN:
      return only(1, 1);
    case v1::ATTRIBUTE_TYPE_FLOATING:
      return only(4, 8);
    case v1::ATTRIBUTE_TYPE_INTEGER:
      return only(2, 4);
    case v1::ATTRIBUTE_TYPE_VARIABLE:
      return only(0, 0);
    case v1::ATTRIBUTE_TYPE_CHARACTER:
      if (length >= 1 && length <= 255) return length;
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                            "the length of this type is 1 to 255");
    default:
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                            "the attribute needs a type");
  }
}

}  // namespace

absl::StatusOr<v1::Value> Conform(const stored::Attribute& attribute,
                                  absl::string_view name,
                                  const v1::Value& value) {
  v1::Value stored;
  switch (attribute.type()) {
    case v1::ATTRIBUTE_TYPE_BOOLEAN:
      if (!value.has_boolean()) return BadValue(name, "a boolean");
      return value;
    case v1::ATTRIBUTE_TYPE_INTEGER: {
      const int64_t limit = int64_t{1} << (attribute.length() * 8 - 1);
      if (!value.has_integer() || value.integer() < -limit ||
          value.integer() >= limit) {
        return BadValue(name, "an integer from ", -limit, " to ", limit - 1);
      }
      stored = value;
      break;
    }
    case v1::ATTRIBUTE_TYPE_FLOATING:
      if ((!value.has_real() && !value.has_integer()) ||
          !std::isfinite(NumberIn(value))) {
        return BadValue(name, "a finite real");
      }
      stored.set_real(NumberIn(value));
      break;
    default:
      return ConformText(attribute, name, value);
  }
  RETURN_IF_ERROR(CheckRanges(attribute, name, NumberIn(stored)));
  return stored;
}

v1::Value DefaultOf(const stored::Attribute& attribute) {
  if (!attribute.edits().empty()) return attribute.edits(0);
  v1::Value value;
  switch (attribute.type()) {
    case v1::ATTRIBUTE_TYPE_BOOLEAN:
      value.set_boolean(false);
      break;
    case v1::ATTRIBUTE_TYPE_CHARACTER:
      value.set_text("");
      break;
    case v1::ATTRIBUTE_TYPE_FLOATING:
      value.set_real(0);
      break;
    case v1::ATTRIBUTE_TYPE_INTEGER:
      value.set_integer(0);
      break;
    default:
      break;
  }
  return value;
}

bool IsFree(const stored::Attribute& attribute) {
  return attribute.type() == v1::ATTRIBUTE_TYPE_ALIAS ||
         attribute.type() == v1::ATTRIBUTE_TYPE_VARIABLE;
}

absl::Status Shape(stored::Attribute& attribute, int32_t length,
                   const google::protobuf::RepeatedPtrField<v1::Value>& edits) {
  constexpr int64_t kMaxEditBytes = 255;
  ASSIGN_OR_RETURN(length, LegalLength(attribute.type(), length));
  stored::Attribute unedited;
  unedited.set_type(attribute.type());
  unedited.set_length(length);
  const bool ranges = attribute.type() == v1::ATTRIBUTE_TYPE_INTEGER ||
                      attribute.type() == v1::ATTRIBUTE_TYPE_FLOATING;
  if ((IsFree(attribute) && !edits.empty()) ||
      (ranges && edits.size() % 2 != 0) ||
      (attribute.type() == v1::ATTRIBUTE_TYPE_BOOLEAN && edits.size() > 1)) {
    return ConditionError(
        v1::SD_CONDITION_BAD_ARGUMENT,
        "edits are texts, pairs of numbers or one boolean; an alias or "
        "a variable-length attribute has none");
  }
  if (int64_t{edits.size()} * length > kMaxEditBytes) {
    return ConditionError(v1::SD_CONDITION_LIMIT_REACHED, "edits take at most ",
                          kMaxEditBytes, " bytes");
  }
  std::vector<v1::Value> conformed;
  for (const v1::Value& edit : edits) {
    ASSIGN_OR_RETURN(conformed.emplace_back(),
                     Conform(unedited, "an edit", edit));
  }
  for (size_t low = 0; ranges && low < conformed.size(); low += 2) {
    if (NumberIn(conformed[low]) <= NumberIn(conformed[low + 1])) continue;
    return ConditionError(v1::SD_CONDITION_BAD_VALUE,
                          "a range's low end is above its high end");
  }
  attribute.set_length(length);
  attribute.mutable_edits()->Assign(conformed.begin(), conformed.end());
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
