#include "backends/image/local/local_path.h"

#include <algorithm>

#include "backends/image/local/set_writer.h"
#include "backends/image/values.h"
#include "common/status.h"

namespace dsline::image {
namespace {

absl::StatusOr<Record> OrStop(absl::StatusOr<std::optional<Record>> record,
                              Condition if_absent) {
  if (!record.ok()) return record.status();
  if (!record->has_value()) return Stop(if_absent);
  return **std::move(record);
}

// The master entry whose key is one of the stored forms of `value`.
absl::StatusOr<Record> ReadByKey(const SetReader& master, const Item& item,
                                 const v1::Value& value) {
  ASSIGN_OR_RETURN(const auto keys, At(absl::StrCat("argument for ", item.name),
                                       StoredForms(item.format, value)));
  for (const std::string& key : keys) {
    ASSIGN_OR_RETURN(const int32_t number, master.FindKey(key));
    if (number != 0) return OrStop(master.Read(number), kNoEntry);
  }
  return Stop(kNoEntry);
}

absl::StatusOr<Record> ReadDirected(const SetReader& reader,
                                    const v1::Value& argument) {
  if (!argument.has_integer()) {
    return InvalidArgument("argument must be an integer, the record number");
  }
  if (argument.integer() < 1) return Stop(kDirectedBeginningOfFile);
  ASSIGN_OR_RETURN(const Counters counters, reader.ReadCounters());
  if (argument.integer() >
      reader.layout().set().CurrentCapacity(counters.high_water)) {
    return Stop(kDirectedEndOfFile);
  }
  return OrStop(reader.Read(static_cast<int32_t>(argument.integer())),
                kNoEntry);
}

bool GetModeSuits(const Set& set, int mode) {
  if (mode == 5 || mode == 6) return !set.is_detail() || !set.paths.empty();
  if (mode == 7 || mode == 8) return !set.is_detail();
  return mode >= 1 && mode <= 4;
}

bool HasCriticalItems(const Set& set, const FieldList& list) {
  const auto listed = [&](int field) {
    return std::find(list.begin(), list.end(), field) != list.end();
  };
  if (!set.is_detail()) return listed(set.key_field);
  return std::all_of(set.paths.begin(), set.paths.end(), [&](const Path& path) {
    return listed(path.search_field) &&
           (!path.sort_field || listed(*path.sort_field));
  });
}

}  // namespace

LocalPath::LocalPath(store::Store& store, std::shared_ptr<const Root> root,
                     OpenModes::Claim claim, int user_class)
    : store_(store),
      root_(std::move(root)),
      claim_(std::move(claim)),
      user_class_(user_class),
      view_(std::make_shared<const View>(View{
          root_->schema, ClassAccess(schema(), user_class, claim_->mode)})) {
  for (const Set& set : schema().sets()) {
    cursors_.emplace_back().current_path = set.primary_path;
  }
}

absl::StatusOr<v1::DbCloseResponse> LocalPath::Close(
    const v1::DbCloseRequest& request) {
  return CallOf(Intrinsic::kClose, request.mode()).Answer(TryClose(request));
}

absl::StatusOr<v1::DbFindResponse> LocalPath::Find(
    const v1::DbFindRequest& request) {
  return CallOf(Intrinsic::kFind, request.mode()).Answer(TryFind(request));
}

absl::StatusOr<v1::DbGetResponse> LocalPath::Get(
    const v1::DbGetRequest& request) {
  return CallOf(Intrinsic::kGet, request.mode()).Answer(TryGet(request));
}

absl::StatusOr<v1::DbPutResponse> LocalPath::Put(
    const v1::DbPutRequest& request) {
  return CallOf(Intrinsic::kPut, request.mode()).Answer(TryPut(request));
}

absl::StatusOr<int> LocalPath::ReachableSet(absl::string_view qualifier) const {
  const std::optional<int> set = schema().FindSet(qualifier);
  if (!set || !view_->access[*set].reachable) return Stop(kBadSet);
  return *set;
}

ItemLists LocalPath::ListsOf(int set) const {
  return {schema(), schema().sets()[set], view_->access[set],
          cursors_[set].current_list};
}

absl::StatusOr<v1::DbCloseResponse> LocalPath::TryClose(
    const v1::DbCloseRequest& request) {
  if (request.mode() < 1 || request.mode() > 3) return Stop(kBadMode);
  if (request.mode() != 1) {
    ASSIGN_OR_RETURN(const int set, ReachableSet(request.set()));
    cursors_[set] = Cursor{context(set)};
  }
  return Stop(kSuccess);
}

absl::StatusOr<v1::DbFindResponse> LocalPath::TryFind(
    const v1::DbFindRequest& request) {
  ASSIGN_OR_RETURN(const int index, ReachableSet(request.set()));
  const Set& set = schema().sets()[index];
  if (request.mode() != 1) return Stop(kBadMode);
  if (!set.is_detail()) return Stop(kBadSet);
  const std::optional<int> field = schema().FindField(set, request.item());
  const auto path = std::find_if(
      set.paths.begin(), set.paths.end(),
      [&](const Path& each) { return each.search_field == field; });
  if (path == set.paths.end() ||
      !view_->access[index].fields[*field].readable) {
    return Stop(kBadItem);
  }

  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  const SetReader master(*root_, path->master, *snapshot);
  ASSIGN_OR_RETURN(
      const Record head,
      ReadByKey(master, schema().ItemOf(set, *field), request.argument()));
  const Set& master_set = master.layout().set();
  Cursor cursor{{cursors_[index].current_list,
                 static_cast<int>(path - set.paths.begin())}};
  cursor.chain_key =
      std::string(master_set.fields[master_set.key_field].In(head.entry));
  cursor.expects_back_pointer = true;
  ASSIGN_OR_RETURN(cursor.place,
                   SetReader(*root_, index, *snapshot)
                       .FindChain(cursor.current_path, cursor.chain_key));
  cursors_[index] = cursor;

  v1::DbFindResponse response;
  *response.mutable_status() = EntryStatus(0, cursor.place);
  return response;
}

absl::StatusOr<Record> LocalPath::Locate(
    const SetReader& reader, const Cursor& cursor,
    const v1::DbGetRequest& request) const {
  constexpr int64_t kPastEveryRecord = int64_t{1} << 31;
  const EntryPlace& place = cursor.place;
  switch (request.mode()) {
    case 1:
      return OrStop(reader.Read(place.record), kNoEntry);
    case 2:
      return OrStop(reader.ReadBeyond(place.record, Direction::kForward),
                    kEndOfFile);
    case 3:
      return OrStop(
          reader.ReadBeyond(place.record == 0 ? kPastEveryRecord : place.record,
                            Direction::kBackward),
          kBeginningOfFile);
    case 4:
      return ReadDirected(reader, request.argument());
    case 5:
      if (place.forward == 0) return Stop(kEndOfChain);
      return OrStop(reader.Read(place.forward), kBrokenChain);
    case 6:
      if (place.backward == 0) return Stop(kBeginningOfChain);
      return OrStop(reader.Read(place.backward), kBrokenChain);
    default:
      const Set& set = reader.layout().set();
      return ReadByKey(reader, schema().ItemOf(set, set.key_field),
                       request.argument());
  }
}

absl::StatusOr<LocalPath::Cursor> LocalPath::MovedTo(
    const SetReader& reader, const Cursor& from, const Record& record) const {
  const Set& set = reader.layout().set();
  Cursor cursor{SetContext(from)};
  ASSIGN_OR_RETURN(cursor.place, reader.PlaceOf(cursor.current_path, record));
  if (!set.is_detail()) {
    // Masters are not hashed, so each entry is a primary with no synonyms.
    cursor.place.chain_count = 1;
  } else if (!set.paths.empty()) {
    const Path& path = set.paths[cursor.current_path];
    cursor.chain_key =
        std::string(set.fields[path.search_field].In(record.entry));
  }
  return cursor;
}

absl::StatusOr<v1::DbGetResponse> LocalPath::TryGet(
    const v1::DbGetRequest& request) {
  ASSIGN_OR_RETURN(const int set, ReachableSet(request.set()));
  const int mode = request.mode();
  if (!GetModeSuits(schema().sets()[set], mode)) return Stop(kBadMode);
  Cursor& cursor = cursors_[set];
  const ItemLists lists = ListsOf(set);
  ASSIGN_OR_RETURN(cursor.current_list, lists.Parse(request.list()));

  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  const SetReader reader(*root_, set, *snapshot);
  ASSIGN_OR_RETURN(const Record record, Locate(reader, cursor, request));
  ASSIGN_OR_RETURN(Cursor moved, MovedTo(reader, cursor, record));
  const int32_t back = mode == 5 ? moved.place.backward : moved.place.forward;
  const bool broken =
      (mode == 5 || mode == 6) &&
      (moved.chain_key != cursor.chain_key ||
       (cursor.expects_back_pointer && back != cursor.place.record));
  cursor = std::move(moved);
  if (broken) return Stop(kBrokenChain);
  cursor.expects_back_pointer = true;

  v1::DbGetResponse response;
  const FieldList& list = cursor.current_list;
  *response.mutable_status() = EntryStatus(lists.SizeOf(list), cursor.place);
  if (request.raw()) {
    response.set_buffer(lists.BufferOf(record.entry, list));
  } else {
    lists.AddValues(record.entry, list, *response.mutable_values());
  }
  return response;
}

absl::StatusOr<v1::DbPutResponse> LocalPath::TryPut(
    const v1::DbPutRequest& request) {
  if (!ModeAllowsAdding(open_mode())) return Stop(kNotInThisOpenMode);
  ASSIGN_OR_RETURN(const int index, ReachableSet(request.set()));
  const Set& set = schema().sets()[index];
  if (request.mode() != 1) return Stop(kBadMode);
  if (!view_->access[index].writable) return Stop(kSetNotWritable);
  if (set.is_automatic()) return Stop(kAutomaticMaster);
  Cursor& cursor = cursors_[index];
  const ItemLists lists = ListsOf(index);
  ASSIGN_OR_RETURN(cursor.current_list, lists.Of(request));
  if (!HasCriticalItems(set, cursor.current_list)) {
    return Stop(kMissingCriticalItem);
  }
  std::string entry(set.entry_size, '\0');
  RETURN_IF_ERROR(lists.Store(request, cursor.current_list, entry));

  Cursor moved;
  RETURN_IF_ERROR(store_.Update([&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const Record record,
                     SetWriter(*root_, index, writer).Add(entry));
    const SetReader reader(*root_, index, writer);
    ASSIGN_OR_RETURN(moved, MovedTo(reader, cursor, record));
    if (set.paths.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(moved.place.chain_count,
                     reader.ChainCount(moved.current_path, moved.chain_key));
    return absl::OkStatus();
  }));
  cursor = std::move(moved);

  v1::DbPutResponse response;
  *response.mutable_status() =
      EntryStatus(lists.SizeOf(cursor.current_list), cursor.place);
  return response;
}

}  // namespace dsline::image
