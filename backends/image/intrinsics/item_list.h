#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_ITEM_LIST_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_ITEM_LIST_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/access.h"
#include "backends/image/schema/schema.h"
#include "backends/table.h"
#include "dsline/v1/value.pb.h"

namespace dsline::image {

// Parses the `list` argument of intrinsics on one set, which names the items to
// read or write, and copies the listed fields into and out of entries. The
// constructor's arguments must outlive this object.
class ItemLists {
 public:
  // `current` is the set's previous list, which the list "*" stands for.
  ItemLists(const Schema& schema, const Set& set, const SetAccess& access,
            const FieldList& current)
      : schema_(schema), set_(set), access_(access), current_(current) {}

  // Ends with kBadListLength if the list is malformed or too long, or with
  // kBadItem for an item that is unknown, unreadable or repeated.
  absl::StatusOr<FieldList> Parse(absl::string_view list) const;

  // Returns the fields that a DbPutRequest or a DbUpdateRequest writes: those
  // that its `values` name, or if it has no values, those in its `list`.
  template <typename Request>
  absl::StatusOr<FieldList> Of(const Request& request) const {
    if (request.values().empty()) return Parse(request.list());
    return NamesOf(request.values(),
                   !request.list().empty() || !request.buffer().empty());
  }

  // Writes the request's values or buffer over the listed fields of `entry`.
  // When `updating`, a field that already holds the given typed value keeps its
  // bytes. Fails with INVALID_ARGUMENT if a value or the buffer does not fit.
  template <typename Request>
  absl::Status Store(const Request& request, const FieldList& list,
                     bool updating, std::string& entry) const {
    return request.values().empty()
               ? StoreBuffer(request.buffer(), list, entry)
               : StoreValues(request.values(), updating, entry);
  }

  // The size of the listed fields in bytes.
  size_t SizeOf(const FieldList& list) const;
  std::string BufferOf(absl::string_view entry, const FieldList& list) const;
  void AddValues(absl::string_view entry, const FieldList& list,
                 NamedValues& values) const;

  // Text that Parse() reads as `list`.
  std::string ToText(const FieldList& list) const;

 private:
  absl::Status Add(std::optional<int> field, FieldList& list) const;
  absl::StatusOr<FieldList> NamesOf(const NamedValues& values,
                                    bool has_list_or_buffer) const;
  absl::Status StoreBuffer(absl::string_view buffer, const FieldList& list,
                           std::string& entry) const;
  absl::Status StoreValues(const NamedValues& values, bool updating,
                           std::string& entry) const;

  const Schema& schema_;
  const Set& set_;
  const SetAccess& access_;
  const FieldList& current_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_ITEM_LIST_H_
