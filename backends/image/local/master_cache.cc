#include "backends/image/local/master_cache.h"

#include "backends/image/local/storage/entry_stream.h"
#include "backends/image/values/values.h"
#include "common/status.h"

namespace dsline::image {
namespace {

constexpr size_t kLead = 8;
constexpr size_t kCacheLine = 64;

}  // namespace

absl::StatusOr<std::shared_ptr<const MasterCopy>> MasterCopy::Read(
    const Root& root, int set, store::Reader& data, int32_t entries) {
  const Set& master = root.schema->sets()[set];
  const auto copy = std::make_shared<MasterCopy>();
  copy->entry_size_ = master.entry_size;
  copy->entries_.reserve(entries * copy->entry_size_);
  copy->places_.reserve(entries);
  for (EntryStream stream(root, set, data, Direction::kForward);;) {
    ASSIGN_OR_RETURN(const bool found, stream.Next());
    if (!found) return copy;
    copy->places_.try_emplace(
        master.fields[master.key_field].In(stream.entry()), stream.number(),
        copy->entries_.size());
    copy->entries_.append(stream.entry().data(), copy->entry_size_);
  }
}

MasterCopy::Entry MasterCopy::FindStored(absl::string_view key) const {
  const auto found = places_.find(key);
  if (found == places_.end()) return {};
  const auto [number, place] = found->second;
  return {number, {&entries_[place], entry_size_}};
}

// In separate passes, so that the waits for memory overlap.
absl::StatusOr<std::vector<MasterCopy::Entry>> MasterCopy::Find(
    const Item& key, absl::Span<const v1::Value* const> values) const {
  std::vector<std::string> likeliest(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    ASSIGN_OR_RETURN(likeliest[i], EncodeValue(key.format, *values[i]));
  }
  std::vector<Entry> found(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    if (i + kLead < values.size()) places_.prefetch(likeliest[i + kLead]);
    found[i] = FindStored(likeliest[i]);
    if (found[i].number == 0 && key.format.is_decimal()) {
      ASSIGN_OR_RETURN(const auto forms, StoredForms(key.format, *values[i]));
      found[i] = FindStored(forms.back());
    }
    for (size_t at = 0;
         at < std::min(found[i].bytes.size(), kLead * kCacheLine);
         at += kCacheLine)
      __builtin_prefetch(&found[i].bytes[at]);
  }
  return found;
}

absl::StatusOr<std::shared_ptr<const MasterCopy>> MasterCache::For(
    const Root& root, int set, store::Reader& data, size_t lookups) {
  constexpr size_t kBytesOfPlace = 96;
  const SetReader reader(root, set, data);
  ASSIGN_OR_RETURN(const Counters counters, reader.ReadCounters());
  const size_t bytes =
      counters.entries * (kBytesOfPlace + reader.layout().set().entry_size +
                          reader.layout().KeyItem().format.size());
  if (bytes == 0 || bytes > memory_) return nullptr;
  const store::KeyspaceId space = root.record.spaces(set);
  {
    const absl::MutexLock lock(&mutex_);
    Slot& slot = slots_[space];
    if (slot.sequence > counters.sequence) return nullptr;
    if (slot.sequence < counters.sequence) {
      bytes_ -= slot.bytes;
      slot = {counters.sequence};
    }
    slot.lookups += lookups;
    if (slot.bytes != 0 || slot.lookups < static_cast<size_t>(counters.entries))
      return slot.copy;
    // Those that are still wanted earn their place again.
    if (bytes_ + bytes > memory_) {
      slots_.clear();
      bytes_ = 0;
    }
    slots_[space] = {.sequence = counters.sequence, .bytes = bytes};
    bytes_ += bytes;
  }
  ASSIGN_OR_RETURN(auto copy,
                   MasterCopy::Read(root, set, data, counters.entries));
  const absl::MutexLock lock(&mutex_);
  const auto slot = slots_.find(space);
  if (slot != slots_.end() && slot->second.sequence == counters.sequence &&
      slot->second.bytes != 0)
    slot->second.copy = copy;
  return copy;
}

}  // namespace dsline::image
