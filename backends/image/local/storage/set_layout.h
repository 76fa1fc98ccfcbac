#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_LAYOUT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_LAYOUT_H_

#include <cstdint>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/local/storage/ordered_index.h"
#include "backends/image/local/storage/root.h"
#include "backends/image/record.h"
#include "backends/image/values/sortable_key.h"
#include "store/codec.h"
#include "store/store.h"

// The keys and values of a set's keyspace, which docs/storage.md describes.

namespace dsline::image {

// The totals that are stored with each set.
struct Counters {
  static absl::StatusOr<Counters> Decode(absl::string_view bytes);
  std::string Encode() const;

  int32_t entries = 0;
  // The highest record number ever used.
  int32_t high_water = 0;
  // The last sequence number given out. Every change to the set takes one.
  uint64_t sequence = 0;
  // The fields that have a secondary index, which every change must keep, and
  // whether each is complete. They are here, and not only in the root, so that
  // no writer can miss one.
  std::map<int, bool> indexes;
};

// How the chains of one path are kept in one index. Each entry has a "link",
// whose key is the search value, the sort field if any, and a sequence number,
// and which maps to the entry's record number. Before the links of each chain
// comes the chain's "head", which maps to the number of links. A pack of the
// index holds links of only one chain, and never a head.
class ChainLayout {
 public:
  ChainLayout(std::string prefix, const Schema& schema, const Set& set,
              int path);

  const OrderedIndex& index() const { return index_; }

  size_t chain_size() const { return chain_key_size_; }
  bool sorted() const { return sort_.size > 0; }

  absl::string_view SearchValueOf(absl::string_view entry) const {
    return search_.In(entry);
  }
  // The SortableKey() of an entry's search value, which names its chain.
  std::string ChainOf(absl::string_view entry) const;
  std::string ChainNamed(absl::string_view search_value) const {
    return SortableKey(type_, search_value);
  }
  // Returns the name of the chain that a head's or a link's key belongs to.
  absl::string_view ChainIn(absl::string_view key) const {
    return key.substr(0, chain_key_size_);
  }

  std::string Head(absl::string_view chain) const;
  // A key above every link of the chain.
  std::string Tail(absl::string_view chain) const;
  bool IsHead(absl::string_view key) const;

  // The rank that `entry` gets if it is linked at `sequence`.
  Rank RankFor(absl::string_view entry, uint64_t sequence) const {
    return {std::string(sort_.In(entry)), sequence};
  }
  Rank RankOf(const Record& record) const;
  // Returns the key of the record's link.
  std::string Link(const Record& record) const;
  // Appends the part of Link(record) that follows the chain's name.
  void AppendRank(const Record& record, std::string& bytes) const;

 private:
  int path_;
  char type_;
  Field search_;
  // Empty on an unsorted path.
  Field sort_;
  size_t chain_key_size_;
  OrderedIndex index_;
};

// Builds the keys, and encodes the values, of one set's keyspace. The root must
// outlive this object.
class SetLayout {
 public:
  SetLayout(const Root& root, int set);

  const Set& set() const { return set_; }

  std::string CountersKey() const;
  std::string RecordPrefix() const;
  std::string RecordKey(int64_t number) const;
  std::string EncodeRecord(const Record& record) const;
  absl::StatusOr<Record> DecodeRecord(const store::KeyValue& item) const;
  // These two overloads reuse the caller's memory. Neither reads or sets the
  // record's number.
  void EncodeRecord(const Record& record, store::Encoder& encoder) const;
  absl::Status DecodeRecord(absl::string_view value, Record& record) const;

  // The free list: the unused records below the high-water mark, in the order
  // in which they were freed. FreedKey() maps a sequence number to the record
  // freed then, and VacancyKey() maps the record back to the sequence number.
  std::string FreedPrefix() const;
  std::string FreedKey(uint64_t sequence) const;
  std::string VacancyKey(int32_t number) const;

  // The secondary index of a field, which maps each IndexKey() to its record
  // number.
  std::string IndexPrefix(int field) const;
  OrderedIndex SecondaryIndex(int field) const;
  // The SortableKey() of the field's value, and then the record number.
  std::string IndexKey(int field, int32_t number,
                       absl::string_view entry) const;

  // For masters only.
  const Item& KeyItem() const { return schema_.ItemOf(set_, set_.key_field); }
  // Returns a master's index, which maps each KeyOf() to its record number.
  OrderedIndex KeyIndex() const;
  // The SortableKey() of an entry's key.
  std::string KeyOf(absl::string_view entry) const;

  // For details only.
  ChainLayout Chains(int path) const;

 private:
  const Schema& schema_;
  const Set& set_;
  std::string prefix_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_SET_LAYOUT_H_
