#include "sql/functions/call.h"

#include "absl/strings/ascii.h"

namespace dsline::sql {
namespace {

// Returns the number that `text` starts with, or zero.
Number LeadingNumber(absl::string_view text) {
  text = text.substr(0, text.find_first_not_of("+-0123456789.eE"));
  constexpr size_t kLongestTried = 100;
  for (text = text.substr(0, kLongestTried); !text.empty();
       text.remove_suffix(1)) {
    if (std::optional<Number> number = Number::Parse(text))
      return *std::move(number);
  }
  return Number::Of(int64_t{0});
}

struct Registration {
  const ScalarFunction& function;
  Run& run;
};

void CallScalar(sqlite3_context* context, int count,
                sqlite3_value** arguments) {
  const auto& [function, run] =
      *static_cast<Registration*>(sqlite3_user_data(context));
  for (int index = 0; function.strict && index < count; ++index) {
    if (sqlite3_value_type(arguments[index]) == SQLITE_NULL) return;
  }
  Call(context, count, arguments, run).Perform(function.body);
}

}  // namespace

Number Call::NumberAt(size_t index) const {
  const Datum datum = (*this)[index];
  if (std::optional<Number> number = datum.ToNumber())
    return *std::move(number);
  if (datum.kind == Datum::kNull) return {};
  if (std::optional<Number> number = Number::Parse(datum.bytes))
    return *std::move(number);
  const absl::string_view text = absl::StripAsciiWhitespace(datum.bytes);
  Number number = LeadingNumber(text);
  if (text.empty()) return number;
  run_.Warn("text as a number", [&] {
    return absl::StrCat("arithmetic met text that is no number; the first is ",
                        Quote(text), ", which counted as ", number.ToString());
  });
  return number;
}

int AddFunctions(sqlite3* connection, Run& run) {
  for (const auto functions :
       {ConversionFunctions(), DateFunctions(), NumberFunctions()}) {
    for (const ScalarFunction& function : functions) {
      const int code = sqlite3_create_function_v2(
          connection, function.name, -1, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
          new Registration{function, run}, CallScalar, nullptr, nullptr,
          [](void* own) { delete static_cast<Registration*>(own); });
      if (code != SQLITE_OK) return code;
    }
  }
  const int code = sqlite3_create_collation(
      connection, "DECIMAL", SQLITE_UTF8, nullptr,
      [](void*, int a_size, const void* a, int b_size, const void* b) {
        return CompareBoxed(
            absl::string_view(static_cast<const char*>(a), a_size),
            absl::string_view(static_cast<const char*>(b), b_size));
      });
  return code == SQLITE_OK ? AddAggregates(connection, run) : code;
}

}  // namespace dsline::sql
