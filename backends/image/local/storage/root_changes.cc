#include "backends/image/local/storage/root_changes.h"

#include "absl/strings/ascii.h"
#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/schema/sizes.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

absl::Status ChangeSettings(const v1::ImageSettings& change,
                            stored::ImageRoot& root) {
  if (change.has_wildcard() && (change.wildcard().size() != 1 ||
                                !absl::ascii_isgraph(change.wildcard()[0]))) {
    return InvalidArgument("wildcard must be one printable ASCII character");
  }
  if (!v1::CriticalUpdate_IsValid(change.critical_update()) ||
      !v1::SubsystemAccess_IsValid(change.subsystems())) {
    return InvalidArgument(
        "critical_update or subsystems has an unknown value");
  }
  root.mutable_settings()->MergeFrom(change);
  return absl::OkStatus();
}

absl::StatusOr<v1::ImageSet*> SetNamed(const Schema& schema,
                                       absl::string_view name,
                                       stored::ImageRoot& root) {
  const std::optional<int> set = schema.FindSet(name);
  if (!set) return InvalidArgument("the database has no set ", Quote(name));
  return root.mutable_schema()->mutable_sets(*set);
}

absl::Status SetIndexed(v1::ImageSet& set, bool indexed) {
  if (set.kind() == v1::IMAGE_SET_KIND_DETAIL) {
    return InvalidArgument(set.name(),
                           " is a detail; only a master has an index");
  }
  set.set_indexed(indexed);
  return absl::OkStatus();
}

absl::Status RaiseCapacity(v1::ImageSet& set, int32_t maximum) {
  v1::ImageCapacity& capacity = *set.mutable_capacity();
  if (maximum < capacity.maximum()) {
    return InvalidArgument("the capacity of ", set.name(), " is ",
                           capacity.maximum(), ", and can only be raised");
  }
  const bool grows = capacity.increment() != 0;
  capacity.set_maximum(grows || set.kind() == v1::IMAGE_SET_KIND_DETAIL
                           ? RoundToBlocks(maximum, capacity.blocking_factor())
                           : maximum);
  if (!grows) capacity.set_initial(capacity.maximum());
  return absl::OkStatus();
}

absl::Status Apply(const v1::ChangeImageRequest& request, const Schema& schema,
                   stored::ImageRoot& root) {
  RETURN_IF_ERROR(ChangeSettings(request.settings(), root));
  for (const auto& [user_class, password] : request.passwords()) {
    if (user_class < 1 || user_class > 63) {
      return InvalidArgument("only user classes 1 to 63 have passwords");
    }
    RETURN_IF_ERROR(CheckClassPassword(password));
    SetClassPassword(user_class, password, root);
  }
  for (const bool indexed : {false, true}) {
    for (const std::string& name :
         indexed ? request.add_indexes() : request.drop_indexes()) {
      ASSIGN_OR_RETURN(v1::ImageSet * set, SetNamed(schema, name, root));
      RETURN_IF_ERROR(SetIndexed(*set, indexed));
    }
  }
  for (const auto& [name, maximum] : request.capacities()) {
    ASSIGN_OR_RETURN(v1::ImageSet * set, SetNamed(schema, name, root));
    RETURN_IF_ERROR(RaiseCapacity(*set, maximum));
  }
  if (!request.has_overlay()) return absl::OkStatus();
  const std::string& file_name = request.overlay_file_name();
  return ApplyOverlay(file_name.empty() ? "overlay" : file_name,
                      request.overlay(), *root.mutable_schema());
}

}  // namespace

absl::Status ChangeRoot(Roots& roots, absl::string_view database,
                        const v1::ChangeImageRequest& request) {
  return roots.Change(database,
                      [&](const Root& before, stored::ImageRoot& after) {
                        return Apply(request, *before.schema, after);
                      });
}

}  // namespace dsline::image
