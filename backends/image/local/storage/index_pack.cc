#include "backends/image/local/storage/index_pack.h"

#include <algorithm>
#include <cstring>

#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

constexpr size_t kPackedNumberSize = sizeof(uint32_t);

size_t SharedStart(absl::string_view a, absl::string_view b) {
  constexpr size_t kWord = sizeof(uint64_t);
  size_t same = 0;
  while (same + kWord <= a.size() &&
         std::memcmp(&a[same], &b[same], kWord) == 0)
    same += kWord;
  return std::mismatch(a.begin() + same, a.end(), b.begin() + same).first -
         a.begin();
}

absl::Status DamagedPack() {
  return DataLoss("the store holds a damaged index");
}

}  // namespace

absl::Status IndexPack::Decode(absl::string_view last_key,
                               absl::string_view value) {
  if (last_key.size() != key_size_ || value.size() < kPackedNumberSize)
    return DamagedPack();
  size_t count = 1;
  size_t end = kPackedNumberSize;
  for (; end < value.size(); ++count) {
    const size_t shared = static_cast<uint8_t>(value[end]);
    if (shared >= key_size_) return DamagedPack();
    end += 1 + stride() - shared;
  }
  if (end != value.size()) return DamagedPack();

  entries_.resize(count * stride());
  char* entry = &entries_[(count - 1) * stride()];
  std::memcpy(entry, last_key.data(), key_size_);
  std::memcpy(entry + key_size_, value.data(), kPackedNumberSize);
  for (size_t at = kPackedNumberSize; at < value.size();) {
    const size_t shared = static_cast<uint8_t>(value[at++]);
    entry -= stride();
    std::memcpy(entry, entry + stride(), shared);
    std::memcpy(entry + shared, &value[at], stride() - shared);
    at += stride() - shared;
  }
  return absl::OkStatus();
}

std::string IndexPack::Encode() const {
  std::string value(entries_.size() + size(), '\0');
  size_t end = entries_.copy(value.data(), kPackedNumberSize,
                             entries_.size() - kPackedNumberSize);
  for (size_t index = size() - 1; index-- > 0;) {
    const size_t shared = SharedStart(key(index), key(index + 1));
    value[end++] = static_cast<char>(shared);
    std::memcpy(&value[end], key(index).data() + shared, stride() - shared);
    end += stride() - shared;
  }
  value.resize(end);
  return value;
}

int32_t IndexPack::number(size_t index) const {
  return static_cast<int32_t>(
      store::Decoder({key(index).end(), kPackedNumberSize}).Number<uint32_t>());
}

size_t IndexPack::LowerBound(absl::string_view wanted) const {
  size_t low = 0;
  for (size_t high = size(); low < high;) {
    const size_t middle = (low + high) / 2;
    if (key(middle) < wanted) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

void IndexPack::Insert(size_t index, absl::string_view key, int32_t number) {
  const size_t at = index * stride();
  entries_.resize(entries_.size() + stride());
  if (const size_t later = entries_.size() - stride() - at; later > 0)
    std::memmove(&entries_[at + stride()], &entries_[at], later);
  key.copy(&entries_[at], key_size_);
  store::WriteNumber(static_cast<uint32_t>(number), &entries_[at + key_size_]);
}

IndexPack IndexPack::TakeFirst(size_t count) {
  IndexPack first(key_size_);
  first.entries_ = entries_.substr(0, count * stride());
  entries_.erase(0, count * stride());
  return first;
}

size_t IndexPack::SizeBeside(absl::string_view neighbour,
                             absl::string_view key) {
  return 1 + key.size() - SharedStart(neighbour, key) + kPackedNumberSize;
}

}  // namespace dsline::image
