// LocalPath's DBPUT, DBUPDATE and DBDELETE.

#include <algorithm>

#include "backends/image/local/local_path.h"
#include "backends/image/local/storage/set_writer.h"

namespace dsline::image {
namespace {

// The status elements that DBUPDATE and DBDELETE leave as the call that found
// the entry set them.
constexpr uint32_t kElements3To10 = 0b11'1111'1100;
constexpr uint32_t kElements5To10 = 0b11'1111'0000;
constexpr uint32_t kElements7To10 = 0b11'1100'0000;

absl::Status NothingToReview(store::Reader&, const Record&) {
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<int> LocalPath::AdmitChange(Intrinsic intrinsic,
                                           absl::string_view set, int mode) {
  const bool updating = intrinsic == Intrinsic::kUpdate;
  if (!ModeAllowsAdding(open_mode()) && !(updating && open_mode() == 2)) {
    return ConditionError(kNotInThisOpenMode);
  }
  ASSIGN_OR_RETURN(const int index, ReachableSet(set));
  if (mode != 1) return ConditionError(kBadMode);
  if (!updating && !view_->access[index].writable)
    return ConditionError(kSetNotWritable);
  if (schema().sets()[index].is_automatic())
    return ConditionError(kAutomaticMaster);
  RETURN_IF_ERROR(membership_.CheckRoom());
  return index;
}

absl::Status LocalPath::MatchKeys(const NamedValues& values,
                                  store::Reader& data, Change& change) const {
  const Set& set = schema().sets()[change.set];
  for (const v1::NamedValue& named : values) {
    const std::optional<int> field = schema().FindField(set, named.name());
    if (!field || !schema().ItemOf(set, *field).format.is_decimal()) continue;
    const std::optional<int> path = set.PathOf(*field);
    const Field& place = set.fields[*field];
    if ((!path && (set.is_detail() || *field != set.key_field)) ||
        (change.before &&
         place.In(*change.before) == place.In(*change.after))) {
      continue;
    }
    const SetReader master(*root_, path ? set.paths[*path].master : change.set,
                           data);
    const absl::StatusOr<Record> head =
        ReadByKey(master, schema().ItemOf(set, *field), named.value());
    if (ConditionOf(head.status()) == kNoEntry) continue;
    RETURN_IF_ERROR(head.status());
    const Set& heads = master.layout().set();
    heads.fields[heads.key_field]
        .In(head->entry)
        .copy(&(*change.after)[place.offset], place.size);
  }
  return absl::OkStatus();
}

absl::Status LocalPath::CheckCover(const Change& change) const {
  if (open_mode() != 1) return absl::OkStatus();
  const bool entry_lock_will_do = schema().sets()[change.set].is_detail() ||
                                  (change.before && change.after);
  for (const std::optional<std::string>* entry :
       {&change.before, &change.after}) {
    if (*entry && std::none_of(locks_.locks().begin(), locks_.locks().end(),
                               [&](const image::DataLock& lock) {
                                 return (entry_lock_will_do || !lock.field) &&
                                        lock.Covers(schema(), change.set,
                                                    **entry);
                               })) {
      return ConditionError(kNoCoveringLock);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::DbPutResponse> LocalPath::Put(
    const v1::DbPutRequest& request) {
  return CallOf(Intrinsic::kPut, request.mode()).Answer(TryPut(request));
}

absl::StatusOr<v1::DbPutResponse> LocalPath::TryPut(
    const v1::DbPutRequest& request) {
  ASSIGN_OR_RETURN(const int index,
                   AdmitChange(Intrinsic::kPut, request.set(), request.mode()));
  const Set& set = schema().sets()[index];
  SetState& state = sets_[index];
  const ItemLists lists = ListsOf(index);
  ASSIGN_OR_RETURN(state.current_list, lists.Of(request));
  const FieldList& list = state.current_list;
  for (const int field : set.AllFields()) {
    if (set.IsCritical(field) &&
        std::count(list.begin(), list.end(), field) == 0) {
      return ConditionError(kMissingCriticalItem);
    }
  }
  Change change{.root = root_,
                .set = index,
                .after = std::string(set.entry_size, '\0'),
                .high_water_first = high_water_first_ && set.is_detail(),
                .logon = membership_.logon()};
  RETURN_IF_ERROR(
      lists.Store(request, list, /*updating=*/false, *change.after));
  RETURN_IF_ERROR(CheckCover(change));

  SetCursor moved;
  RETURN_IF_ERROR(membership_.workspace().Write(
      [&](store::Reader& data) -> absl::StatusOr<Change> {
        RETURN_IF_ERROR(MatchKeys(request.values(), data, change));
        return change;
      },
      [&](store::Reader& data, const Record& record) -> absl::Status {
        ASSIGN_OR_RETURN(moved, SetCursor::On(SetReader(*root_, index, data),
                                              state.current_path, record));
        return absl::OkStatus();
      },
      state_.store.shared()
          ? SetWriter::ForecastOfAdding(*root_, index, *change.after,
                                        state.current_path)
          : store::Forecast()));
  state.cursor = std::move(moved);

  v1::DbPutResponse response;
  *response.mutable_status() =
      EntryStatus(lists.SizeOf(list), state.cursor.Shown(set));
  return response;
}

absl::Status LocalPath::CheckUpdate(const Change& change,
                                    const v1::DbUpdateRequest& request) const {
  const Set& set = schema().sets()[change.set];
  const bool may_relink =
      set.is_detail() && critical_update_ && ModeAllowsAdding(open_mode());
  for (const int field : set.AllFields()) {
    const Field& place = set.fields[field];
    if (place.In(*change.before) == place.In(*change.after)) continue;
    if (set.IsCritical(field) && !may_relink)
      return ConditionError(kCriticalItem, 0);
    if (!view_->access[change.set].fields[field].updatable ||
        std::any_of(request.read_only_items().begin(),
                    request.read_only_items().end(),
                    [&](const std::string& name) {
                      return schema().FindField(set, name) == field;
                    })) {
      return ConditionError(kReadOnlyItem);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::DbUpdateResponse> LocalPath::Update(
    const v1::DbUpdateRequest& request) {
  absl::StatusOr<v1::DbUpdateResponse> response = TryUpdate(request);
  // What a path refuses a critical update is reported under that condition.
  const std::optional<int32_t> condition = ConditionOf(response.status());
  if (condition > kNoMasterEntry)
    response = ConditionError(kCriticalItem, *condition);
  return CallOf(Intrinsic::kUpdate, request.mode()).Answer(std::move(response));
}

absl::StatusOr<v1::DbUpdateResponse> LocalPath::TryUpdate(
    const v1::DbUpdateRequest& request) {
  ASSIGN_OR_RETURN(const int index, AdmitChange(Intrinsic::kUpdate,
                                                request.set(), request.mode()));
  const Set& set = schema().sets()[index];
  SetState& state = sets_[index];
  const ItemLists lists = ListsOf(index);
  ASSIGN_OR_RETURN(state.current_list, lists.Of(request));
  for (const std::string& name : request.read_only_items()) {
    if (!schema().FindField(set, name)) return ConditionError(kBadItem);
  }
  RETURN_IF_ERROR(membership_.workspace().Write(
      [&](store::Reader& data) -> absl::StatusOr<Change> {
        ASSIGN_OR_RETURN(const Record current,
                         state.cursor.Current(SetReader(*root_, index, data)));
        Change change{root_, index, current.entry, current.entry,
                      current.number};
        change.logon = membership_.logon();
        RETURN_IF_ERROR(lists.Store(request, state.current_list,
                                    /*updating=*/true, *change.after));
        RETURN_IF_ERROR(MatchKeys(request.values(), data, change));
        RETURN_IF_ERROR(CheckCover(change));
        RETURN_IF_ERROR(CheckUpdate(change, request));
        return change;
      },
      NothingToReview, {}));
  state.cursor.ForgetBackPointer();

  v1::DbUpdateResponse response;
  *response.mutable_status() =
      EntryStatus(lists.SizeOf(state.current_list), state.cursor.Shown(set));
  response.mutable_status()->set_unchanged(kElements3To10);
  return response;
}

absl::StatusOr<v1::DbDeleteResponse> LocalPath::Delete(
    const v1::DbDeleteRequest& request) {
  return CallOf(Intrinsic::kDelete, request.mode()).Answer(TryDelete(request));
}

absl::StatusOr<v1::DbDeleteResponse> LocalPath::TryDelete(
    const v1::DbDeleteRequest& request) {
  ASSIGN_OR_RETURN(const int index, AdmitChange(Intrinsic::kDelete,
                                                request.set(), request.mode()));
  const Set& set = schema().sets()[index];
  SetCursor& cursor = sets_[index].cursor;
  RETURN_IF_ERROR(membership_.workspace().Write(
      [&](store::Reader& data) -> absl::StatusOr<Change> {
        ASSIGN_OR_RETURN(const Record current,
                         cursor.Current(SetReader(*root_, index, data)));
        Change change{root_, index, current.entry, std::nullopt,
                      current.number};
        change.logon = membership_.logon();
        RETURN_IF_ERROR(CheckCover(change));
        return change;
      },
      NothingToReview, {}));
  cursor.ForgetBackPointer();

  // On a master, a count other than 0 would say that a synonym has moved here.
  EntryPlace place = cursor.Shown(set);
  if (!set.is_detail()) place.chain_count = 0;
  v1::DbDeleteResponse response;
  *response.mutable_status() = EntryStatus(0, place);
  response.mutable_status()->set_unchanged(set.is_detail() ? kElements5To10
                                                           : kElements7To10);
  return response;
}

}  // namespace dsline::image
