#include "backends/multivalue/procedures/messages.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/table.h"

namespace dsline::multivalue {

namespace {

absl::Status ResultTooLarge() {
  return ResourceExhausted("the procedure's result does not fit one reply");
}

std::string ErrorOf(absl::string_view result, const Charset& charset) {
  const std::string text =
      absl::StrJoin(absl::StrSplit(result, absl::ByAnyChar(kMarks)), "; ");
  return text.empty() ? "the procedure failed, and gave no reason"
                      : charset.Decode(text).value_or(Printable(text));
}

// Text, or if it has marks, a list of its attributes.
void DecodeArgument(absl::string_view array, const Charset& charset,
                    v1::Value& value) {
  if (!HasMark(array)) return DecodeValue({}, charset, array, value);
  for (const absl::string_view attribute :
       absl::StrSplit(array, kAttributeMark))
    DecodeValue({}, charset, attribute, *value.mutable_list()->add_values());
}

}  // namespace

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
  std::string& result = outcome.result;
  if (result.size() > kLargestReply) return ResultTooLarge();
  std::replace(result.begin(), result.end(), kRecordMark, kItemMark);
  v1::ExecuteProcResponse response;
  response.set_return_code(outcome.succeeded ? 1 : 0);
  if (!outcome.succeeded) response.set_error(ErrorOf(result, charset));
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
  if (response.ByteSizeLong() > kLargestReply) return ResultTooLarge();
  return response;
}

absl::StatusOr<std::vector<std::string>> ArgumentsOf(
    const v1::CallSubroutineRequest& request, const Charset& charset) {
  constexpr int kMaxArguments = 255;
  if (!request.raw_arguments().empty() && !request.arguments().empty())
    return InvalidArgument("give arguments or raw_arguments");
  if (request.arguments_size() + request.raw_arguments_size() > kMaxArguments)
    return InvalidArgument("a routine takes at most ", kMaxArguments,
                           " arguments");
  std::vector<std::string> arguments(request.raw_arguments().begin(),
                                     request.raw_arguments().end());
  for (const v1::Value& value : request.arguments()) {
    const std::string place = absl::StrCat("argument ", arguments.size() + 1);
    ASSIGN_OR_RETURN(
        arguments.emplace_back(),
        At(place, EncodeValue({}, charset, value, "\xFE\xFD\xFC")));
  }
  return arguments;
}

absl::StatusOr<v1::CallSubroutineResponse> ToResponse(
    const ProcedureResult& outcome, const std::vector<std::string>& arguments,
    bool raw, const Charset& charset) {
  v1::CallSubroutineResponse response;
  if (!outcome.succeeded) {
    response.set_error(ErrorOf(outcome.result, charset));
    return response;
  }
  response.set_return_code(1);
  size_t bytes = outcome.result.size();
  for (const std::string& argument : arguments) bytes += argument.size();
  if (bytes > kLargestReply) return ResultTooLarge();
  if (raw) {
    response.mutable_raw_arguments()->Assign(arguments.begin(),
                                             arguments.end());
    response.set_raw_result(outcome.result);
    return response;
  }
  for (const std::string& argument : arguments)
    DecodeArgument(argument, charset, *response.add_arguments());
  if (outcome.is_value)
    DecodeArgument(outcome.result, charset, *response.mutable_result());
  if (response.ByteSizeLong() > kLargestReply) return ResultTooLarge();
  return response;
}

}  // namespace dsline::multivalue
