// Joining, cutting, searching and converting text.
#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/conversions/format.h"
#include "backends/multivalue/formulas/correlative.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

constexpr size_t kNotFound = absl::string_view::npos;

size_t Unsigned(int number) { return static_cast<size_t>(std::max(number, 0)); }

void Concatenate(Operands o) {
  std::string& joined = o.result().Rewrite();
  joined.clear();
  for (size_t at = 0; at < o.size(); ++at) {
    const absl::string_view part = o.Text(at);
    if (!o.machine().MayGrow(joined.size() + part.size(), part.size())) return;
    joined.append(part.data(), part.size());
  }
}

// (variable, text)
void AppendText(Operands o) {
  IndexedText& text = o.Editable(0);
  const absl::string_view added = o.Text(1);
  const size_t size = text.view().size();
  if (o.machine().MayGrow(size + added.size(), added.size()))
    text.Splice(size, 0, added);
}

// (text, start, length), or (text, length of the tail).
void Substring(Operands o) {
  const absl::string_view text = o.Text(0);
  const size_t length = Unsigned(o.Integer(o.size() - 1));
  const size_t start = o.size() == 2
                           ? text.size() - std::min(text.size(), length)
                           : Unsigned(std::max(o.Integer(1), 1) - 1);
  o.Return(text.substr(std::min(start, text.size()), length));
}

// (variable, new text), and then what Substring() takes after its text.
void Overlay(Operands o) {
  std::string added(o.Text(1));
  IndexedText& text = o.Editable(0);
  const size_t size = text.view().size();
  size_t length = Unsigned(o.Integer(o.size() - 1));
  if (o.size() == 3) length = std::min(length, size);
  const size_t start =
      o.size() == 3 ? size - length : Unsigned(std::max(o.Integer(2), 1) - 1);
  const size_t at = std::min(start, size);
  const size_t removed = std::min(length, size - at);
  if (!o.modes().pick_substring) {
    added.resize(removed, ' ');
  } else if (start > size) {
    if (!o.machine().MayGrow(start, start - size)) return;
    added.insert(0, start - size, ' ');
  }
  if (o.machine().MayGrow(size - removed + added.size(), added.size()) &&
      (added.size() == removed || o.machine().Search(size - at)))
    text.Splice(at, removed, added);
}

// Gives operand `at` in upper case if the program ignores case.
absl::string_view Folded(Operands o, size_t at, std::string& buffer) {
  if (!o.machine().ignores_case()) return o.Text(at);
  buffer = absl::AsciiStrToUpper(o.Text(at));
  o.machine().Search(buffer.size());
  return buffer;
}

// (text, delimiter, first piece, number of pieces)
void TakeField(Operands o) {
  std::array<std::string, 2> buffers;
  const absl::string_view text = Folded(o, 0, buffers[0]);
  const absl::string_view delimiter = Folded(o, 1, buffers[1]);
  Registers& registers = o.machine().registers();
  registers.before_field = registers.after_field = 0;
  if (delimiter.empty()) return o.Return(o.Text(0));
  size_t begin = 0;
  for (int skipped = o.Integer(2); skipped > 1; --skipped) {
    begin = text.find(delimiter[0], begin) + 1;
    if (begin != 0) continue;
    o.machine().Spend(text.size() / 8);
    return o.Return("");
  }
  size_t end = text.find(delimiter[0], begin);
  for (int count = o.Integer(3); count > 1 && end != kNotFound; --count)
    end = text.find(delimiter[0], end + 1);
  end = std::min(end, text.size());
  registers.before_field = begin;
  registers.after_field = end + 1;
  o.machine().Spend(end / 8);
  o.Return(o.Text(0).substr(begin, end - begin));
}

// Runs a function of the table on the first two operands without their case.
void SearchText(Operands o) {
  if (!o.machine().ignores_case()) return o.machine().Apply(o.instruction());
  std::array<std::string, 2> buffers;
  std::vector<absl::string_view> arguments = {Folded(o, 0, buffers[0]),
                                              Folded(o, 1, buffers[1])};
  if (o.size() > 2) arguments.push_back(o.Text(2));
  const auto result = o.instruction().function->apply(arguments);
  if (o.machine().Succeeds(result.status())) o.Return(*result);
}

// (text, wanted, which occurrence)
void IndexOf(Operands o) {
  const absl::string_view text = o.Text(0);
  const absl::string_view wanted = o.Text(1);
  if (o.machine().ignores_case() || wanted.empty()) return SearchText(o);
  size_t at = kNotFound;
  for (int left = o.Integer(2); left > 0; --left) {
    at = functions::Search(text, wanted,
                           at == kNotFound ? 0 : at + wanted.size());
    if (at == kNotFound) break;
  }
  o.machine().Spend(std::min(at, text.size()) / 8);
  o.ReturnCount(at + 1);
}

// (text, delimiter)
void CountPieces(Operands o) {
  const absl::string_view delimiter = o.Text(1);
  IndexedText& text = o.Array(0);
  if (text.view().empty()) return o.ReturnWhole(0);
  if (delimiter.size() != 1 || delimiter[0] != kAttributeMark)
    return SearchText(o);
  o.ReturnCount(text.CountMarks({}, 0) + 1);
}

// The first operand as text. A code that states its own decimals gets all the
// digits of a number, which would otherwise be rounded twice.
absl::string_view ValueForCode(Operands o, absl::string_view code) {
  if (o[0].kind() != Value::kNumber || o[0].is_whole()) return o.Text(0);
  const size_t letter = code.find_first_of("DLRdlr");
  const bool rounds = letter != kNotFound && letter + 1 < code.size() &&
                      absl::ascii_isdigit(code[letter + 1]) &&
                      (letter > 0 || absl::ascii_toupper(code[0]) != 'D');
  if (!rounds) return o.Text(0);
  std::string& text = o.machine().Buffer(0).Rewrite();
  o[0].number().Show(Number::kMaxPrecision, text);
  return text;
}

constexpr size_t kStepsPerConversion = 20;

void FormatValue(Operands o) {
  const absl::string_view code = o.Text(1);
  const absl::string_view value = ValueForCode(o, code);
  if (!o.machine().Spend(kStepsPerConversion + value.size() + code.size()))
    return;
  const std::optional<std::string> text =
      Format(value, code, o.modes().dialect, o.machine().program().precision);
  if (text) return o.Return(*text);
  o.machine().Fail(InvalidArgument("the format ", Quote(code), " is unknown"));
}

const Conversion& ConversionOf(Operands o, absl::string_view code) {
  constexpr size_t kMaxKept = 64;
  const Dialect dialect = o.modes().dialect;
  auto& known =
      o.machine().registers().conversions[static_cast<size_t>(dialect)];
  if (const auto found = known.find(code); found != known.end())
    return found->second;
  if (known.size() == kMaxKept) known.clear();
  return known.try_emplace(std::string(code), code, dialect).first->second;
}

template <Converted (Conversion::*kConvert)(absl::string_view) const>
void ConvertValue(Operands o) {
  const absl::string_view code = o.Text(1);
  constexpr size_t kLongestCode = 1'000;
  if (code.size() > kLongestCode)
    return o.machine().Fail(InvalidArgument("a conversion code is too long"));
  if (IsTranslationCode(code)) return ApplyTranslationCode(o, code);
  const absl::string_view value = ValueForCode(o, code);
  if (!o.machine().Spend(kStepsPerConversion + value.size() + code.size()))
    return;
  const Converted converted = (ConversionOf(o, code).*kConvert)(value);
  // Such as a vendor's user exit, whose value the program would go on to use.
  if (converted.status == ConversionStatus::kBadCode)
    return o.machine().Fail(
        InvalidArgument("the conversion code ", Quote(code), " is unknown"));
  o.machine().registers().status = static_cast<int>(converted.status);
  o.Return(converted.text);
}

constexpr Intrinsic kTextIntrinsics[] = {
    {"fast CAT", 2, Intrinsic::kAny, Concatenate},
    {"append", 2, 2, AppendText, 1},
    {"fast SUBSTRING", 2, 3, Substring},
    {"overlay", 3, 4, Overlay, 1},
    {"fast LEN", 1, 1, [](Operands o) { o.ReturnCount(o.Text(0).size()); }},
    {"fast SEQ", 1, 1,
     [](Operands o) {
       o.ReturnWhole(o.Text(0).empty() ? 0 : o.Text(0)[0] & 0xFF);
     }},
    {"fast CHAR", 1, 1,
     [](Operands o) {
       const int code = o.Integer(0);
       if (code < 0 || code > 255) return o.machine().Apply(o.instruction());
       o.result().Rewrite().assign(1, static_cast<char>(code));
     }},
    {"fast FIELD", 3, 4, TakeField},
    {"COL1", 0, 0,
     [](Operands o) { o.ReturnCount(o.machine().registers().before_field); }},
    {"COL2", 0, 0,
     [](Operands o) { o.ReturnCount(o.machine().registers().after_field); }},
    {"fast INDEX", 3, 3, IndexOf},
    {"fast COUNT", 2, 2, SearchText},
    {"fast DCOUNT", 2, 2, CountPieces},
    {"fast MATCHES", 2, 2, SearchText},
    {"FMT", 2, 2, FormatValue},
    {"OCONV", 2, 2, ConvertValue<&Conversion::Out>},
    {"ICONV", 2, 2, ConvertValue<&Conversion::In>},
    {"casing", 1, 1,
     [](Operands o) {
       o.machine().ignores_case() = !o.machine().IsTrue(o[0]);
     }},
};

}  // namespace

absl::Span<const Intrinsic> TextIntrinsics() { return kTextIntrinsics; }

}  // namespace dsline::multivalue::basic
