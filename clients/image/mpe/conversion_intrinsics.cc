// The intrinsics for dates, times and numbers.

#pragma GCC visibility push(default)
#include "dsline/mpe.h"
#pragma GCC visibility pop

#include "clients/image/entry.h"
#include "clients/image/mpe/dates.h"
#include "clients/image/mpe/numerals.h"
#include "clients/image/mpe/reals.h"
#include "common/status.h"

namespace dsline::classic {
namespace {

int GiveText(absl::string_view name, void* address, const std::string& text) {
  return EnterMpe(name, [&](const Program& program) {
    program.At(address).Set(text);
    return 0;
  });
}

int GiveNumeral(absl::string_view name, int32_t number, int bits, int16_t base,
                void* text) {
  return EnterMpe(name, [&](const Program& program) -> absl::StatusOr<int> {
    if (base != 8 && base != 10 && base != -10 && base != 16)
      return InvalidArgument("the base must be 8, 10, -10 or 16");
    const std::string numeral = WriteNumeral(number, bits, base);
    const bool leftwards = base < 0 && text != nullptr;
    program.At(static_cast<char*>(text) - (leftwards ? numeral.size() - 1 : 0))
        .Set(numeral);
    return static_cast<int>(
        numeral.size() -
        std::min(numeral.find_first_not_of('0'), numeral.size() - 1));
  });
}

int TakeNumeral(absl::string_view name, const void* text, int16_t length,
                int bits) {
  return EnterMpe(name, [&](Program& program) -> absl::StatusOr<int> {
    if (length < 0) return InvalidArgument("the length is negative");
    const absl::StatusOr<int32_t> number =
        ReadNumeral(program.At(text).Bytes(length), bits);
    if (!number.ok())
      program.condition_code = absl::IsOutOfRange(number.status())
                                   ? ConditionCode::kGreater
                                   : ConditionCode::kLess;
    return number.value_or(0);
  });
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int CALENDAR() {
  return EnterMpe("CALENDAR", [](Program&) -> absl::StatusOr<int> {
    const uint32_t calendar = LocalTime::Now().Calendar();
    if (calendar > UINT16_MAX)
      return InvalidArgument(
          "its 16 bits end with 2027; use FUNCTION CURRENT-DATE, or DATELINE");
    return static_cast<int>(calendar);
  });
}

int CLOCK() {
  return EnterMpe("CLOCK", [](Program&) {
    return static_cast<int>(LocalTime::Now().Clock());
  });
}

int DATELINE(void* text) {
  const LocalTime now = LocalTime::Now();
  return GiveText("DATELINE", text,
                  FormatDateLine(now.Calendar(), now.Clock()));
}

int FMTCALENDAR(int calendar, void* text) {
  return GiveText("FMTCALENDAR", text, FormatCalendar(calendar & 0xFFFF));
}

int FMTCLOCK(int clock, void* text) {
  return GiveText("FMTCLOCK", text, FormatClock(clock));
}

int FMTDATE(int calendar, int clock, void* text) {
  return GiveText("FMTDATE", text, FormatDateLine(calendar & 0xFFFF, clock));
}

int ASCII(int number, int base, void* text) {
  return GiveNumeral("ASCII", number, 16, static_cast<int16_t>(base), text);
}

int DASCII(int number, int base, void* text) {
  return GiveNumeral("DASCII", number, 32, static_cast<int16_t>(base), text);
}

int BINARY(const void* text, int length) {
  return TakeNumeral("BINARY", text, static_cast<int16_t>(length), 16);
}

int DBINARY(const void* text, int length) {
  return TakeNumeral("DBINARY", text, static_cast<int16_t>(length), 32);
}

int HPFPCONVERT(const void* source, void* destination, int source_format,
                int destination_format, void* status, void* exceptions,
                int rounding) {
  constexpr int kSubsystem = 193;
  return EnterMpe(
      "HPFPCONVERT", [&](const Program& program) -> absl::StatusOr<int> {
        const auto report =
            [&](int error, absl::string_view cause) -> absl::StatusOr<int> {
          if (status == nullptr && error < 0) return InvalidArgument(cause);
          if (status != nullptr)
            program.At(status).SetNumber(
                error == 0 ? 0 : error * 0x10000 + kSubsystem, 4);
          return 0;
        };
        if (std::min(source_format, destination_format) < 1 ||
            std::max(source_format, destination_format) > 5 || rounding < 0 ||
            rounding > 3)
          return report(image::kArgumentRefused,
                        "a format is 1 to 5, and the rounding 0 to 3");
        const auto from = static_cast<RealFormat>(source_format);
        const auto to = static_cast<RealFormat>(destination_format);
        // The HP 3000's own formats have their high byte first in any program.
        const Argument given = IsIeee(from)
                                   ? program.At(source)
                                   : Argument(source, /*little_endian=*/false);
        ConvertedReal real =
            ConvertReal(given.BigEndian(BytesIn(from)), from, to,
                        IsIeee(to) ? static_cast<Rounding>(rounding)
                                   : Rounding::kNearestEven);
        if (IsIeee(to))
          real.bytes =
              program.At(real.bytes.data()).BigEndian(real.bytes.size());
        program.At(destination).Set(real.bytes);
        if (exceptions != nullptr)
          program.At(exceptions).SetNumber(real.exception, 2);
        const int error = real.exception == ConvertedReal::kInexact
                              ? real.exception
                              : -real.exception;
        return report(exceptions != nullptr ? 0 : error,
                      "the number does not fit its new format");
      });
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace dsline::classic
