// The functions that a statement can call, but for the aggregates. A name that
// is in neither list never reaches SQLite.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

constexpr size_t kAnyNumber = 127;

Bound TextConstant(absl::string_view text) {
  return Bound::Of({Type::kText}, text);
}

std::optional<int64_t> WholeConstant(const Bound& value) {
  if (value.number.kind == Number::kNull || value.number.kind == Number::kReal)
    return std::nullopt;
  return value.number.exact.ToInteger();
}

// One % directive of printf.
struct Directive {
  // Takes the directive that starts `format`, after its %.
  explicit Directive(absl::string_view& format) {
    const auto take = [&](absl::string_view characters) {
      const absl::string_view run =
          format.substr(0, format.find_first_not_of(characters));
      format.remove_prefix(run.size());
      return run;
    };
    flags = take("-+ 0#!,");
    width = take("0123456789*");
    precision = take(".0123456789*");
    take("l");
    letter = format.substr(0, 1);
    format.remove_prefix(letter.size());
  }

  absl::string_view flags, width, precision, letter;
};

}  // namespace

struct Binder::Function {
  // In lower case. In kFunctions, several are listed with blanks between.
  absl::string_view name;
  Bound (Binder::*bind)(const Function&, std::vector<Bound>&);
  size_t least = 0;
  size_t most = kAnyNumber;
  Type::Kind result = Type::kNull;
  // For BindSimple(), a letter for each argument, of which the last repeats: t
  // for text, n for a number, v for a value of any kind, and j for one that
  // goes into JSON. With two at the end, they take turns.
  absl::string_view takes;
  bool alternates = false;
};

Bound Binder::BindCall(const Expression& call) {
  using enum Type::Kind;
  constexpr auto kSimple = &Binder::BindSimple;
  static constexpr Function kFunctions[] = {
      {"lower upper ltrim rtrim trim replace hex soundex", kSimple, 0,
       kAnyNumber, kText, "t"},
      {"length instr unicode like glob json_valid json_array_length", kSimple,
       0, kAnyNumber, kInteger, "t"},
      {"substr substring", kSimple, 0, kAnyNumber, kText, "tn"},
      {"char", kSimple, 0, kAnyNumber, kText, "n"},
      {"random", kSimple, 0, 0, kInteger, "n"},
      {"randomblob zeroblob", kSimple, 1, 1, kBlob, "n"},
      {"acos acosh asin asinh atan atan2 atanh cos cosh degrees exp ln log "
       "log10 log2 pi radians sin sinh tan tanh",
       kSimple, 0, 2, kReal, "n"},
      {"date current_date", kSimple, 0, kAnyNumber, kDate, "v"},
      {"time current_time", kSimple, 0, kAnyNumber, kTime, "v"},
      {"datetime current_timestamp strftime", kSimple, 0, kAnyNumber, kText,
       "v"},
      {"julianday", kSimple, 0, kAnyNumber, kReal, "v"},
      {"unixepoch", kSimple, 0, kAnyNumber, kInteger, "v"},
      {"json json_patch json_remove json_type", kSimple, 0, kAnyNumber, kText,
       "t"},
      {"json_extract", kSimple, 0, kAnyNumber, kDynamic, "t"},
      {"json_array json_quote", kSimple, 0, kAnyNumber, kText, "j"},
      {"json_object", kSimple, 0, kAnyNumber, kText, "tj", true},
      {"json_insert json_replace json_set", kSimple, 0, kAnyNumber, kText,
       "ttj", true},
      {"abs sign ceil ceiling floor sqrt", &Binder::BindNumeric, 1, 1},
      {"round trunc", &Binder::BindNumeric, 1, 2},
      {"pow power mod", &Binder::BindPower, 2, 2},
      {"coalesce min max", &Binder::BindChoice, 2},
      {"greatest least", &Binder::BindChoice, 1},
      {"ifnull nullif", &Binder::BindChoice, 2, 2},
      {"iif", &Binder::BindChoice, 3, 3},
      {"printf format concat concat_ws", &Binder::BindFormat, 1},
      {"extract date_part date_trunc", &Binder::BindDatePart, 2, 2},
      {"quote typeof likely unlikely", &Binder::BindInspection, 1, 1},
      {"likelihood", &Binder::BindInspection, 2, 2}};
  const size_t first_use = used_.size();
  std::vector<Bound> arguments;
  for (const Expression& operand : call.operands)
    arguments.push_back(BindValue(operand));
  if (failed()) return {};
  if (std::optional<Bound> aggregate =
          BindAggregate(call, arguments, first_use))
    return *std::move(aggregate);
  for (Function function : kFunctions) {
    for (const absl::string_view name : absl::StrSplit(function.name, ' ')) {
      if (!absl::EqualsIgnoreCase(name, call.text)) continue;
      if (call.filter != nullptr || call.window != nullptr)
        return Fail(InvalidArgument(name, "() cannot have FILTER or OVER"));
      if (arguments.size() < function.least || arguments.size() > function.most)
        return Fail(InvalidArgument("wrong number of arguments to function ",
                                    name, "()"));
      function.name = name;
      return (this->*function.bind)(function, arguments);
    }
  }
  return Fail(InvalidArgument("no such function: ", Printable(call.text)));
}

// SQLite's own functions, which need only arguments that they can read.
Bound Binder::BindSimple(const Function& function,
                         std::vector<Bound>& arguments) {
  const absl::string_view takes = function.takes;
  Type type{function.result};
  for (size_t index = 0; index < arguments.size(); ++index) {
    Bound& argument = arguments[index];
    const size_t back = function.alternates && index >= takes.size()
                            ? (index - takes.size() + 1) % 2
                            : 0;
    const char wanted = takes[std::min(index, takes.size() - 1) - back];
    if (wanted == 'n') NotTemporal(argument, function.name);
    if (type.is_temporal() && argument.type.kind == type.kind)
      type.origin = argument.type.origin;
    if (!argument.type.is_boxed()) continue;
    argument = wanted == 't'   ? AsText(argument)
               : wanted == 'j' ? CallOf("to_json", {}, {argument})
                               : AsNative(argument);
  }
  type.has_dates =
      function.name == "datetime" || function.name == "current_timestamp";
  Bound result = absl::StartsWith(function.name, "current_")
                     ? Bound{std::string(function.name), type}
                     : CallOf(function.name, type, arguments);
  return takes == "v" ? Fold(std::move(result), arguments) : result;
}

Bound Binder::BindNumeric(const Function& function,
                          std::vector<Bound>& arguments) {
  const absl::string_view name =
      function.name == "ceiling" ? "ceil" : function.name;
  for (const Bound& argument : arguments) NotTemporal(argument, name);
  const Type given = arguments[0].type;
  const bool rounds = name == "round" || arguments.size() == 2;
  if (!given.is_boxed() && !rounds) {
    const Type::Kind kind = name == "sign"              ? Type::kInteger
                            : name == "sqrt"            ? Type::kReal
                            : given.is_whole()          ? Type::kInteger
                            : given.kind == Type::kReal ? Type::kReal
                                                        : Type::kDynamic;
    if (kind != Type::kDynamic)
      return Fold(CallOf(name, {kind}, arguments), arguments);
  }
  Type type{given.kind <= Type::kDecimal || name == "sqrt" ? Type::kDecimal
                                                           : Type::kNumber};
  if (name == "sign") type = {Type::kInteger};
  if (name == "abs")
    type = {type.kind, given.scale, given.scaling, given.origin};
  const std::optional<int64_t> places =
      arguments.size() == 2 ? WholeConstant(arguments[1]) : 0;
  if (name == "sqrt" || !places)
    type = {type.kind, given.scale, Type::kRoughly};
  if (rounds && places)
    type.scale = static_cast<int>(std::clamp<int64_t>(*places, 0, 2000));
  Bound result = CallOf(absl::StrCat("exact_", name), type, arguments);
  if (given.kind == Type::kReal)
    result = CallOf("to_native", {Type::kReal}, {result});
  return Fold(std::move(result), arguments);
}

Bound Binder::BindPower(const Function& function,
                        std::vector<Bound>& arguments) {
  for (const Bound& argument : arguments) NotTemporal(argument, function.name);
  if (function.name == "mod") {
    // Its result has always divided as a fraction does.
    const Bound dividend = arguments[0].type.is_whole()
                               ? AsType(arguments[0], {Type::kDecimal})
                               : arguments[0];
    return Calculated(dividend, '%', arguments[1]);
  }
  const Type& exponent = arguments[1].type;
  const bool whole = exponent.is_whole() || WholeConstant(arguments[1]) ||
                     (exponent.kind == Type::kDecimal && exponent.scale == 0 &&
                      exponent.scaling != Type::kRoughly);
  if (whole && arguments[0].type.kind <= Type::kDecimal)
    return Fold(
        CallOf("exact_power", {Type::kDecimal, 16, Type::kRoughly}, arguments),
        arguments);
  return CallOf("pow", {Type::kReal},
                {AsNative(arguments[0]), AsNative(arguments[1])});
}

// The functions that give one of their arguments.
Bound Binder::BindChoice(const Function& function,
                         std::vector<Bound>& arguments) {
  const absl::string_view name = function.name;
  if (name == "nullif") {
    const Bound& kept = arguments[0];
    const Bound equal = Compare(kept, "=", arguments[1]);
    Type type = kept.type;
    type.declared = false;
    if (equal.sql == absl::StrCat(kept.Within(kBitwise), " = ",
                                  arguments[1].Within(kBitwise)))
      return CallOf(name, type, arguments);
    return {absl::StrCat("CASE WHEN ", equal.sql, " THEN NULL ELSE ",
                         Repeated(kept).sql, " END"),
            type};
  }
  std::vector<Bound*> values;
  for (size_t index = name == "iif" ? 1 : 0; index < arguments.size(); ++index)
    values.push_back(&arguments[index]);
  if (name == "iif") arguments[0] = AsNative(arguments[0]);
  const bool compares = name != "iif" && name != "coalesce" && name != "ifnull";
  if (compares &&
      std::any_of(values.begin(), values.end(),
                  [](const Bound* value) { return value->type.is_temporal(); }))
    MakeComparable(values);
  Type type = Unify(values);
  type.declared = false;
  if (arguments.size() == 1) return arguments[0];
  const bool skips_nulls = name == "greatest" || name == "least";
  for (const Bound& argument : arguments)
    Repeated(argument, skips_nulls ? arguments.size() : 0);
  if (failed()) return {};
  std::vector<Bound> compared = arguments;
  // GREATEST and LEAST pass over nulls, so each value has the others to fall
  // back on.
  for (size_t index = 0; skips_nulls && index < arguments.size(); ++index) {
    compared[index] = CallOf("coalesce", type, arguments);
    std::rotate(arguments.begin(), arguments.begin() + 1, arguments.end());
  }
  // Of equal values SQLite's min() gives the last, and PostgreSQL's LEAST the
  // first. Their scales can differ.
  if (name == "least") std::reverse(compared.begin(), compared.end());
  compared[0].type = compares ? type : Type();
  compared[0] = Collated(compared[0]);
  return CallOf(name == "greatest" ? "max"
                : name == "least"  ? "min"
                                   : name,
                type, compared);
}

Bound Binder::BindFormat(const Function& function,
                         std::vector<Bound>& arguments) {
  if (function.name == "concat")
    arguments.insert(arguments.begin(), TextConstant(""));
  if (absl::StartsWith(function.name, "concat"))
    return CallOf("join_text", {Type::kText}, arguments);
  // %f would go through floating point, so a decimal is written out beforehand,
  // and goes in by %s.
  const std::string original = arguments[0].bytes.value_or("");
  std::string format;
  size_t next = 1;
  for (absl::string_view rest = original; !rest.empty();) {
    const char* const start = rest.data();
    if (!absl::ConsumePrefix(&rest, "%")) {
      format += rest[0];
      rest.remove_prefix(1);
      continue;
    }
    const Directive directive(rest);
    const absl::string_view whole(start, rest.data() - start);
    const auto stars =
        static_cast<size_t>(std::count(whole.begin(), whole.end(), '*'));
    next += stars;
    Bound* value = directive.letter == "%" || next >= arguments.size()
                       ? nullptr
                       : &arguments[next++];
    int64_t width = 0;
    int64_t precision = 6;
    constexpr int64_t kWidest = 2000;
    if (value != nullptr && value->type.is_boxed() && directive.letter == "f" &&
        stars == 0 &&
        absl::SimpleAtoi(absl::StrCat("0", directive.width), &width) &&
        width < kWidest &&
        (directive.precision.empty() ||
         absl::SimpleAtoi(absl::StrCat("0", directive.precision.substr(1)),
                          &precision)) &&
        precision < kWidest) {
      *value = CallOf(
          "to_fixed", {Type::kText},
          {*value, TextConstant(directive.flags), Bound::Of(Number::Of(width)),
           Bound::Of(Number::Of(precision))});
      format += "%s";
      continue;
    }
    if (value != nullptr && absl::StrContains("szqQwc", directive.letter))
      *value = AsText(*value);
    absl::StrAppend(&format, whole);
  }
  if (arguments[0].bytes) arguments[0] = TextConstant(format);
  for (Bound& argument : arguments) argument = AsNative(argument);
  return CallOf("printf", {Type::kText}, arguments);
}

Bound Binder::BindDatePart(const Function& function,
                           std::vector<Bound>& arguments) {
  const bool truncates = function.name == "date_trunc";
  Bound& moment = arguments[1];
  if (moment.type.is_numeric() ||
      (truncates && moment.type.kind == Type::kTime))
    return Fail(InvalidArgument(function.name,
                                " takes a date; CAST the value AS DATE"));
  if (!moment.type.is_temporal() && !moment.type.has_dates)
    moment = AsTemporal(moment, {Type::kDate}, DateUse::kComparison);
  const Type type =
      truncates ? Type{.kind = Type::kDate, .origin = moment.type.origin}
                : Type{Type::kInteger};
  return Fold(CallOf(truncates ? "date_trunc" : "extract", type, arguments),
              arguments);
}

Bound Binder::BindInspection(const Function& function,
                             std::vector<Bound>& arguments) {
  if (function.name != "quote" && function.name != "typeof")
    return arguments[0];
  return CallOf(
      absl::StrCat(arguments[0].type.is_boxed() ? "exact_" : "", function.name),
      {Type::kText}, arguments);
}

}  // namespace dsline::sql
