#ifndef DSLINE_TESTS_FUZZ_TARGETS_H_
#define DSLINE_TESTS_FUZZ_TARGETS_H_

#include <map>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

// Each target feeds any bytes to a group of parsers, and says what went wrong:
// nothing, if they gave a result or a proper error. Where a target has several,
// the first byte chooses.

namespace dsline::fuzz {
using Target = std::string(absl::string_view input);

Target AccountFiles, Backup, Basic, Cobol, Conversions, Formulas, HashedFiles,
    ImageFiles, ImageSchema, Journal, LocalPath, LogFiles, MpeText, QmReplies,
    Sql;

// By the name of their directory in tests/fuzz/inputs.
const std::map<std::string, Target*>& Targets();

// Takes the first byte off, and gives it modulo `count`.
int Choose(absl::string_view& input, int count);

// Empty unless the status blames the gateway, or says nothing.
std::string Blame(const absl::Status& status);

}  // namespace dsline::fuzz

#endif  // DSLINE_TESTS_FUZZ_TARGETS_H_
