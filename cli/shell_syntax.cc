#include "cli/shell_syntax.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "common/decimal.h"
#include "common/status.h"
#include "common/text/text.h"
#include "dsline/v1/image_service.pb.h"

namespace dsline::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

struct Word {
  std::string name;
  // "=", "<=" or ">=".
  std::string op;
  std::string text;
  bool quoted = false;
};

absl::StatusOr<Word> ConsumeWord(absl::string_view& rest) {
  const size_t equals = rest.find_first_of("= \t");
  if (equals == absl::string_view::npos || equals == 0 || rest[equals] != '=') {
    return InvalidArgument("expected NAME=VALUE");
  }
  const size_t name_end =
      absl::StrContains("<>", rest[equals - 1]) ? equals - 1 : equals;
  Word word{std::string(rest.substr(0, name_end)),
            std::string(rest.substr(name_end, equals + 1 - name_end))};
  rest.remove_prefix(equals + 1);
  word.quoted = absl::ConsumePrefix(&rest, "\"");
  while (true) {
    const size_t end = word.quoted
                           ? rest.find('"')
                           : std::min(rest.find_first_of(" \t"), rest.size());
    if (end == absl::string_view::npos)
      return InvalidArgument("a closing quote is missing");
    absl::StrAppend(&word.text, rest.substr(0, end));
    rest.remove_prefix(end + (word.quoted ? 1 : 0));
    if (!word.quoted || !absl::ConsumePrefix(&rest, "\"")) return word;
    word.text += '"';
  }
}

v1::Value ValueOf(const Word& word) {
  v1::Value value;
  value.set_text(word.text);
  if (word.quoted) return value;
  absl::string_view digits = word.text;
  if (int64_t number = 0; absl::SimpleAtoi(word.text, &number)) {
    value.set_integer(number);
  } else if (Decimal::Parse(word.text)) {
    value.set_decimal(word.text);
  } else if (absl::ConsumePrefix(&digits, "0x") && ParseHex(digits)) {
    value.set_raw(*ParseHex(digits));
  } else if (word.text.size() == 10 && word.text[4] == '-' &&
             word.text[7] == '-' && IsDigits(word.text.substr(0, 4))) {
    value.set_date(word.text);
  }
  return value;
}

absl::Status SetField(const FieldDescriptor* field, const Word& word,
                      Message& request) {
  const auto* fields = request.GetReflection();
  const v1::Value value = ValueOf(word);
  int32_t number = 0;
  bool flag = false;
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_INT32 &&
      absl::SimpleAtoi(word.text, &number)) {
    if (field->is_repeated()) {
      fields->AddInt32(&request, field, number);
    } else {
      fields->SetInt32(&request, field, number);
    }
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_BOOL &&
             !field->is_repeated() && absl::SimpleAtob(word.text, &flag)) {
    fields->SetBool(&request, field, flag);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING &&
             !field->is_repeated()) {
    const bool raw =
        field->type() == FieldDescriptor::TYPE_BYTES && value.has_raw();
    fields->SetString(&request, field, raw ? value.raw() : word.text);
  } else if (field->message_type() == v1::Value::descriptor() &&
             !field->is_repeated()) {
    fields->MutableMessage(&request, field)->CopyFrom(value);
  } else {
    return InvalidArgument(field->name(), " cannot have that value");
  }
  return absl::OkStatus();
}

absl::Status AddItem(const Word& word, Message& request) {
  if (auto* lock = dynamic_cast<v1::DbLockRequest*>(&request)) {
    v1::LockDescriptor& descriptor = *lock->add_descriptors();
    if (lock->set().empty())
      return InvalidArgument("give set= before the item to lock");
    descriptor.set_set(lock->set());
    descriptor.set_item(word.name);
    descriptor.set_op(word.op);
    *descriptor.mutable_value() = ValueOf(word);
    return absl::OkStatus();
  }
  v1::NamedValue* named = nullptr;
  if (auto* put = dynamic_cast<v1::DbPutRequest*>(&request))
    named = put->add_values();
  if (auto* update = dynamic_cast<v1::DbUpdateRequest*>(&request))
    named = update->add_values();
  if (named == nullptr || word.op != "=") {
    return InvalidArgument("this intrinsic takes no ",
                           Quote(word.name + word.op));
  }
  named->set_name(word.name);
  *named->mutable_value() = ValueOf(word);
  return absl::OkStatus();
}

}  // namespace

absl::Status ParseArguments(absl::string_view text, Message& request) {
  while (!(text = absl::StripLeadingAsciiWhitespace(text)).empty()) {
    ASSIGN_OR_RETURN(const Word word, ConsumeWord(text));
    const FieldDescriptor* field =
        request.GetDescriptor()->FindFieldByName(word.name);
    RETURN_IF_ERROR(field != nullptr && word.op == "="
                        ? SetField(field, word, request)
                        : AddItem(word, request));
  }
  return absl::OkStatus();
}

}  // namespace dsline::cli
