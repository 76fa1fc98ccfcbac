#include "backends/dictionary/local/attributes.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "backends/dictionary/conditions.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::dictionary {
namespace {

constexpr int kLongestVariableText = 65'536;

template <typename... Parts>
absl::Status BadValue(absl::string_view name, const Parts&... parts) {
  return Stop(v1::SD_CONDITION_BAD_VALUE, name, " takes ", parts...);
}

double NumberIn(const v1::Value& value) {
  return value.has_integer() ? static_cast<double>(value.integer())
                             : value.real();
}

absl::StatusOr<v1::Value> ConformText(const stored::Attribute& attribute,
                                      absl::string_view name,
                                      const v1::Value& value) {
  const bool variable = attribute.type() == stored::ATTRIBUTE_TYPE_VARIABLE;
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

}  // namespace

absl::StatusOr<v1::Value> Conform(const stored::Attribute& attribute,
                                  absl::string_view name,
                                  const v1::Value& value) {
  v1::Value stored;
  switch (attribute.type()) {
    case stored::ATTRIBUTE_TYPE_BOOLEAN:
      if (!value.has_boolean()) return BadValue(name, "a boolean");
      return value;
    case stored::ATTRIBUTE_TYPE_INTEGER: {
      const int64_t limit = int64_t{1} << (attribute.length() * 8 - 1);
      if (!value.has_integer() || value.integer() < -limit ||
          value.integer() >= limit) {
        return BadValue(name, "an integer from ", -limit, " to ", limit - 1);
      }
      stored = value;
      break;
    }
    case stored::ATTRIBUTE_TYPE_FLOATING:
      if (!value.has_real() && !value.has_integer()) {
        return BadValue(name, "a real");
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
    case stored::ATTRIBUTE_TYPE_BOOLEAN:
      value.set_boolean(false);
      break;
    case stored::ATTRIBUTE_TYPE_CHARACTER:
      value.set_text("");
      break;
    case stored::ATTRIBUTE_TYPE_FLOATING:
      value.set_real(0);
      break;
    case stored::ATTRIBUTE_TYPE_INTEGER:
      value.set_integer(0);
      break;
    default:
      break;
  }
  return value;
}

v1::Column ColumnOf(const stored::Attribute& attribute) {
  const stored::AttributeType type = attribute.type();
  v1::Column column;
  column.set_name(attribute.identity().internal_name());
  column.set_type(
      type == stored::ATTRIBUTE_TYPE_BOOLEAN    ? v1::COLUMN_TYPE_BOOLEAN
      : type == stored::ATTRIBUTE_TYPE_INTEGER  ? v1::COLUMN_TYPE_INTEGER
      : type == stored::ATTRIBUTE_TYPE_FLOATING ? v1::COLUMN_TYPE_REAL
                                                : v1::COLUMN_TYPE_TEXT);
  column.set_native_type(absl::StrCat(
      absl::StripPrefix(stored::AttributeType_Name(type), "ATTRIBUTE_TYPE_"),
      attribute.length() > 0 ? absl::StrCat(" ", attribute.length()) : ""));
  return column;
}

}  // namespace dsline::dictionary
