#include "backends/image/values/cells.h"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "absl/strings/ascii.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

constexpr size_t kMaxDigits = 18;

constexpr uint64_t kEachByte = 0x0101010101010101;

uint64_t WordAt(const char* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

bool ReadText(absl::string_view bytes, Cell& cell) {
  size_t size = bytes.size();
  while (size >= sizeof(uint64_t) &&
         WordAt(&bytes[size - sizeof(uint64_t)]) == ' ' * kEachByte)
    size -= sizeof(uint64_t);
  while (size > 0 && (bytes[size - 1] == ' ' || bytes[size - 1] == '\0'))
    --size;
  cell.kind = Cell::kText;
  cell.text = absl::string_view(bytes.data(), size);
  uint64_t bits = 0;
  for (; bytes.size() >= sizeof bits; bytes.remove_prefix(sizeof bits))
    bits |= WordAt(bytes.data());
  for (const unsigned char byte : bytes) bits |= byte;
  return (bits & 0x80 * kEachByte) == 0;
}

// Days since 1970, of a year from 1000 on.
bool CountDays(unsigned year, unsigned month, unsigned day, int64_t& days) {
  constexpr uint16_t kDaysBefore[] = {0,   31,  59,  90,  120, 151, 181,
                                      212, 243, 273, 304, 334, 365};
  constexpr int64_t kDaysBefore1970 = 719'162;
  if (month - 1 >= 12) return false;
  // In arithmetic, since branches on these would be mispredicted.
  const unsigned leap = static_cast<unsigned>(year % 4 == 0) -
                        (year % 100 == 0 ? 1 : 0) + (year % 400 == 0 ? 1 : 0);
  const unsigned start = kDaysBefore[month - 1] + leap * (month > 2 ? 1 : 0);
  const unsigned end = kDaysBefore[month] + leap * (month > 1 ? 1 : 0);
  const unsigned past = year - 1;
  days =
      int64_t{past * 365 + past / 4 - past / 100 + past / 400 + start + day} -
      1 - kDaysBefore1970;
  return day - 1 < end - start;
}

bool ReadDays(absl::string_view bytes, int64_t& days) {
  if (bytes.size() != 8 || bytes[0] == '0') return false;
  // Each byte is a digit if its high half is 3, and stays 3 when 6 is added.
  const uint64_t word = WordAt(bytes.data());
  if ((word & 0xF0 * kEachByte) != '0' * kEachByte ||
      ((word + 6 * kEachByte) & 0xF0 * kEachByte) != '0' * kEachByte)
    return false;
  const auto pair = [&](int at) {
    return (bytes[at] - '0') * 10 + (bytes[at + 1] - '0');
  };
  return CountDays(pair(0) * 100 + pair(2), pair(4), pair(6), days);
}

bool ReadDate(absl::string_view bytes, Cell& cell) {
  if (!ReadDays(bytes, cell.number)) return false;
  std::memcpy(cell.space, bytes.data(), 4);
  std::memcpy(cell.space + 5, &bytes[4], 2);
  std::memcpy(cell.space + 8, &bytes[6], 2);
  cell.space[4] = cell.space[7] = '-';
  cell.kind = Cell::kDate;
  cell.text = absl::string_view(cell.space, sizeof cell.space - 1);
  return true;
}

bool ReadPacked(absl::string_view bytes, int64_t& number) {
  if (bytes.size() * 2 - 1 > kMaxDigits) return false;
  number = 0;
  for (size_t at = 0;; ++at) {
    const int high = static_cast<unsigned char>(bytes[at]) >> 4;
    const int low = bytes[at] & 0x0F;
    if (high > 9) return false;
    if (at + 1 == bytes.size()) {
      number = (number * 10 + high) * (low == 0x0D ? -1 : 1);
      return low > 9;
    }
    if (low > 9) return false;
    number = (number * 10 + high) * 10 + low;
  }
}

bool ReadZoned(absl::string_view bytes, int64_t& number) {
  if (bytes.size() > kMaxDigits) return false;
  number = 0;
  for (const char digit : bytes.substr(0, bytes.size() - 1)) {
    if (!absl::ascii_isdigit(digit)) return false;
    number = number * 10 + (digit - '0');
  }
  const size_t last =
      absl::string_view("0123456789{ABCDEFGHI}JKLMNOPQR").find(bytes.back());
  if (last == absl::string_view::npos) return false;
  number =
      (number * 10 + static_cast<int64_t>(last % 10)) * (last >= 20 ? -1 : 1);
  return true;
}

int64_t ReadBinary(absl::string_view bytes, bool is_signed) {
  // The usual sizes need no loop.
  if (is_signed && bytes.size() == sizeof(int16_t))
    return static_cast<int16_t>(store::Decoder(bytes).Number<uint16_t>());
  if (is_signed && bytes.size() == sizeof(int32_t))
    return static_cast<int32_t>(store::Decoder(bytes).Number<uint32_t>());
  uint64_t bits = is_signed && (bytes[0] & 0x80) != 0 ? ~uint64_t{0} : 0;
  for (const unsigned char byte : bytes) bits = bits << 8 | byte;
  return static_cast<int64_t>(bits);
}

template <typename Read>
[[gnu::flatten]] size_t ReadEach(absl::string_view first, size_t stride,
                                 absl::Span<int64_t> numbers, Read read) {
  size_t count = 0;
  while (count < numbers.size() &&
         read({first.data() + count * stride, first.size()}, numbers[count]))
    ++count;
  return count;
}

}  // namespace

size_t DecodeNumbers(const Format& format, const char* first, size_t stride,
                     absl::Span<int64_t> numbers) {
  const absl::string_view bytes(first, format.size());
  // Which reader suits the format is for DecodeCell() to say.
  Cell cell;
  if (numbers.empty() || !DecodeCell(format, bytes, cell) ||
      cell.kind == Cell::kText)
    return 0;
  return ReadEach(bytes, stride, numbers,
                  [type = cell.kind == Cell::kDate ? 'D' : format.type](
                      absl::string_view each, int64_t& number) {
                    if (type == 'D') return ReadDays(each, number);
                    if (type == 'P') return ReadPacked(each, number);
                    if (type == 'Z') return ReadZoned(each, number);
                    number = ReadBinary(each, type != 'K');
                    return true;
                  });
}

[[gnu::flatten]] bool DecodeCell(const Format& format, absl::string_view bytes,
                                 Cell& cell) {
  if (format.count != 1) return false;
  if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED) {
    return format.date == v1::IMAGE_DATE_FORM_YYYYMMDD && format.is_text() &&
           ReadDate(bytes, cell);
  }
  cell.kind = Cell::kDecimal;
  switch (format.type) {
    case 'X':
    case 'U':
      return ReadText(bytes, cell);
    case 'P':
      return ReadPacked(bytes, cell.number);
    case 'Z':
      return ReadZoned(bytes, cell.number);
    case 'I':
    case 'J':
    case 'K':
      if (bytes.size() > (format.type == 'K' ? 6 : 8)) return false;
      if (format.scale == 0) cell.kind = Cell::kInteger;
      cell.number = ReadBinary(bytes, format.type != 'K');
      return true;
    default:
      return false;
  }
}

void FormatDecimal(int64_t number, int scale, std::string& text) {
  char digits[20];
  const uint64_t magnitude =
      number < 0 ? 0 - static_cast<uint64_t>(number) : number;
  const auto size = static_cast<int>(
      std::to_chars(std::begin(digits), std::end(digits), magnitude).ptr -
      digits);
  const int whole = std::max(size - scale, 0);
  text.assign(number < 0 ? "-" : "");
  if (whole == 0) text += '0';
  text.append(digits, whole);
  if (scale == 0) return;
  text += '.';
  text.append(std::max(scale - size, 0), '0')
      .append(digits + whole, size - whole);
}

}  // namespace dsline::image
