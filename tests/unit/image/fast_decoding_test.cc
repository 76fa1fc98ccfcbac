// The quick ways to decode entries must agree with DecodeValue().

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "backends/image/intrinsics/row_encoding.h"
#include "backends/image/values/cells.h"
#include "backends/image/values/values.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::image {
namespace {

Format DayFormat() {
  return {.type = 'X',
          .length = 8,
          .charset = &Charset::Roman8(),
          .date = v1::IMAGE_DATE_FORM_YYYYMMDD};
}

Format AnyFastFormat() {
  constexpr std::pair<char, int> kTypes[] = {
      {'I', 1},  {'I', 2}, {'J', 4},  {'K', 1}, {'K', 4},   {'P', 4},
      {'P', 20}, {'Z', 4}, {'Z', 20}, {'X', 6}, {'X', 200}, {'E', 2}};
  if (Between(0, 5) == 0) return DayFormat();
  const auto [type, length] = kTypes[Between(0, std::ssize(kTypes) - 1)];
  Format format{type, length, Between(0, 7) == 0 ? 2 : 1, &Charset::Roman8()};
  if (type != 'X' && type != 'E') format.scale = Between(0, 1) * 2;
  return format;
}

// Mostly valid.
std::string AnyBytesOf(const Format& format) {
  const size_t size = format.size();
  if (Between(0, 9) == 0) return AnyBytes(size);
  if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED)
    return absl::StrFormat("%04d%02d%02d", Between(990, 2500), Between(0, 13),
                           Between(0, 32));
  if (format.type == 'P')
    return AnyOf({"\0\x12\x99", 3}, size - 1) + AnyOf("\x0C\x1D\x2F\x0D", 1);
  if (format.type == 'Z') return AnyOf("0019", size - 1) + AnyOf("5{}AR", 1);
  return format.type == 'X' ? AnyOf("a  ", size) : AnyBytes(size);
}

TEST(FastDecoding, AnEncodedRowIsTheDecodedRow) {
  ForAll([]() -> std::string {
    const Format formats[] = {AnyFastFormat(), AnyFastFormat(),
                              AnyFastFormat()};
    std::vector<Slice> slices;
    std::string entry;
    for (const Format& format : formats) {
      slices.push_back({nullptr, &format, 0, static_cast<int>(entry.size())});
      entry += AnyBytesOf(format);
    }
    v1::Row expected;
    DecodeRow(slices, entry, expected);
    std::string bytes;
    AppendEncodedRow(slices, entry, bytes);
    v1::Row row;
    return row.ParseFromString(bytes) &&
                   row.DebugString() == expected.DebugString()
               ? ""
               : row.DebugString() + " is not " + expected.DebugString();
  });
}

TEST(FastDecoding, AColumnOfNumbersIsItsCells) {
  ForAll([]() -> std::string {
    const Format format = AnyFastFormat();
    std::string entries;
    std::vector<int64_t> expected;
    bool going = true;
    for (int row = 0; row < 5; ++row) {
      const std::string bytes = AnyBytesOf(format);
      absl::StrAppend(&entries, bytes, "gap");
      Cell cell;
      going =
          going && DecodeCell(format, bytes, cell) && cell.kind != Cell::kText;
      if (going) expected.push_back(cell.number);
    }
    std::vector<int64_t> numbers(5);
    numbers.resize(DecodeNumbers(format, entries.data(), entries.size() / 5,
                                 absl::MakeSpan(numbers)));
    return numbers == expected ? "" : absl::BytesToHexString(entries);
  });
}

TEST(FastDecoding, DaysAreCountedAsTheCalendarDoes) {
  for (const int year :
       {1000, 1600, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999}) {
    for (int month_and_day = 0; month_and_day < 1400; ++month_and_day) {
      const int month = month_and_day / 100;
      const int day = month_and_day % 100;
      const absl::CivilDay date(year, month, day);
      const std::string bytes =
          absl::StrFormat("%04d%04d", year, month_and_day);
      Cell cell;
      ASSERT_EQ(DecodeCell(DayFormat(), bytes, cell),
                date.month() == month && date.day() == day)
          << bytes;
      if (!cell.text.empty()) {
        ASSERT_EQ(cell.number, date - absl::CivilDay(1970)) << bytes;
      }
    }
  }
}

}  // namespace
}  // namespace dsline::image
