#include "backends/image/schema/overlay.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "backends/image/schema/scanner.h"
#include "backends/image/schema/schema.h"
#include "backends/image/schema/set_clauses.h"
#include "backends/image/values/dates.h"
#include "backends/image/values/values.h"
#include "common/files/toml_file.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

constexpr absl::string_view kDatePrefix = "IMAGE_DATE_FORM_";
constexpr int kUsualPivot = 1950;

absl::Status ReadType(absl::string_view text, v1::ImageReading& reading) {
  SchemaScanner scanner(text);
  ASSIGN_OR_RETURN(const v1::ImageItem type, scanner.Type());
  if (!scanner.AtEnd()) return scanner.Unexpected("a type such as P8 or 2X10");
  if (type.type() == "P" && type.length() % 2 != 0) {
    return InvalidArgument("a P length must be even here");
  }
  reading.set_type(type.type());
  reading.set_length(type.length());
  reading.set_count(type.count());
  return absl::OkStatus();
}

absl::Status CheckDate(const Format& format) {
  const bool calendar = format.date == v1::IMAGE_DATE_FORM_CALENDAR;
  if (calendar && (format.is_text() || format.is_real() ||
                   format.is_decimal() || format.length != 1)) {
    return InvalidArgument("CALENDAR needs type I1, J1 or K1");
  }
  if (format.is_real() || format.scale != 0) {
    return InvalidArgument("a date is neither a real nor scaled");
  }
  if (format.date == v1::IMAGE_DATE_FORM_DAYS)
    return format.is_text() ? InvalidArgument("DAYS needs a type of number")
                            : absl::OkStatus();
  if (HasLettersInDates(format.date) && !format.is_text())
    return InvalidArgument("a date with a letter needs type X or U");
  Format single = format;
  single.count = 1;
  v1::Value longest;
  longest.set_date(absl::StrCat(
      format.pivot_year == 0 ? 1999 : format.pivot_year / 100 * 100 + 99,
      format.date == v1::IMAGE_DATE_FORM_AAMM ? "-12-01" : "-12-31"));
  if (EncodeValue(single, longest).ok()) return absl::OkStatus();
  return InvalidArgument(format.ToString(), " is too short for such a date");
}

std::string DateFormNames() {
  std::string names;
  for (int form = 1; form <= v1::ImageDateForm_MAX; ++form) {
    absl::StrAppend(
        &names, names.empty() ? "" : " ",
        absl::StripPrefix(v1::ImageDateForm_Name(form), kDatePrefix));
  }
  return names;
}

// The settings of one table, before any is judged.
struct Settings {
  explicit Settings(const TomlTable& from)
      : table(from),
        type(from.String("type")),
        scale(from.Integer("scale")),
        date(from.String("date")),
        pivot(from.Integer("pivot")),
        epoch(from.String("epoch")),
        sign(from.String("sign")),
        charset(from.String("charset")) {}

  absl::Status ReadDate(v1::ImageReading& reading) const {
    v1::ImageDateForm form = v1::IMAGE_DATE_FORM_UNSPECIFIED;
    if (date) {
      v1::ImageDateForm_Parse(
          absl::StrCat(kDatePrefix, absl::AsciiStrToUpper(*date)), &form);
      if (form == v1::IMAGE_DATE_FORM_UNSPECIFIED) {
        return InvalidArgument(table.Place("date"), " must be one of ",
                               DateFormNames());
      }
    }
    const bool may_pivot =
        HasShortYears(form) || form == v1::IMAGE_DATE_FORM_CALENDAR;
    if (pivot && (!may_pivot || *pivot < 1000 || *pivot > 9900)) {
      return InvalidArgument(table.Place("pivot"),
                             " is for CALENDAR and years of two digits, and is "
                             "a year such as 1950");
    }
    absl::CivilDay day;
    if ((form == v1::IMAGE_DATE_FORM_DAYS) != epoch.has_value() ||
        (epoch &&
         (epoch->size() != 10 || !absl::ParseCivilTime(*epoch, &day)))) {
      return InvalidArgument(
          table.Place(epoch ? "epoch" : "date"),
          ": DAYS, and no other form, needs the day that 0 stands for, "
          "such as epoch = \"1971-12-31\"");
    }
    reading.set_date(form);
    reading.set_epoch(epoch.value_or(""));
    reading.set_pivot_year(static_cast<int32_t>(
        pivot.value_or(HasShortYears(form) ? kUsualPivot : 0)));
    return absl::OkStatus();
  }

  // Returns the format that results.
  absl::StatusOr<Format> Read(const Format& declared,
                              v1::ImageReading& reading) const {
    if (type)
      RETURN_IF_ERROR(At(table.Place("type"), ReadType(*type, reading)));
    if (scale && (*scale < 0 || *scale > 255)) {
      return InvalidArgument(table.Place("scale"), " must be 0 to 255");
    }
    reading.set_scale(static_cast<int32_t>(scale.value_or(0)));
    RETURN_IF_ERROR(ReadDate(reading));
    reading.set_unsigned_(
        absl::EqualsIgnoreCase(sign.value_or(""), "unsigned"));
    reading.set_signed_(absl::EqualsIgnoreCase(sign.value_or(""), "signed"));
    reading.set_charset(charset.value_or(""));
    ASSIGN_OR_RETURN(const Format format, At(table.Place("charset"),
                                             ApplyReading(declared, reading)));
    if (charset && !format.is_text()) {
      return InvalidArgument(table.Place("charset"), " is for types X and U");
    }
    if (charset) reading.set_charset(format.charset->name());

    if (scale && (format.is_text() || format.is_real())) {
      return InvalidArgument(table.Place("scale"),
                             " is for types I, J, K, P and Z");
    }
    if (sign &&
        (!format.is_decimal() || !(format.is_unsigned || reading.signed_()))) {
      return InvalidArgument(
          table.Place("sign"),
          " is for types P and Z, and is signed or unsigned");
    }
    if (date) RETURN_IF_ERROR(At(table.Place("date"), CheckDate(format)));
    return format;
  }

  TomlTable table;
  std::optional<std::string> type;
  std::optional<int64_t> scale;
  std::optional<std::string> date;
  std::optional<int64_t> pivot;
  std::optional<std::string> epoch;
  std::optional<std::string> sign;
  std::optional<std::string> charset;
};

absl::Status ReadSubField(const std::string& name, const TomlTable& table,
                          v1::ImageItem& item) {
  const Settings settings(table);
  const std::optional<int64_t> start = table.Integer("start");
  SchemaScanner scanner(name);
  const absl::StatusOr<std::string> upper = scanner.Name("a name");
  if (!upper.ok() || !scanner.AtEnd() || NumberOf(item.sub_fields(), *upper)) {
    return InvalidArgument(table.Place("fields"), ": ", Quote(name),
                           " must be named as an item is, and only once");
  }
  if (!start || !settings.type) {
    return InvalidArgument(table.Place("fields"), ": ", *upper,
                           " needs start, a whole number, and type, in quotes");
  }
  v1::ImageSubField& part = *item.add_sub_fields();
  part.set_name(*upper);
  const Format whole = FormatOf(item);
  ASSIGN_OR_RETURN(const Format format,
                   settings.Read(whole, *part.mutable_reading()));
  if (*start < 1 || *start > whole.size() - format.size() + 1) {
    return InvalidArgument(table.Place("start"), ": ", *upper,
                           " must lie within bytes 1 to ", whole.size(), " of ",
                           item.name());
  }
  part.set_offset(static_cast<int32_t>(*start - 1));
  return absl::OkStatus();
}

absl::Status ReadItem(const std::string& name, const TomlTable& table,
                      v1::ImageSchema& schema) {
  const Settings settings(table);
  const auto number = NumberOf(schema.items(), absl::AsciiStrToUpper(name));
  if (!number || schema.items(*number - 1).has_overlay()) {
    return InvalidArgument(
        table.Place("items"), ": ", Quote(name),
        number ? " is given twice" : " is not in the database");
  }
  v1::ImageItem& item = *schema.mutable_items(*number - 1);
  const Format declared = FormatOf(item);
  ASSIGN_OR_RETURN(const Format format,
                   settings.Read(declared, *item.mutable_overlay()));
  if (format.size() != declared.size()) {
    return InvalidArgument(table.Place("type"), " must take the ",
                           declared.size(), " bytes of ", item.name(), ", not ",
                           format.size());
  }
  for (const auto& [part, fields] : table.Tables("fields")) {
    RETURN_IF_ERROR(ReadSubField(part, fields, item));
  }
  return absl::OkStatus();
}

std::string PrintReading(const v1::ImageReading& reading) {
  std::string text;
  const auto add = [&text](bool given, absl::string_view key, const auto& value,
                           absl::string_view quote = "\"") {
    if (given) absl::StrAppend(&text, key, " = ", quote, value, quote, "\n");
  };
  add(!reading.type().empty(), "type",
      Format{reading.type()[0], reading.length(), reading.count()}.ToString());
  add(reading.scale() != 0, "scale", reading.scale(), "");
  add(reading.date() != v1::IMAGE_DATE_FORM_UNSPECIFIED, "date",
      absl::StripPrefix(v1::ImageDateForm_Name(reading.date()), kDatePrefix));
  add(reading.pivot_year() != 0, "pivot", reading.pivot_year(), "");
  add(!reading.epoch().empty(), "epoch", reading.epoch());
  add(reading.unsigned_(), "sign", "unsigned");
  add(reading.signed_(), "sign", "signed");
  add(!reading.charset().empty(), "charset", reading.charset());
  return text;
}

}  // namespace

absl::Status ApplyOverlay(absl::string_view file_name,
                          absl::string_view contents, v1::ImageSchema& schema) {
  ASSIGN_OR_RETURN(const TomlTable file, TomlTable::Parse(file_name, contents));
  schema.clear_charset();
  for (v1::ImageItem& item : *schema.mutable_items()) {
    item.clear_overlay();
    item.clear_sub_fields();
  }
  if (const auto name = file.String("charset")) {
    ASSIGN_OR_RETURN(const Charset* charset,
                     At(file.Place("charset"), Charset::Named(*name)));
    schema.set_charset(charset->name());
  }
  for (const auto& [name, table] : file.Tables("items")) {
    RETURN_IF_ERROR(ReadItem(name, table, schema));
  }
  return file.Check();
}

std::string PrintOverlay(const v1::ImageSchema& schema) {
  std::string text;
  if (!schema.charset().empty()) {
    absl::StrAppend(&text, "charset = \"", schema.charset(), "\"\n");
  }
  for (const v1::ImageItem& item : schema.items()) {
    if (!item.has_overlay()) continue;
    absl::StrAppend(&text, text.empty() ? "" : "\n", "[items.\"", item.name(),
                    "\"]\n", PrintReading(item.overlay()));
    for (const v1::ImageSubField& part : item.sub_fields()) {
      absl::StrAppend(&text, "\n[items.\"", item.name(), "\".fields.\"",
                      part.name(), "\"]\nstart = ", part.offset() + 1, "\n",
                      PrintReading(part.reading()));
    }
  }
  return text;
}

}  // namespace dsline::image
