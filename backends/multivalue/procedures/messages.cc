#include "backends/multivalue/procedures/messages.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/table.h"

namespace dsline::multivalue {

absl::StatusOr<std::string> ArgumentsOf(const v1::ExecuteProcRequest& request,
                                        const Charset& charset) {
  std::string raw = request.raw_arguments();
  if (!raw.empty() && !request.arguments().empty())
    return InvalidArgument("give arguments or raw_arguments");
  if (absl::StrContains(raw, kRecordMark)) {
    return InvalidArgument(
        "raw_arguments holds byte 249, which would turn into a record mark");
  }
  std::replace(raw.begin(), raw.end(), kItemMark, kRecordMark);
  if (!raw.empty()) return raw;
  std::vector<std::string> values;
  for (const std::string& text : request.arguments()) {
    const std::string place = absl::StrCat("argument ", values.size() + 1);
    ASSIGN_OR_RETURN(values.emplace_back(),
                     At(place, EncodeText(charset, text)));
    if (absl::StrContains(values.back(), kRecordMark)) {
      return InvalidArgument(
          place, ": ", Quote(charset.Decode({&kRecordMark, 1}).value_or("")),
          " would be the record mark in ", charset.name());
    }
  }
  return absl::StrJoin(values, {&kValueMark, 1});
}

absl::StatusOr<v1::ExecuteProcResponse> ToResponse(ProcedureResult outcome,
                                                   bool raw,
                                                   const Charset& charset) {
  const auto too_large = [] {
    return ResourceExhausted("the procedure's result does not fit one reply");
  };
  std::string& result = outcome.result;
  if (result.size() > kLargestReply) return too_large();
  std::replace(result.begin(), result.end(), kRecordMark, kItemMark);
  v1::ExecuteProcResponse response;
  response.set_return_code(outcome.succeeded ? 1 : 0);
  if (!outcome.succeeded) {
    const std::string text =
        absl::StrJoin(absl::StrSplit(result, absl::ByAnyChar(kMarks)), "; ");
    response.set_error(text.empty()
                           ? "the procedure failed, and gave no reason"
                           : charset.Decode(text).value_or(Printable(text)));
  }
  if (raw) response.set_raw_result(result);
  for (const absl::string_view record :
       Elements(raw || !outcome.succeeded ? "" : absl::string_view(result),
                kItemMark)) {
    v1::Row& row = *response.add_rows();
    for (const absl::string_view attribute :
         absl::StrSplit(record, kAttributeMark)) {
      DecodeValue({}, charset, attribute, *row.add_values());
    }
  }
  if (response.ByteSizeLong() > kLargestReply) return too_large();
  return response;
}

}  // namespace dsline::multivalue
