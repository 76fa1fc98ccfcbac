#include "clients/cobol/passes/calls.h"

#include <bit>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "clients/cobol/passes/intrinsics.h"
#include "clients/cobol/passes/octal_literals.h"

namespace dsline::cobol {
namespace {

struct Argument {
  enum Way { kReference, kContent, kValue, kOmitted };

  Way way = kReference;
  // Its tokens, without any backslashes or @.
  size_t begin = 0;
  size_t end = 0;
};

// A CALL up to the end of its GIVING phrase.
struct Call {
  bool is_intrinsic = false;
  // The index of the routine's name, and where that ends.
  size_t name = 0;
  size_t name_end = 0;
  std::vector<Argument> arguments;
  std::optional<Argument> giving;
  size_t end = 0;
};

Call ParseCall(const Unit& unit, size_t verb) {
  Call call{.is_intrinsic = unit[verb + 1].Is("INTRINSIC"),
            .end = unit.EndOfStatement(verb)};
  call.name = verb + (call.is_intrinsic ? 2 : 1);
  call.name_end = unit.EndOfOperand(call.name);
  Argument::Way usual = Argument::kReference;
  for (size_t at = call.name_end; at < call.end;) {
    const Token& token = unit[at];
    if (token.IsAny({"USING", "BY", "@"})) {
      ++at;
    } else if (token.IsAny({"REFERENCE", "CONTENT", "VALUE"})) {
      usual = token.Is("VALUE")     ? Argument::kValue
              : token.Is("CONTENT") ? Argument::kContent
                                    : Argument::kReference;
      ++at;
    } else if (token.IsAny({"GIVING", "RETURNING"})) {
      call.giving = {usual, at + 1, unit.EndOfOperand(at + 1)};
      break;
    } else if (token.IsAny({"\\\\", "OMITTED"})) {
      call.arguments.push_back({Argument::kOmitted, at, at + 1});
      ++at;
    } else {
      const size_t slash = token.Is("\\") ? 1 : 0;
      const size_t end = unit.EndOfOperand(at + slash);
      call.arguments.push_back(
          {slash == 1 ? Argument::kValue : usual, at + slash, end});
      at = end + slash;
    }
  }
  return call;
}

std::string BigEndianLiteral(uint64_t value, int size) {
  std::string bytes;
  for (int i = size - 1; i >= 0; --i)
    bytes += static_cast<char>(value >> (8 * i));
  return HexLiteral(bytes);
}

// Writes one call. An argument of another type than its parameter goes through
// an item of the right type.
class CallWriter {
 public:
  CallWriter(Unit& unit, size_t verb)
      : unit_(unit), verb_(verb), call_(ParseCall(unit, verb)) {}

  void Translate(const SiteRoutines& routines, bool keeps_return_code,
                 std::vector<OutsideCall>& outside) {
    const Token& literal = unit_[call_.name];
    if (literal.kind != Token::kLiteral)
      return WriteOutside(
          absl::StrCat("FUNCTION UPPER-CASE(",
                       unit_.Text(call_.name, call_.name_end), ")"),
          keeps_return_code);
    name_ = absl::AsciiStrToUpper(absl::StripAsciiWhitespace(
        literal.text.substr(1, literal.text.size() - 2)));
    if (name_ == ".LEN." || name_ == ".LOC.") return WritePseudoIntrinsic();
    const auto own = routines.find(RoutineKey(name_));
    if (const auto intrinsic = FindIntrinsic(name_);
        intrinsic && (call_.is_intrinsic || own == routines.end()))
      return WriteIntrinsic(*intrinsic);
    call_.is_intrinsic = call_.is_intrinsic || !SubsystemOf(name_).empty();
    outside.push_back({name_, literal.place, call_.is_intrinsic});
    WriteOutside(own != routines.end() && !own->second.empty()
                     ? absl::StrCat("STATIC \"", own->second, "\"")
                     : absl::AsciiStrToUpper(literal.text),
                 keeps_return_code);
  }

 private:
  void Fail(const std::string& why) const {
    unit_.Report(Finding::kError, verb_, why);
  }

  std::string TextOf(const Argument& argument) const {
    return unit_.Text(argument.begin, argument.end);
  }

  // The value of an argument that is a numeric literal.
  std::optional<double> NumberIn(const Argument& argument) const {
    const Token& token = unit_[argument.begin];
    if (token.IsAny({"ZERO", "ZEROS", "ZEROES"})) return 0;
    double number = 0;
    if ((token.IsNumber() || token.kind == Token::kOctal) &&
        absl::SimpleAtod(token.translated(), &number))
      return number;
    return std::nullopt;
  }

  // Declares an area for one argument. Its name with -H, -W or -R added is that
  // of a halfword, a word or a real at its start.
  std::string NewArea() {
    std::string area = absl::StrCat("DSLINE-ARG", ++areas_);
    unit_.Declare(absl::StrReplaceAll(
        "01 @. 02 @-W PIC S9(9) COMP. 02 @-H REDEFINES @-W PIC S9(4) COMP. "
        "02 @-R REDEFINES @-W COMP-1.",
        {{"@", area}}));
    return area;
  }

  // Each argument keeps its own line, for the compiler's messages.
  void Pass(const Argument& argument, absl::string_view text) {
    unit_[argument.begin].replacement = absl::StrCat(" ", text, " ");
  }

  void WritePseudoIntrinsic() {
    if (call_.arguments.size() != 1 || !call_.giving)
      return Fail(name_ + " needs one argument, and GIVING");
    const std::string item = TextOf(call_.arguments[0]);
    const std::string result = TextOf(*call_.giving);
    unit_.Replace(verb_, call_.end,
                  name_ == ".LEN."
                      ? absl::StrCat("MOVE FUNCTION BYTE-LENGTH(", item,
                                     ") TO ", result, " ", ConditionCall())
                      : absl::StrCat("CALL STATIC \"dsline_address\" USING ",
                                     item, " RETURNING ", result));
  }

  // It is a CALL, so that the original's END-CALL or ON EXCEPTION can follow
  // it.
  std::string ConditionCall() {
    return absl::StrCat(
        "CALL STATIC \"dsline_condition_code\" RETURNING ",
        unit_.condition_code.empty() ? unit_.Scratch() : unit_.condition_code);
  }

  void WriteIntrinsic(const Intrinsic& intrinsic) {
    const std::string parameters =
        absl::StrReplaceAll(intrinsic.parameters, {{" ", ""}});
    const size_t required =
        std::min(intrinsic.parameters.find(' '), parameters.size());
    if (call_.arguments.size() < required ||
        call_.arguments.size() > parameters.size())
      return Fail(absl::StrCat(name_, " takes ", required,
                               required < parameters.size()
                                   ? absl::StrCat(" to ", parameters.size())
                                   : "",
                               " arguments, and not ", call_.arguments.size()));
    std::vector<std::string> passed;
    for (size_t i = 0; i < parameters.size(); ++i) {
      const bool given = i < call_.arguments.size() &&
                         call_.arguments[i].way != Argument::kOmitted;
      passed.push_back(given ? ForParameter(parameters[i], call_.arguments[i])
                       : absl::ascii_isupper(parameters[i])
                           ? "BY VALUE 0"
                           : "BY REFERENCE OMITTED");
    }
    const std::string result = ResultItem(intrinsic.result_size);
    if (!after_.empty() || !unit_.condition_code.empty())
      absl::StrAppend(&after_, " ", ConditionCall());
    Write(absl::StrCat("STATIC \"", name_, "\""), passed, result);
  }

  std::string ForParameter(char type, const Argument& argument) {
    const std::string text = TextOf(argument);
    const Token& token = unit_[argument.begin];
    const DataItem* item = unit_.ItemAt(argument.begin);
    const bool is_number = item != nullptr && unit_.IsNumeric(argument.begin);
    const bool is_binary = is_number && item->usage == DataItem::kBinary;
    if (type == 'v') type = is_binary || NumberIn(argument) ? 'w' : 'c';
    if (absl::ascii_isupper(type)) {
      if (item == nullptr || is_number) return "BY VALUE " + text;
      const std::string area = NewArea();
      absl::StrAppend(&before_, "MOVE ", text, " TO ", area, " ");
      return absl::StrCat("BY VALUE ", area, "-", std::string(1, type));
    }
    if (type == 'c' && token.kind == Token::kOctal)
      return "BY CONTENT " + OctalAsBytes(token);
    if (const std::optional<double> number = NumberIn(argument))
      return "BY CONTENT " + LiteralFor(type, *number);
    if (!is_number || !absl::StrContains("hwr", type) ||
        (is_binary && item->ElementarySize() == (type == 'h' ? 2 : 4)))
      return absl::StrCat(
          argument.way == Argument::kContent || token.kind == Token::kLiteral
              ? "BY CONTENT "
              : "BY REFERENCE ",
          text);
    const std::string area = NewArea();
    const std::string copy =
        absl::StrCat(area, "-", std::string(1, absl::ascii_toupper(type)));
    absl::StrAppend(&before_, "MOVE ", text, " TO ", copy, " ");
    if (type != 'r') absl::StrAppend(&after_, " MOVE ", copy, " TO ", text);
    // COMP-1 is in the host's byte order.
    if (type == 'r' && std::endian::native == std::endian::little)
      absl::StrAppend(&before_, "MOVE FUNCTION REVERSE(", area, ") TO ", area,
                      " ");
    return "BY REFERENCE " + area;
  }

  std::string LiteralFor(char type, double number) const {
    constexpr double kLargest = 4294967295;
    if (type == 'r')
      return BigEndianLiteral(
          std::bit_cast<uint32_t>(static_cast<float>(number)), 4);
    // Programs give a zero for an argument that the call does not use.
    if (number == 0) return BigEndianLiteral(0, 8);
    const bool is_record_number =
        name_ == "DBGET" && NumberIn(call_.arguments[2]) == 4;
    const auto whole =
        static_cast<int64_t>(std::clamp(number, -kLargest, kLargest));
    if (type == 'c' || (type == 'k' && !is_record_number) ||
        static_cast<double>(whole) != number)
      Fail(absl::StrCat("there is no telling in what form ", name_,
                        " needs the number ", number, "; pass a data item"));
    return BigEndianLiteral(whole, type == 'h' || type == 'n' ? 2 : 4);
  }

  std::string ResultItem(int size) {
    if (!call_.giving) return unit_.Scratch();
    std::string text = TextOf(*call_.giving);
    if (unit_.ItemAt(call_.giving->begin) == nullptr ||
        unit_.IsNumeric(call_.giving->begin))
      return text;
    const std::string area = NewArea();
    std::string number = area + (size == 2 ? "-H" : "-W");
    absl::StrAppend(&after_, " MOVE ",
                    unit_.IsNumeric(call_.giving->begin, /*or_edited=*/true)
                        ? number
                        : absl::StrCat(area, "(1:", size == 2 ? 2 : 4, ")"),
                    " TO ", text);
    return number;
  }

  bool IsFile(const Argument& argument) const {
    for (size_t at = unit_.Find("FD", unit_.begin()); at < unit_.end();
         at = unit_.Find("FD", at + 1)) {
      if (unit_[argument.begin].Is(unit_[at + 1].text)) return true;
    }
    return false;
  }

  void WriteOutside(const std::string& routine, bool keeps_return_code) {
    std::vector<std::string> passed;
    for (const Argument& argument : call_.arguments) {
      const bool is_number = NumberIn(argument).has_value();
      if (is_number && argument.way != Argument::kValue && !call_.is_intrinsic)
        Fail(absl::StrCat(
            "there is no telling in what form the routine needs the number ",
            TextOf(argument), "; pass a data item, or \\", TextOf(argument),
            "\\ for a value"));
      if (IsFile(argument)) {
        if (!call_.is_intrinsic)
          unit_.Report(
              Finding::kWarning, argument.begin,
              absl::StrCat("the routine gets GnuCOBOL's record of the file ",
                           TextOf(argument), ", and not MPE's number for it"));
        passed.push_back("BY REFERENCE " + TextOf(argument));
        continue;
      }
      passed.push_back(argument.way == Argument::kOmitted
                           ? "BY REFERENCE OMITTED"
                       : argument.way == Argument::kValue || is_number
                           ? "BY VALUE " + TextOf(argument)
                       : argument.way == Argument::kContent ||
                               unit_[argument.begin].kind == Token::kLiteral
                           ? "BY CONTENT " + TextOf(argument)
                           : "BY REFERENCE " + TextOf(argument));
    }
    const std::string result =
        !call_.giving && keeps_return_code ? "" : ResultItem(4);
    if (!after_.empty()) absl::StrAppend(&after_, " ", ConditionCall());
    Write(routine, passed, result);
  }

  void Write(const std::string& routine, const std::vector<std::string>& passed,
             const std::string& result) {
    unit_.Replace(verb_, call_.end,
                  absl::StrCat(before_, "CALL ", routine,
                               passed.empty() ? "" : " USING"));
    std::string& last = unit_[call_.end - 1].after;
    for (size_t i = 0; i < passed.size(); ++i) {
      if (i < call_.arguments.size()) {
        Pass(call_.arguments[i], passed[i]);
      } else {
        absl::StrAppend(&last, " ", passed[i]);
      }
    }
    absl::StrAppend(&last, result.empty() ? "" : " RETURNING ", result, after_);
  }

  Unit& unit_;
  const size_t verb_;
  Call call_;
  std::string name_;
  int areas_ = 0;
  // The statements that go before the call, and after it.
  std::string before_;
  std::string after_;
};

}  // namespace

std::string RoutineKey(absl::string_view name) {
  return absl::StrReplaceAll(absl::AsciiStrToUpper(name), {{"-", "_"}});
}

void TranslateCalls(Unit& unit, const SiteRoutines& routines,
                    std::vector<OutsideCall>& outside) {
  // Otherwise a routine's result would become the program's exit status.
  bool keeps_return_code = false;
  for (size_t at = unit.Find("RETURN-CODE", unit.begin()); at < unit.end();
       at = unit.Find("RETURN-CODE", at + 1))
    keeps_return_code = keeps_return_code || !unit[at - 1].Is("TO");
  for (size_t at = unit.begin(); at < unit.end(); ++at) {
    if (unit[at].Is("CALL") && at + 1 < unit.EndOfStatement(at))
      CallWriter(unit, at).Translate(routines, keeps_return_code, outside);
    if (!unit[at].IsAny({"CANCEL", "ENTRY"})) continue;
    for (size_t name = at + 1; unit[name].kind == Token::kLiteral; ++name)
      unit[name].replacement = absl::AsciiStrToUpper(unit[name].text);
  }
}

}  // namespace dsline::cobol
