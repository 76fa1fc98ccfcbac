#include "backends/image/intrinsics/search.h"

#include <compare>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/values/values.h"
#include "common/decimal.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// The bytes of text that may be shorter than its item, without padding.
absl::StatusOr<std::string> PartialText(const Format& format,
                                        const v1::Value& value) {
  if (value.has_raw()) return value.raw();
  if (!value.has_text()) return InvalidArgument("this search takes text");
  return format.charset->Encode(value.text());
}

absl::StatusOr<std::string> WholeKey(const Item& item, const v1::Value& value) {
  if (!value.has_raw()) return At(item.name, EncodeValue(item.format, value));
  std::string key = value.raw();
  const size_t size = item.declared.size();
  if (item.declared.is_text() && key.size() < size) key.resize(size, ' ');
  if (key.size() != size) return ConditionError(kBadIndexArgument);
  return key;
}

// Search type, version, two lengths, and the arguments.
absl::StatusOr<v1::Criterion> ReadStructuredArgument(absl::string_view bytes) {
  constexpr size_t kHeaderSize = 8;
  store::Decoder decoder(bytes);
  v1::Criterion search;
  search.set_op(std::string(decoder.Bytes(2)));
  const auto version = decoder.Number<uint16_t>();
  const size_t first = decoder.Number<uint16_t>();
  const size_t second = decoder.Number<uint16_t>();
  if (version != 0 || second != (search.op() == "[]" ? first : 0) ||
      bytes.size() < kHeaderSize + first + second || search.op() == "  ") {
    return ConditionError(kBadIndexArgument);
  }
  search.mutable_value()->set_raw(std::string(decoder.Bytes(first)));
  search.mutable_upper()->set_raw(std::string(decoder.Bytes(second)));
  return search;
}

// Orders a slice's stored bytes against one value.
using Comparison = std::function<std::partial_ordering(absl::string_view)>;

std::partial_ordering CompareTyped(const v1::Value& a, const v1::Value& b) {
  if (a.kind_case() == b.kind_case()) {
    if (a.kind_case() == v1::Value::KIND_NOT_SET)
      return std::partial_ordering::equivalent;
    if (a.has_integer()) return a.integer() <=> b.integer();
    if (a.has_real()) return a.real() <=> b.real();
    if (a.has_date()) return a.date() <=> b.date();
    if (a.has_decimal()) {
      return Decimal::Parse(a.decimal())
                 ->Compare(*Decimal::Parse(b.decimal())) <=> 0;
    }
  }
  return std::partial_ordering::unordered;
}

absl::StatusOr<Comparison> CompareWith(const Format& format,
                                       const v1::Value& value, bool ordering) {
  ASSIGN_OR_RETURN(std::string bytes, EncodeValue(format, value));
  if (value.has_raw() || value.has_invalid()) {
    return [bytes](absl::string_view stored) {
      return stored.compare(bytes) <=> 0;
    };
  }
  if (ColumnTypeOf(format) == v1::COLUMN_TYPE_TEXT) {
    // NULs at the end read as blanks do, and so must compare as they do.
    return [bytes](absl::string_view stored) {
      std::string padded(stored.substr(
          0, stored.find_last_not_of(absl::string_view(" \0", 2)) + 1));
      padded.resize(bytes.size(), ' ');
      return padded.compare(bytes) <=> 0;
    };
  }
  v1::Value wanted;
  DecodeValue(format, bytes, wanted);
  if (wanted.has_invalid())
    return InvalidArgument("the value is ", wanted.invalid().reason());
  if (wanted.kind_case() == v1::Value::KIND_NOT_SET && ordering) {
    return InvalidArgument(
        "no date is before or after a blank one; use = or <>");
  }
  return [&format, wanted](absl::string_view stored) {
    v1::Value found;
    DecodeValue(format, stored, found);
    return CompareTyped(found, wanted);
  };
}

absl::StatusOr<EntryTest> Compile(const Slice& slice,
                                  const v1::Criterion& criterion) {
  const Format& format = *slice.format;
  const std::string op = absl::AsciiStrToUpper(criterion.op());
  if (format.count > 1)
    return InvalidArgument("a compound item cannot be tested");
  if (op == "PK") {
    if (!format.is_text()) return InvalidArgument("PK is for text");
    ASSIGN_OR_RETURN(const std::string start,
                     PartialText(format, criterion.value()));
    return [slice, start](absl::string_view entry) {
      return absl::StartsWith(slice.In(entry), start);
    };
  }
  const bool ordering = !op.empty() && op != "=" && op != "<>";
  ASSIGN_OR_RETURN(const Comparison compare,
                   CompareWith(format, criterion.value(), ordering));
  if (op == "[]") {
    ASSIGN_OR_RETURN(const Comparison upper,
                     CompareWith(format, criterion.upper(), ordering));
    return [slice, compare, upper](absl::string_view entry) {
      return std::is_gteq(compare(slice.In(entry))) &&
             std::is_lteq(upper(slice.In(entry)));
    };
  }
  const bool below = op == "<" || op == "<=" || op == "<>";
  const bool equal = op.empty() || op == "=" || op == "<=" || op == ">=";
  const bool above = op == ">" || op == ">=" || op == "<>";
  if (!below && !equal && !above) {
    return InvalidArgument("op ", Quote(op),
                           " must be one of = <> < <= > >= [] PK");
  }
  return [=](absl::string_view entry) {
    const std::partial_ordering order = compare(slice.In(entry));
    if (order == std::partial_ordering::unordered) return below && above;
    return (below && std::is_lt(order)) || (equal && std::is_eq(order)) ||
           (above && std::is_gt(order));
  };
}

}  // namespace

absl::StatusOr<KeyRange> RangeOf(const Item& item, const v1::Criterion& search,
                                 char wildcard) {
  const absl::string_view op = absl::StripAsciiWhitespace(search.op());
  const bool by_wildcard = absl::StartsWith(op, "@") && op.size() <= 2;
  if (by_wildcard || absl::EqualsIgnoreCase(op, "PK")) {
    if (!item.declared.is_text()) return ConditionError(kBadIndexArgument);
    ASSIGN_OR_RETURN(std::string text,
                     At(item.name, PartialText(item.declared, search.value())));
    const size_t size = item.declared.size();
    if (by_wildcard) {
      const size_t at =
          text.find(op.size() == 2 && op[1] != '\0' ? op[1] : wildcard);
      // Without a wildcard it is the whole key.
      text.resize(at != std::string::npos ? at : std::max(size, text.size()),
                  ' ');
    }
    if (text.size() > size) return ConditionError(kBadIndexArgument);
    return KeyRange::StartingWith(text, size);
  }
  ASSIGN_OR_RETURN(const std::string value, WholeKey(item, search.value()));
  std::string upper;
  if (op == "[]") {
    ASSIGN_OR_RETURN(upper, WholeKey(item, search.upper()));
  }
  const auto range = KeyRange::Where(item.declared.type, op, value, upper);
  if (!range) return ConditionError(kBadIndexArgument);
  return *range;
}

absl::StatusOr<KeyRange> RangeOf(const Item& item,
                                 const v1::DbFindRequest& request,
                                 char wildcard) {
  v1::Criterion search;
  if (request.op().empty()) {
    ASSIGN_OR_RETURN(search, ReadStructuredArgument(request.argument().raw()));
  } else {
    search.set_op(request.op());
    *search.mutable_value() = request.argument();
    *search.mutable_upper() = request.upper();
  }
  return RangeOf(item, search, wildcard);
}

absl::StatusOr<std::optional<KeyRange>> WildcardRange(const Item& item,
                                                      const v1::Value& argument,
                                                      char wildcard) {
  if (!item.declared.is_text() ||
      !absl::StrContains(argument.has_raw() ? argument.raw() : argument.text(),
                         wildcard)) {
    return std::nullopt;
  }
  v1::Criterion search;
  search.set_op("@");
  *search.mutable_value() = argument;
  return RangeOf(item, search, wildcard);
}

absl::StatusOr<EntryTest> CompileFilter(const Slice& slice,
                                        const v1::Criterion& criterion) {
  return At("filter on " + *slice.name, Compile(slice, criterion));
}

}  // namespace dsline::image
