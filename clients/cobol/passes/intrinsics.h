#ifndef DSLINE_CLIENTS_COBOL_PASSES_INTRINSICS_H_
#define DSLINE_CLIENTS_COBOL_PASSES_INTRINSICS_H_

#include <optional>

#include "absl/strings/string_view.h"

// What the translator knows of the routines of MPE and TurboIMAGE. Names are in
// upper case.

namespace dsline::cobol {

// A routine of the classic library.
struct Intrinsic {
  absl::string_view name;
  // A letter for each parameter. The optional ones follow a blank.
  //   H, W  a halfword or a word, by value
  //   h, w  the same, by reference
  //   r     a real of 32 bits, by reference
  //   c     characters, or any other area
  //   n     a name, or in its place a number in a halfword
  //   v     characters, or a word if the argument is binary
  //   k     a key, or a record number in a word
  absl::string_view parameters;
  // The size of its result in bytes, or 0.
  int result_size = 0;
};

std::optional<Intrinsic> FindIntrinsic(absl::string_view name);

// For a routine of the system that the library lacks, what it belongs to, such
// as "VPLUS". Empty for any other name.
absl::string_view SubsystemOf(absl::string_view name);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_INTRINSICS_H_
