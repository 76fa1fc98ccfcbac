#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_ENTRY_SCAN_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_ENTRY_SCAN_H_

#include <memory>
#include <optional>
#include <vector>

#include "backends/image/backend.h"
#include "backends/image/hints.h"
#include "backends/image/local/root.h"
#include "backends/image/search.h"
#include "store/store.h"

// Reading many entries in one call.

namespace dsline::image {

// Puts the listed fields of entries in replies. A view of its schema.
class EntryPacker {
 public:
  EntryPacker(const Schema& schema, const Set& set, FieldList list, bool raw);

  void AddColumns(
      google::protobuf::RepeatedPtrField<v1::Column>& columns) const;

  // Returns about how many bytes that adds.
  size_t Add(int32_t record, absl::string_view entry,
             v1::Entries& entries) const;

 private:
  const Schema& schema_;
  const Set& set_;
  FieldList list_;
  std::vector<Slice> slices_;
  bool raw_;
  // The list as runs of adjoining fields.
  std::vector<Field> runs_;
};

// A DbScan whose arguments have been checked.
struct ScanPlan {
  std::shared_ptr<const Root> root;
  int set = 0;
  FieldList list;
  // The chains or keys to walk; nullopt for serial order.
  std::optional<KeySearch> search;
  std::vector<v1::Criterion> criteria;
  // The same, compiled.
  std::vector<EntryTest> filter;
  bool backward = false;
  // 0 for none.
  int64_t limit = 0;
  bool raw = false;
};

std::unique_ptr<Scan> NewScan(std::unique_ptr<store::Reader> snapshot,
                              ScanPlan plan);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_ENTRY_SCAN_H_
