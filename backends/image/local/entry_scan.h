#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_ENTRY_SCAN_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_ENTRY_SCAN_H_

#include <memory>
#include <optional>
#include <vector>

#include "backends/image/backend.h"
#include "backends/image/intrinsics/entry_packer.h"
#include "backends/image/intrinsics/search.h"
#include "backends/image/local/storage/root.h"
#include "backends/image/tables/predicates.h"
#include "store/store.h"

// DbScan on a database in this gateway's store.

namespace dsline::image {

// A DbScan whose arguments have been checked.
struct ScanPlan {
  std::shared_ptr<const Root> root;
  int set = 0;
  FieldList list;
  // The chains or keys to walk; nullopt for serial order.
  std::optional<KeySearch> search;
  std::vector<v1::Criterion> criteria;
  // The criteria, compiled.
  std::vector<EntryTest> filter;
  bool backward = false;
  // The most entries to return; 0 for no limit.
  int64_t limit = 0;
  EntryForm form = EntryForm::kRows;
};

std::unique_ptr<Scan> NewScan(std::unique_ptr<store::Reader> snapshot,
                              ScanPlan plan);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_ENTRY_SCAN_H_
