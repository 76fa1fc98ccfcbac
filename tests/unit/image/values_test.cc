#include "backends/image/values/values.h"

#include <google/protobuf/text_format.h>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "backends/image/values/sortable_key.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::image {
namespace {

Format Type(char type, int length, int count = 1) {
  return {type, length, count, &Charset::Roman8()};
}

v1::Value Decoded(const Format& format, const std::string& bytes) {
  v1::Value value;
  DecodeValue(format, bytes, value);
  return value;
}

std::string Read(const Format& format, const char* hex) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  printer.SetUseUtf8StringEscaping(true);
  std::string text;
  printer.PrintToString(Decoded(format, Hex(hex)), &text);
  return text.substr(0, text.size() - 1);
}

absl::StatusOr<std::string> Write(const Format& format, const char* text) {
  v1::Value value;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &value));
  return EncodeValue(format, value);
}

TEST(Values, EveryTypeReadsAndWritesItsKnownBytes) {
  const std::tuple<Format, const char*, const char*> cases[] = {
      {Type('I', 1), "FFFE", "integer: -2"},
      {Type('J', 2), "0001 0000", "integer: 65536"},
      {Type('I', 4), "8000 0000 0000 0000", "integer: -9223372036854775808"},
      {Type('I', 5), "FFFF 0000 0000 0000 0000",
       R"(decimal: "-18446744073709551616")"},
      {Type('K', 1), "FFFE", "integer: 65534"},
      {Type('K', 4), "FFFF FFFF FFFF FFFF",
       R"(decimal: "18446744073709551615")"},
      {Type('R', 2), "4000 0000", "real: 1"},
      {Type('R', 2), "3FC0 0000", "real: 0.5"},
      {Type('R', 2), "0000 0000", "real: 0"},
      {Type('R', 3), "40D0 0000 0000", "real: 10"},
      {Type('R', 4), "C1A4 0000 0000 0000", "real: -100"},
      {Type('E', 2), "42C8 0000", "real: 100"},
      {Type('E', 4), "3FB9 9999 9999 999A", "real: 0.1"},
      {Type('E', 1), "4142", R"(raw: "AB")"},
      {Type('P', 8), "0001 234C", R"(decimal: "1234")"},
      {Type('P', 8), "0000 005D", R"(decimal: "-5")"},
      {Type('Z', 4), "3031 3243", R"(decimal: "123")"},
      {Type('Z', 4), "3031 327D", R"(decimal: "-120")"},
      {Type('X', 6), "C4C5 D5C6 C720", R"(text: "áéíóú")"},
      {Type('U', 2), "2041", R"(text: " A")"},
      {Type('I', 1, 2), "0001 0002",
       "list { values { integer: 1 } values { integer: 2 } }"},
      {Type('P', 3, 4), "01C0 2D03 C04C",
       R"(list { values { decimal: "1" } values { decimal: "-2" } )"
       R"(values { decimal: "3" } values { decimal: "4" } })"},
  };
  for (const auto& [format, hex, text] : cases) {
    EXPECT_EQ(Read(format, hex), text);
    EXPECT_EQ(Write(format, text).value(), Hex(hex)) << text;
  }
}

TEST(Values, SignedAndUnsignedDecimalsReadAlike) {
  EXPECT_EQ(Read(Type('P', 4), "123C"), Read(Type('P', 4), "123F"));
  EXPECT_EQ(Read(Type('Z', 2), "3432"), Read(Type('Z', 2), "3442"));
}

TEST(Values, ZerosOrBlanksInADecimalAreFlaggedWithTheirBytes) {
  for (const Format& format : {Type('P', 4), Type('Z', 2)}) {
    for (const std::string& bytes : {Hex("0000"), Hex("2020")}) {
      const v1::Value value = Decoded(format, bytes);
      EXPECT_EQ(value.invalid().stored(), bytes);
      EXPECT_EQ(*EncodeValue(format, value), bytes);
    }
  }
}

TEST(Values, AClassicRealBeyondTheRangeOfAFloatIsADouble) {
  const std::string bytes = *Write(Type('R', 2), "real: 1e60");
  EXPECT_NEAR(Decoded(Type('R', 2), bytes).real(), 1e60, 1e54);
}

TEST(Values, NothingIsCutWrappedOrReplaced) {
  EXPECT_THAT(Write(Type('X', 4), "text: '©'"), IsInvalid("no character"));
  EXPECT_THAT(Write(Type('X', 4), "text: 'abcde'"),
              IsInvalid("does not fit X4"));
  EXPECT_THAT(Write(Type('X', 4), "integer: 1"), IsInvalid("takes text"));
  EXPECT_THAT(Write(Type('X', 4), "raw: 'abc'"),
              IsInvalid("takes 4 raw bytes"));
  EXPECT_THAT(Write(Type('I', 1), "integer: 40000"),
              IsInvalid("does not fit I1"));
  EXPECT_THAT(Write(Type('I', 1), "integer: -32769"),
              IsInvalid("does not fit"));
  EXPECT_THAT(Write(Type('K', 1), "integer: -1"), IsInvalid("does not fit"));
  EXPECT_THAT(Write(Type('I', 1), "real: 1.5"), IsInvalid("more decimals"));
  EXPECT_THAT(Write(Type('I', 1), ""), IsInvalid("takes a number"));
  EXPECT_THAT(Write(Type('P', 4), "integer: 1000"),
              IsInvalid("does not fit P4"));
  EXPECT_THAT(Write(Type('Z', 2), "decimal: '1x'"), IsInvalid("not a number"));
  EXPECT_THAT(Write(Type('E', 2), "real: 1e60"), IsInvalid("does not fit"));
  EXPECT_THAT(Write(Type('R', 2), "real: 1e80"), IsInvalid("does not fit"));
  EXPECT_THAT(Write(Type('R', 2), "real: nan"), IsInvalid("does not fit"));
  EXPECT_THAT(Write(Type('I', 1, 2), "integer: 1"), IsInvalid("takes a list"));
}

TEST(Values, AnyBinaryValueWritesBackTheSameBytes) {
  ForAll([]() -> std::string {
    const Format formats[] = {Type('I', 1), Type('J', 3), Type('I', 6),
                              Type('K', 2), Type('K', 4), Type('R', 2)};
    const Format& format = formats[Between(0, 5)];
    const std::string bytes = AnyBytes(format.size());
    const auto again = EncodeValue(format, Decoded(format, bytes));
    return again.ok() && *again == bytes ? "" : absl::BytesToHexString(bytes);
  });
}

TEST(SortableKey, OrdersEveryNumericTypeByValue) {
  ForAll([]() -> std::string {
    const Format formats[] = {Type('I', 2), Type('R', 2), Type('E', 4),
                              Type('P', 4), Type('Z', 4)};
    const Format& format = formats[Between(0, 4)];
    const auto key_of = [&](int number) {
      v1::Value value;
      value.set_integer(number);
      const auto forms = *StoredForms(format, value);
      return SortableKey(format.type,
                         forms[Between(0, static_cast<int>(forms.size()) - 1)]);
    };
    const int low = Between(-999, 998);
    const int high = Between(low + 1, std::min(999, low + 20));
    return key_of(low) < key_of(high)
               ? ""
               : absl::StrCat(format.ToString(), " ", low, " ", high);
  });
}

TEST(SortableKey, KeepsSignedAndUnsignedKeysApart) {
  EXPECT_NE(SortableKey('P', Hex("002C")), SortableKey('P', Hex("002F")));
  EXPECT_NE(SortableKey('Z', "0B"), SortableKey('Z', "02"));
}

// Sub-items of a list take the careful way, and a simple item a quick one.
TEST(Values, ASimpleItemIsWrittenAsASubItemWouldBe) {
  ForAll([]() -> std::string {
    Format format = Type(AnyOf("IJKPZXU", 1)[0], Between(1, 4));
    if (format.is_text() || format.is_decimal()) format.length *= 4;
    if (!format.is_text()) format.scale = Between(0, 2);
    format.is_unsigned = format.is_decimal() && Between(0, 1) == 0;
    if (format.is_text() && format.length == 8 && Between(0, 1) == 0)
      format.date = v1::IMAGE_DATE_FORM_YYYYMMDD;
    Format pair = format;
    pair.count = 2;
    for (int round = 0; round < 20; ++round) {
      v1::Value value;
      const std::string number =
          AnyOf("-", Between(0, 1)) + AnyOf("01399.", Between(1, 12));
      switch (Between(0, 3)) {
        case 0:
          value.set_decimal(number);
          break;
        case 1:
          value.set_integer((int64_t{Between(-2, 2)} << Between(0, 61)) +
                            Between(-1, 1));
          break;
        case 2:
          value.set_text(AnyOf("aZ 1", Between(0, 9)));
          break;
        default:
          value.set_date(absl::StrCat(AnyOf("0129", 4), "-0", Between(0, 4),
                                      "-", Between(27, 32)));
      }
      v1::Value list;
      for (int i = 0; i < 2; ++i) *list.mutable_list()->add_values() = value;
      const std::string one = EncodeValue(format, value).value_or("");
      if (one + one != EncodeValue(pair, list).value_or(""))
        return absl::StrCat(format.ToString(), " ", value.ShortDebugString());
    }
    return "";
  });
}

}  // namespace
}  // namespace dsline::image
