#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_SET_LAYOUT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_SET_LAYOUT_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/local/ordered_index.h"
#include "backends/image/local/root.h"
#include "store/store.h"

// The keys and values of a set's space, which docs/storage.md describes.

namespace dsline::image {

struct Counters {
  static absl::StatusOr<Counters> Decode(absl::string_view bytes);
  std::string Encode() const;

  int32_t entries = 0;
  // The highest record number ever used.
  int32_t high_water = 0;
  // The last sequence number given out.
  uint64_t sequence = 0;
};

// An occupied record.
struct Record {
  int32_t number = 0;
  std::string entry;
  // When it was added, among the entries of its set. From 1.
  uint64_t sequence = 0;
};

// The chains of one path, in one index. A link's key is the search value, the
// sort field if any, and a sequence number; it maps to the record. Before the
// links of each chain comes its head, which maps to their count.
class ChainLayout {
 public:
  ChainLayout(std::string prefix, const Schema& schema, const Set& set,
              int path);

  const OrderedIndex& index() const { return index_; }

  absl::string_view SearchValue(absl::string_view entry) const {
    return search_.In(entry);
  }

  std::string Head(absl::string_view search_value) const;
  // A key above every link of the chain.
  std::string Tail(absl::string_view search_value) const;
  std::string Link(const Record& record) const;

  bool IsHead(absl::string_view key) const;
  bool SameChain(absl::string_view a, absl::string_view b) const;

 private:
  char type_;
  Field search_;
  // Empty on an unsorted path.
  Field sort_;
  size_t search_key_size_;
  OrderedIndex index_;
};

// A view of its root.
class SetLayout {
 public:
  SetLayout(const Root& root, int set);

  const Set& set() const { return set_; }

  std::string CountersKey() const;
  std::string RecordPrefix() const;
  std::string RecordKey(int64_t number) const;
  std::string EncodeRecord(const Record& record) const;
  absl::StatusOr<Record> DecodeRecord(const store::Item& item) const;

  // Of a master: maps each SortableMasterKey() to its record.
  OrderedIndex KeyIndex() const;
  std::string SortableMasterKey(absl::string_view key) const;

  // Of a detail.
  ChainLayout Chains(int path) const;

 private:
  const Schema& schema_;
  const Set& set_;
  std::string prefix_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_SET_LAYOUT_H_
