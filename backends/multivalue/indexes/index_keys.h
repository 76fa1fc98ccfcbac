#ifndef DSLINE_BACKENDS_MULTIVALUE_INDEXES_INDEX_KEYS_H_
#define DSLINE_BACKENDS_MULTIVALUE_INDEXES_INDEX_KEYS_H_

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "backends/multivalue/account.h"
#include "backends/multivalue/formulas/expression.h"
#include "backends/table.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/keyspaces.h"

// What a secondary index holds for an item, and how it is searched. It has a
// key for each value and subvalue of a field, but for those that are empty or
// not valid for the field's type.

namespace dsline::multivalue {

// Fails with FAILED_PRECONDITION for a computed field that depends on more than
// its item.
absl::StatusOr<stored::IndexedValue> IndexedValueOf(const Field& field);

// Returns the ready index that holds the field as it is defined now, or null.
const stored::FieldIndex* IndexOn(const File& file, const Field& field);

// Returns a search of the index of this number that finds at least every item
// in which some value passes all of `tests`. Returns nullopt if the index
// cannot tell.
std::optional<IndexSearch> SearchFor(uint32_t index, const ValueType& type,
                                     const Charset& charset,
                                     const std::vector<Predicate>& tests);

// The same for an index of text, and the stored values from `low` to `high` in
// the order of their bytes. An empty end sets no limit.
IndexSearch SearchForBytes(uint32_t index, absl::string_view low,
                           absl::string_view high);

// What every key of the file's index of this number starts with.
std::string IndexPrefix(store::KeyspaceId file, uint32_t number);

// Returns the items that have these ids, in the same order.
std::unique_ptr<ItemCursor> ReadListedItems(Account& account,
                                            Account::Place place,
                                            std::vector<std::string> ids);

// Returns the items after `after` that `search` finds, and perhaps others, in
// the order of their ids. Where the index would not help, those are all items.
absl::StatusOr<std::unique_ptr<ItemCursor>> SelectByIndex(
    Account& account, Account::Place place, const IndexSearch& search,
    absl::string_view after);

// Gives the keys that one index has for items. The value of each key is the
// item's id.
class IndexKeys {
 public:
  // Fails with DATA_LOSS if the definition makes no sense.
  static absl::StatusOr<IndexKeys> For(store::KeyspaceId file,
                                       const stored::FieldIndex& index);

  std::set<std::string> Of(const RawItem& item) const;

 private:
  std::string prefix_;
  ValueType type_;
  std::shared_ptr<const Formula> formula_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_INDEXES_INDEX_KEYS_H_
