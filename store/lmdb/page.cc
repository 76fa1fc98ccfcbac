#include "store/lmdb/page.h"

namespace dsline::store::lmdb {

bool Page::IsSound(PageHeader::Kind kind) const {
  const PageHeader head = header();
  if (head.kind != kind || head.free_start % 2 != 0 ||
      head.free_start <= sizeof head || head.free_start > head.free_end ||
      head.free_end > size_)
    return false;
  // Each node must end where another starts. Comparing the sums of the squares
  // shows that without sorting them.
  uint64_t starts = uint64_t{size_} * size_;
  uint64_t ends = uint64_t{head.free_end} * head.free_end;
  for (size_t index = 0, count = node_count(); index < count; ++index) {
    const uint64_t start = OffsetOf(index);
    if (start < head.free_end || start + Node::kHeaderSize > size_)
      return false;
    const Node each(bytes_ + start);
    uint64_t end = start + Node::kHeaderSize + each.key().size();
    if (kind == PageHeader::kLeaf) {
      if (each.flags() > 1) return false;
      end += each.overflows() ? sizeof(PageNumber) : each.value_size();
    }
    end += end % 2;
    if (end > size_) return false;
    starts += start * start;
    ends += end * end;
  }
  return starts == ends;
}

}  // namespace dsline::store::lmdb
