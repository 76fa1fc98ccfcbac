#ifndef DSLINE_CLIENTS_IMAGE_MPE_REALS_H_
#define DSLINE_CLIENTS_IMAGE_MPE_REALS_H_

#include <string>

#include "absl/strings/string_view.h"

namespace dsline::classic {

// Floating-point formats, by the numbers that HPFPCONVERT gives them.
enum class RealFormat {
  kClassic32 = 1,
  kClassic64,
  kIeee32,
  kIeee64,
  kIeee128
};
enum class Rounding { kNearestEven, kToZero, kUp, kDown };

size_t BytesIn(RealFormat format);
inline bool IsIeee(RealFormat format) { return format >= RealFormat::kIeee32; }

struct ConvertedReal {
  // By HPFPCONVERT's numbers.
  enum Exception {
    kNone = 0,
    kInexact = 1,
    kUnderflow = 3,
    kOverflow = 5,
    kInvalid = 8
  };

  std::string bytes;
  Exception exception = kNone;
};

// Both numbers have their high byte first. The HP 3000's formats have no
// infinity, so what is too large for them becomes their largest number.
ConvertedReal ConvertReal(absl::string_view bytes, RealFormat from,
                          RealFormat to,
                          Rounding rounding = Rounding::kNearestEven);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_MPE_REALS_H_
