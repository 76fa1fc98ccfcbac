#include "backends/image/intrinsics/description.h"

namespace dsline::image {

absl::StatusOr<v1::DbDescribeResponse> DescribePath(AccessPath& path) {
  path.ForgetView();
  ASSIGN_OR_RETURN(const auto view, path.view());
  v1::DbDescribeResponse response;
  *response.mutable_status() =
      Call{Intrinsic::kInfo, 0, path.open_mode()}.Report(kSuccess);
  ASSIGN_OR_RETURN(*response.mutable_open(), path.DescribeOpen());
  response.mutable_open()->set_database(path.database());

  v1::ImageSchema& schema = *response.mutable_schema();
  schema = view->schema->definition();
  schema.clear_password_classes();
  std::vector<bool> item_shows(schema.items_size());
  for (int index = 0; index < schema.sets_size(); ++index) {
    const SetAccess& access = view->access[index];
    v1::ImageSet& set = *schema.mutable_sets(index);
    set.clear_classes();
    set.clear_capacity();
    set.clear_device();
    if (!access.reachable) set.set_name(absl::StrCat("?", index + 1));
    v1::ImageSetAccess& shown = *response.add_sets();
    shown.set_reachable(access.reachable);
    shown.set_writable(access.reachable && access.writable);
    for (int field = 0; field < set.items_size(); ++field) {
      const bool readable = access.reachable && access.fields[field].readable;
      shown.add_readable(readable);
      shown.add_updatable(readable && access.fields[field].updatable);
      if (readable) item_shows[set.items(field) - 1] = true;
    }
  }
  for (int index = 0; index < schema.items_size(); ++index) {
    v1::ImageItem& item = *schema.mutable_items(index);
    item.clear_classes();
    if (item_shows[index]) continue;
    item.Clear();
    item.set_name(absl::StrCat("?", index + 1));
    item.set_type("X");
    item.set_length(2);
    item.set_count(1);
  }
  return response;
}

absl::StatusOr<View> ViewOf(const v1::DbDescribeResponse& description) {
  ASSIGN_OR_RETURN(Schema schema, Schema::From(description.schema()));
  const absl::Status misshapen =
      DataLoss("the node's description of the database is faulty");
  if (description.sets_size() != std::ssize(schema.sets())) return misshapen;
  Access access;
  for (const v1::ImageSetAccess& shown : description.sets()) {
    const auto fields = std::ssize(schema.sets()[access.size()].fields);
    if (shown.readable_size() != fields || shown.updatable_size() != fields)
      return misshapen;
    access.push_back({shown.reachable(), shown.writable()});
    for (int field = 0; field < fields; ++field) {
      access.back().fields.push_back(
          {shown.readable(field), shown.updatable(field)});
    }
  }
  return View{std::make_shared<const Schema>(std::move(schema)),
              std::move(access),
              /*second_hand=*/true};
}

}  // namespace dsline::image
