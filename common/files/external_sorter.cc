#include "common/files/external_sorter.h"

#include <algorithm>
#include <queue>

#include "common/status.h"

namespace dsline {
namespace {

constexpr size_t kRunsInTier = 64;

absl::Status WriteRecord(Spool& run, absl::string_view key,
                         absl::string_view value) {
  RETURN_IF_ERROR(run.Write(key));
  return run.Write(value);
}

absl::Status Merge(const std::vector<Spool*>& runs,
                   ExternalSorter::Visitor visit) {
  using Head = std::pair<std::string, size_t>;
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
  const auto advance = [&](size_t run) -> absl::Status {
    ASSIGN_OR_RETURN(const auto key, runs[run]->Read());
    if (key) heads.emplace(*key, run);
    return absl::OkStatus();
  };
  for (size_t run = 0; run < runs.size(); ++run) {
    RETURN_IF_ERROR(runs[run]->Rewind());
    RETURN_IF_ERROR(advance(run));
  }
  while (!heads.empty()) {
    const size_t run = heads.top().second;
    ASSIGN_OR_RETURN(const auto value, runs[run]->Read());
    if (!value) return DataLoss("a temporary file was cut short");
    RETURN_IF_ERROR(visit(heads.top().first, *value));
    heads.pop();
    RETURN_IF_ERROR(advance(run));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ExternalSorter::Add(absl::string_view key,
                                 absl::string_view value) {
  records_.emplace_back(key, value);
  memory_ += key.size() + value.size() + sizeof records_[0];
  return memory_ < max_memory_ ? absl::OkStatus() : Spill();
}

absl::Status ExternalSorter::VisitMemory(Visitor visit) {
  std::sort(records_.begin(), records_.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });
  for (const auto& [key, value] : records_) RETURN_IF_ERROR(visit(key, value));
  return absl::OkStatus();
}

absl::Status ExternalSorter::Spill() {
  ASSIGN_OR_RETURN(Spool run, Spool::Create(directory_));
  const auto write = [&](absl::string_view key, absl::string_view value) {
    return WriteRecord(run, key, value);
  };
  RETURN_IF_ERROR(VisitMemory(write));
  records_.clear();
  memory_ = 0;
  for (size_t tier = 0;; ++tier) {
    if (tier == tiers_.size()) tiers_.emplace_back();
    RETURN_IF_ERROR(run.Rewind());
    tiers_[tier].push_back(std::move(run));
    if (tiers_[tier].size() < kRunsInTier) return absl::OkStatus();
    ASSIGN_OR_RETURN(run, Spool::Create(directory_));
    std::vector<Spool*> full;
    for (Spool& each : tiers_[tier]) full.push_back(&each);
    RETURN_IF_ERROR(Merge(full, write));
    tiers_[tier].clear();
  }
}

absl::Status ExternalSorter::ForEach(Visitor visit) {
  if (tiers_.empty()) return VisitMemory(visit);
  if (!records_.empty()) RETURN_IF_ERROR(Spill());
  std::vector<Spool*> runs;
  for (Runs& tier : tiers_) {
    for (Spool& run : tier) runs.push_back(&run);
  }
  return Merge(runs, visit);
}

}  // namespace dsline
