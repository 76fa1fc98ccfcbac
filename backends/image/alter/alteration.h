#ifndef DSLINE_BACKENDS_IMAGE_ALTER_ALTERATION_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_ALTERATION_H_

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "backends/image/alter/value_conversion.h"
#include "backends/image/local/storage/root.h"
#include "dsline/v1/image_admin.pb.h"

namespace dsline::image {

// New names by old ones, in upper case.
struct Renames {
  bool empty() const { return sets.empty() && items.empty(); }

  std::map<std::string, std::string> sets;
  std::map<std::string, std::string> items;
};

// How one set of a new schema comes from the old database.
struct SetChange {
  struct FieldSource {
    int old_field;
    ValueConversion conversion;
  };

  // Whether the field has the same bytes as before.
  bool Copies(int field) const {
    const std::optional<FieldSource>& source = fields[field];
    return source && source->conversion.is_copy();
  }

  // nullopt for a new set.
  std::optional<int> old_set;
  // For each field, or nullopt if it is new.
  std::vector<std::optional<FieldSource>> fields;
  std::vector<int> dropped_fields;
  // For each path, the old one that had the same search item, if any.
  std::vector<std::optional<int>> old_paths;
  // Whether its entries must be written anew.
  bool rewritten = false;
  // For a detail: whether its masters may lack some of its search values. For a
  // master: whether its keys are new values, which may collide.
  bool has_new_keys = false;
  // For an automatic master: whether keys may come or go.
  bool details_change = false;
};

// The differences between a database and a new schema. It reads no entry.
struct Alteration {
  // Fails with INVALID_ARGUMENT for a request that no database could meet.
  static absl::StatusOr<Alteration> Plan(std::shared_ptr<const Root> before,
                                         const v1::AlterImageRequest& request);

  const Schema& old_schema() const { return *before->schema; }
  const Schema& new_schema() const { return *after->schema; }
  // Whether the request allows the loss of a set or item of this name, or of
  // one field, named SET.ITEM. Old and new names both count.
  bool AllowsLoss(const std::string& set, const std::string& item = "") const;

  std::shared_ptr<const Root> before;
  // Its keyspaces are the old ones, and 0 for a new set.
  std::shared_ptr<const Root> after;
  Renames renames;
  // For each new item, the old one, if any.
  std::vector<std::optional<int>> old_items;
  std::vector<SetChange> sets;
  std::vector<int> dropped_sets;
  std::set<std::string> allowed_losses;
  // The compiler's, and those about overlays and indexes that cannot be kept.
  std::vector<std::string> warnings;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_ALTERATION_H_
