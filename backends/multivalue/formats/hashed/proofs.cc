#include "backends/multivalue/formats/hashed/proofs.h"

#include "common/text/text.h"

namespace dsline::multivalue {

uint64_t NumberAt(absl::string_view bytes, size_t offset, size_t size,
                  bool big_endian) {
  uint64_t number = 0;
  for (size_t i = 0; i < size; ++i) {
    const char byte = bytes[offset + (big_endian ? i : size - 1 - i)];
    number = number << 8 | static_cast<unsigned char>(byte);
  }
  return number;
}

bool BlockCensus::Reach(uint64_t block) {
  if (block >= reached_.size() || reached_[block]) return false;
  reached_[block] = true;
  return true;
}

void PlacementProof::Add(absl::string_view id, uint64_t group,
                         uint64_t hashed_group) {
  ++checked_;
  if (group != hashed_group && misplaced_++ == 0) first_misplaced_ = Quote(id);
}

absl::Status PlacementProof::Check(const SeekableInput& file) const {
  if (misplaced_ == 0 || misplaced_ * 10 > checked_) return absl::OkStatus();
  return Damaged(file, "item ", first_misplaced_,
                 " is not in the group that its id hashes to");
}

uint64_t DecimalHash(absl::string_view id, uint64_t modulo) {
  uint64_t hash = 0;
  for (const unsigned char byte : id) hash = (hash * 10 + byte) % modulo;
  return hash;
}

}  // namespace dsline::multivalue
