#include "backends/image/access.h"

namespace dsline::image {

FieldList SetAccess::ReadableFields() const {
  FieldList list;
  for (int field = 0; field < std::ssize(fields); ++field) {
    if (fields[field].readable) list.push_back(field);
  }
  return list;
}

bool ModeAllowsAdding(int open_mode) {
  return open_mode == 1 || open_mode == 3 || open_mode == 4;
}

Access ClassAccess(const Schema& schema, int user_class, int open_mode) {
  const auto in = [user_class](uint64_t list) {
    return user_class == kCreatorClass || (list >> user_class & 1) != 0;
  };
  Access access;
  for (const Set& set : schema.sets()) {
    SetAccess& rights = access.emplace_back();
    rights.reachable = in(set.classes.read | set.classes.write);
    rights.writable = ModeAllowsAdding(open_mode) && in(set.classes.write);
    for (const Field& field : set.fields) {
      const ClassLists& item = schema.items()[field.item].classes;
      // Writing a whole set overrides the lists of its items.
      rights.fields.push_back(
          {.readable = rights.writable ||
                       (rights.reachable && in(item.read | item.write)),
           .updatable = rights.writable || (rights.reachable &&
                                            open_mode <= 4 && in(item.write))});
    }
  }
  return access;
}

}  // namespace dsline::image
