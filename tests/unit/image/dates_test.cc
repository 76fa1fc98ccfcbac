#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/values/values.h"
#include "backends/row_printer.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::image {
namespace {

absl::StatusOr<Format> FormatFor(const std::string& type,
                                 const std::string& settings) {
  ASSIGN_OR_RETURN(
      CompiledSchema compiled,
      CompileSchema("s",
                    absl::StrCat("BEGIN DATA BASE B; ITEMS: D, ", type,
                                 "; SETS: N: S, M; E: D (0); C: 9; END.")));
  RETURN_IF_ERROR(
      ApplyOverlay("o", "[items.D]\n" + settings, compiled.definition));
  // What is printed must mean the same.
  RETURN_IF_ERROR(ApplyOverlay("o", PrintOverlay(compiled.definition),
                               compiled.definition));
  ASSIGN_OR_RETURN(const Schema schema, Schema::From(compiled.definition));
  return schema.items()[0].format;
}

v1::Value Date(const std::string& day) {
  v1::Value value;
  value.set_date(day);
  return value;
}

TEST(Dates, EveryFormReadsAndWritesItsKnownBytes) {
  const std::array<std::string, 4> cases[] = {
      {"X6", "date = 'MMDDYY'", "031298", "1998-03-12"},
      {"I2", "date = 'MMDDYY'", Hex("0000 7A42"), "1998-03-12"},
      {"X6", "date = 'DDMMYY'\npivot = 1930", "120329", "2029-03-12"},
      {"X8", "date = 'MMDDYYYY'", "03121998", "1998-03-12"},
      {"Z8", "date = 'DDMMYYYY'\nsign = 'unsigned'", "01031998", "1998-03-01"},
      {"X6", "date = 'YYDDD'", "00366 ", "2000-12-31"},
      {"P8", "date = 'YYYYDDD'", Hex("1998071C"), "1998-03-12"},
      {"X6", "date = 'AAMMDD'", "A00131", "2000-01-31"},
      {"X6", "date = 'AAMMDD'", "991231", "1999-12-31"},
      {"X6", "date = 'MMDDAA'", "0229C4", "2024-02-29"},
      {"X6", "date = 'DDMMAA'", "3101B0", "2010-01-31"},
      {"X4", "date = 'AAMM'", "A001", "2000-01-01"},
      {"I1", "date = 'DAYS'\nepoch = '1971-12-31'", Hex("016E"), "1972-12-31"},
      {"I2", "date = 'DAYS'\nepoch = '1971-12-31'", Hex("FFFF FFFF"),
       "1971-12-30"},
      {"K1", "date = 'CALENDAR'", Hex("0A20"), "1905-02-01"},
      {"K1", "date = 'CALENDAR'\npivot = 1950", Hex("0A20"), "2005-02-01"}};
  for (const auto& [type, settings, bytes, day] : cases) {
    SCOPED_TRACE(settings);
    const absl::StatusOr<Format> format = FormatFor(type, settings);
    ASSERT_OK(format);
    v1::Value read;
    DecodeValue(*format, bytes, read);
    EXPECT_EQ(PlainText(read), day);
    EXPECT_EQ(EncodeValue(*format, Date(day)).value_or(""), bytes);
  }
}

TEST(Dates, AnImpossibleDayIsFlagged) {
  for (const auto& [form, bytes] : {std::pair("MMDDYY", "130198"),
                                    {"MMDDYY", "000198"},
                                    {"YYDDD", "99366 "},
                                    {"AAMMDD", "0A0101"},
                                    {"AAMMDD", "a00101"},
                                    {"DDMMYY", "0101A0"}}) {
    v1::Value read;
    DecodeValue(*FormatFor("X6", absl::StrCat("date = '", form, "'")), bytes,
                read);
    EXPECT_TRUE(read.has_invalid()) << form << " " << bytes;
  }
}

TEST(Dates, WhatAFormCannotHoldIsRefused) {
  EXPECT_THAT(
      EncodeValue(*FormatFor("X4", "date = 'AAMM'"), Date("2000-01-02")),
      IsInvalid("holds no day"));
  EXPECT_THAT(
      EncodeValue(*FormatFor("I1", "date = 'DAYS'\nepoch = '1971-12-31'"),
                  Date("1971-12-31")),
      IsInvalid("stands for no date"));
  EXPECT_THAT(FormatFor("I1", "date = 'DAYS'"), IsInvalid("epoch"));
  EXPECT_THAT(FormatFor("I2", "date = 'AAMMDD'"),
              IsInvalid("needs type X or U"));
  EXPECT_THAT(FormatFor("X6", "date = 'MMDDYYYY'"), IsInvalid("too short"));
}

}  // namespace
}  // namespace dsline::image
