#include "backends/multivalue/basic/program_cache.h"

#include <utility>

namespace dsline::multivalue::basic {

std::shared_ptr<const ProgramCache::Entry> ProgramCache::Find(
    const std::string& key) const {
  const absl::ReaderMutexLock lock(&mutex_);
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : found->second;
}

void ProgramCache::Keep(const std::string& key,
                        std::shared_ptr<const Entry> entry) {
  constexpr size_t kMaxBytes = size_t{32} << 20;
  const Program& program = *entry->program;
  size_t bytes = entry->body.size() +
                 program.code.size() * (sizeof(Instruction) + 32) +
                 program.constants.size() * sizeof(Value);
  for (const Include& include : entry->includes) bytes += include.body.size();
  const absl::MutexLock lock(&mutex_);
  if (bytes_ + bytes > kMaxBytes) {
    entries_.clear();
    bytes_ = 0;
  }
  bytes_ += bytes;
  entries_[key] = std::move(entry);
}

}  // namespace dsline::multivalue::basic
