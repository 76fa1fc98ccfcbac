#include "backends/image/alter/offences.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "common/status.h"

namespace dsline::image {

int Offences::Declare(Fault fault) {
  faults_.push_back({std::move(fault)});
  return static_cast<int>(faults_.size()) - 1;
}

void Offences::Add(int fault, int32_t record,
                   absl::FunctionRef<std::string()> show_value) {
  constexpr int kMostExamples = 3;
  Tally& tally = faults_[fault];
  if (++tally.entries <= kMostExamples)
    tally.examples.push_back(
        absl::StrCat("record ", record, " has ", show_value()));
}

std::string Offences::Tally::ToString() const {
  return absl::StrCat(
      fault.what, ": ", entries, entries == 1 ? " entry" : " entries",
      examples.empty()
          ? ""
          : absl::StrCat(" (", absl::StrJoin(examples, "; "), ")"));
}

absl::Status Offences::Check() const {
  // A status must fit gRPC's headers.
  constexpr size_t kLongest = 4000;
  std::string text;
  int left_out = 0;
  for (const Tally& tally : faults_) {
    if (tally.entries == 0 || tally.fault.allowed) continue;
    if (text.size() > kLongest) {
      ++left_out;
    } else {
      absl::StrAppend(&text, "\n", tally.ToString(), "; ", tally.fault.cure);
    }
  }
  if (text.empty()) return absl::OkStatus();
  return FailedPrecondition(
      "nothing was changed, since", text,
      left_out > 0 ? absl::StrCat("\nand ", left_out, " more") : "");
}

std::vector<std::string> Offences::Losses() const {
  std::vector<std::string> lines;
  for (const Tally& tally : faults_) {
    if (tally.entries > 0) lines.push_back(tally.ToString());
  }
  return lines;
}

}  // namespace dsline::image
