// LocalPath's DBFIND, DBGET and reads of many entries.

#include "backends/image/intrinsics/search.h"
#include "backends/image/local/entry_scan.h"
#include "backends/image/local/keyed_entries.h"
#include "backends/image/local/local_path.h"
#include "backends/image/local/set_tables.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

// What stands for a count or a pointer that was not worked out.
constexpr int32_t kUncounted = 0x7FFFFFFF;

constexpr size_t kMaxBytesAhead = 1'000'000;
constexpr size_t kBytesOfPlace = 15;

bool IsSequential(int mode) {
  return mode == 2 || mode == 3 || mode == 5 || mode == 6;
}

bool GetModeSuits(const Set& set, int mode) {
  if (mode == 5 || mode == 6) return !set.is_detail() || !set.paths.empty();
  if (mode == 7 || mode == 8) return !set.is_detail();
  return mode >= 1 && mode <= 4;
}

}  // namespace

absl::StatusOr<LocalPath::Search> LocalPath::FindSearch(
    int index, absl::string_view item) const {
  const Set& set = schema().sets()[index];
  const std::optional<int> field = schema().FindField(set, item);
  if (!field || !view_->access[index].fields[*field].readable)
    return ConditionError(kBadItem);
  if (const std::optional<int> path = set.PathOf(*field)) {
    return Search{*path, set.paths[*path].master,
                  &schema().ItemOf(set, *field)};
  }
  if (set.is_detail() || *field != set.key_field)
    return ConditionError(kBadItem);
  return Search{0, index, &schema().ItemOf(set, *field)};
}

absl::StatusOr<std::optional<KeyRange>> LocalPath::IndexRange(
    const Search& search, const v1::DbFindRequest& request) const {
  const bool indexed = schema().sets()[search.master].indexed;
  if (request.mode() == 4 || request.mode() == 24) {
    if (!indexed) return ConditionError(kNoIndex);
    return RangeOf(*search.item, request, wildcard_);
  }
  if (!request.op().empty()) return InvalidArgument("op is for modes 4 and 24");
  if (request.mode() == 21 && !search.item->declared.is_text()) {
    return ConditionError(kBadIndexArgument);
  }
  if (request.mode() == 10 || !btree_mode1_ || !indexed) return std::nullopt;
  return WildcardRange(*search.item, request.argument(), wildcard_);
}

absl::StatusOr<KeyRange> LocalPath::Resolve(const Search& search,
                                            std::optional<KeyRange> range,
                                            const v1::Value& argument,
                                            store::Reader& data) const {
  const SetReader master(*root_, search.master, data);
  if (!range) {
    ASSIGN_OR_RETURN(const Record head,
                     ReadByKey(master, *search.item, argument));
    return KeyRange::Only(master.KeyOf(0, head.entry));
  }
  ASSIGN_OR_RETURN(const auto first,
                   master.Step(0, *range, "", Direction::kForward));
  if (!first) return ConditionError(kNoEntry);
  return *std::move(range);
}

absl::StatusOr<v1::DbFindResponse> LocalPath::Find(
    const v1::DbFindRequest& request) {
  return CallOf(Intrinsic::kFind, request.mode()).Answer(TryFind(request));
}

absl::StatusOr<v1::DbFindResponse> LocalPath::TryFind(
    const v1::DbFindRequest& request) {
  ASSIGN_OR_RETURN(const int index, ReachableSet(request.set()));
  const Set& set = schema().sets()[index];
  // Otherwise a program that ignores a failure would read on in another's
  // chain.
  sets_[index].cursor.LeaveChain();
  const int mode = request.mode();
  if (mode != 1 && mode != 4 && mode != 10 && mode != 21 && mode != 24) {
    return ConditionError(kBadMode);
  }
  ASSIGN_OR_RETURN(const Search search, FindSearch(index, request.item()));
  ASSIGN_OR_RETURN(const auto keys, IndexRange(search, request));
  if (!keys && !set.is_detail()) return ConditionError(kBadSet);

  ASSIGN_OR_RETURN(const auto data, ReadDataAtOnce());
  ASSIGN_OR_RETURN(const KeyRange range,
                   Resolve(search, keys, request.argument(), *data));
  const SetReader reader(*root_, index, *data);
  ASSIGN_OR_RETURN(
      SetCursor cursor,
      SetCursor::Before(reader, search.path, range, keys.has_value()));
  EntryPlace place = cursor.Shown(set);
  if (keys && mode > 20) {
    place.chain_count = kUncounted;
    if (set.is_detail()) place.backward = place.forward = kUncounted;
  } else {
    ASSIGN_OR_RETURN(place.chain_count,
                     keys ? reader.Count(search.path, range)
                          : reader.ChainCount(search.path, range.low));
  }
  sets_[index].current_path = search.path;
  sets_[index].cursor = std::move(cursor);

  v1::DbFindResponse response;
  *response.mutable_status() = EntryStatus(0, place);
  return response;
}

void LocalPath::Anticipate(const v1::DbGetRequest& request) {
  anticipated_ = nullptr;
  if (!state_.store.shared() || membership_.in_dynamic() ||
      (request.mode() != 7 && request.mode() != 8))
    return;
  const std::optional<int> set = schema().FindSet(request.set());
  if (!set || schema().sets()[*set].is_detail()) return;
  const SetLayout layout(*root_, *set);
  const Item& item = layout.KeyItem();
  const auto key = EncodeValue(item.format, request.argument());
  if (!key.ok()) return;
  const std::string link =
      layout.KeyIndex().StoredKey(SortableKey(item.declared.type, *key));
  const auto found = state_.store.LatestThrough(link, layout.RecordPrefix());
  if (!found) return;
  anticipated_ = std::make_shared<store::PendingWrites>(store::PendingWrites{
      {link, found->first},
      {layout.RecordPrefix() + found->first, found->second}});
}

absl::StatusOr<v1::DbGetResponse> LocalPath::Get(
    const v1::DbGetRequest& request) {
  return CallOf(Intrinsic::kGet, request.mode()).Answer(TryGet(request));
}

absl::StatusOr<v1::DbGetResponse> LocalPath::TryGet(
    const v1::DbGetRequest& request) {
  ASSIGN_OR_RETURN(const int index, ReachableSet(request.set()));
  const Set& set = schema().sets()[index];
  if (!GetModeSuits(set, request.mode())) return ConditionError(kBadMode);
  if (request.ahead() > 0 && (!request.raw() || !IsSequential(request.mode())))
    return InvalidArgument("ahead is for raw reads in modes 2, 3, 5 and 6");
  SetState& state = sets_[index];
  const ItemLists lists = ListsOf(index);
  ASSIGN_OR_RETURN(state.current_list, lists.Parse(request.list()));

  ASSIGN_OR_RETURN(auto data, ReadDataAtOnce());
  // The call then reads nothing else, so the snapshot is never begun.
  if (anticipated_ != nullptr)
    data = std::make_unique<store::BufferedWriter>(std::move(data),
                                                   std::move(anticipated_));
  const SetReader reader(*root_, index, *data);
  ASSIGN_OR_RETURN(const Record record,
                   state.cursor.Get(reader, state.current_path, request.mode(),
                                    request.argument()));
  v1::DbGetResponse response;
  const FieldList& list = state.current_list;
  *response.mutable_status() =
      EntryStatus(lists.SizeOf(list), state.cursor.Shown(set));
  if (request.raw()) {
    response.set_buffer(lists.BufferOf(record.entry, list));
  } else {
    lists.AddValues(record.entry, list, *response.mutable_values());
  }
  if (request.ahead() == 0) return response;

  const EntryPacker packer(schema(), set, list, EntryForm::kRaw);
  v1::EntriesAhead& ahead = *response.mutable_ahead();
  RETURN_IF_ERROR(state.cursor.GetMore(
      reader, state.current_path, request.mode(),
      std::min<size_t>(request.ahead(),
                       kMaxBytesAhead / (lists.SizeOf(list) + kBytesOfPlace)),
      membership_.write_set() == nullptr ? &state.pointers : nullptr,
      [&](absl::string_view entry, const EntryPlace& place) {
        ahead.add_records(place.record);
        ahead.add_backward(place.backward);
        ahead.add_forward(place.forward);
        packer.AddBytes(entry, *ahead.mutable_buffer());
      }));
  return response;
}

absl::StatusOr<v1::DbGetManyResponse> LocalPath::GetMany(
    const v1::DbGetManyRequest& request) {
  return CallOf(Intrinsic::kGet, 7).Answer(TryGetMany(request));
}

absl::StatusOr<v1::DbGetManyResponse> LocalPath::TryGetMany(
    const v1::DbGetManyRequest& request) {
  ASSIGN_OR_RETURN(const int index, ReachableSet(request.set()));
  const Set& set = schema().sets()[index];
  if (set.is_detail()) return ConditionError(kBadMode);
  ASSIGN_OR_RETURN(const FieldList list, ListsOf(index).Parse(request.list()));
  ASSIGN_OR_RETURN(const EntryForm form, FormOf(request));
  EntryPacker packer(schema(), set, list, form);

  ASSIGN_OR_RETURN(const auto data, ReadDataAtOnce());
  const SetReader reader(*root_, index, *data);
  const Item& key = reader.layout().KeyItem();
  const absl::Span<const v1::Value* const> keys(request.keys().data(),
                                                request.keys_size());
  std::shared_ptr<const MasterCopy> copy;
  if (membership_.write_set() == nullptr) {
    ASSIGN_OR_RETURN(copy,
                     state_.masters.For(*root_, index, *data, keys.size()));
  }
  // A key that does not fit is left for ReadByKey() to name.
  std::vector<MasterCopy::Entry> copied;
  if (copy != nullptr) copied = copy->Find(key, keys).value_or(copied);

  v1::DbGetManyResponse response;
  size_t bytes = 0;
  KeyedEntries stored(reader, *data, keys);
  for (int i = 0; i < request.keys_size(); ++i) {
    ASSIGN_OR_RETURN(const MasterCopy::Entry found,
                     copied.empty() ? stored.Next() : copied[i]);
    if (found.number != 0) {
      bytes +=
          packer.Add(found.number, found.bytes, *response.mutable_entries());
    } else {
      response.add_missing(i);
      bytes += sizeof i;
    }
    if (i + 1 == request.keys_size() && response.has_entries())
      bytes += packer.Finish(*response.mutable_entries());
    if (bytes > kLargestReply) {
      return ResourceExhausted(
          "these entries do not fit one reply; ask for fewer");
    }
  }
  *response.mutable_status() = EntryStatus(0, {});
  packer.AddColumns(*response.mutable_columns());
  return response;
}

absl::StatusOr<std::unique_ptr<Scan>> LocalPath::StartScan(
    const v1::DbScanRequest& request) {
  absl::StatusOr<std::unique_ptr<Scan>> scan = TryScan(request);
  if (!ConditionOf(scan.status())) return scan;
  const Call call = request.has_chain() ? CallOf(Intrinsic::kFind, 1)
                                        : CallOf(Intrinsic::kGet, 2);
  return NewEmptyScan(call.Report(scan.status()));
}

absl::StatusOr<std::unique_ptr<TableSource>> LocalPath::OpenTables() {
  RETURN_IF_ERROR(Refresh());
  ASSIGN_OR_RETURN(auto data, ReadData());
  return NewSetTables(std::move(data), root_, view_->access);
}

absl::StatusOr<std::unique_ptr<Scan>> LocalPath::TryScan(
    const v1::DbScanRequest& request) {
  if (request.limit() < 0) return InvalidArgument("limit is negative");
  ASSIGN_OR_RETURN(const int index, ReachableSet(request.set()));
  ScanPlan plan{.root = root_,
                .set = index,
                .backward = request.backward(),
                .limit = request.limit()};
  ASSIGN_OR_RETURN(plan.form, FormOf(request));
  ASSIGN_OR_RETURN(plan.list, ListsOf(index).Parse(request.list()));
  for (const v1::Criterion& criterion : request.filter()) {
    const auto slice =
        schema().FindSlice(schema().sets()[index], criterion.item());
    if (!slice || !view_->access[index].fields[slice->field].readable) {
      return ConditionError(kBadItem);
    }
    ASSIGN_OR_RETURN(plan.filter.emplace_back(),
                     CompileFilter(*slice, criterion));
    plan.criteria.push_back(criterion);
  }
  ASSIGN_OR_RETURN(auto data, ReadData());
  if (request.has_chain()) {
    const v1::Criterion& chain = request.chain();
    ASSIGN_OR_RETURN(const Search search, FindSearch(index, chain.item()));
    std::optional<KeyRange> keys;
    if (!chain.op().empty() && chain.op() != "=") {
      if (!schema().sets()[search.master].indexed)
        return ConditionError(kNoIndex);
      ASSIGN_OR_RETURN(keys, RangeOf(*search.item, chain, wildcard_));
    }
    ASSIGN_OR_RETURN(KeyRange range,
                     Resolve(search, keys, chain.value(), *data));
    plan.search = {search.path, std::move(range)};
  }
  return NewScan(std::move(data), std::move(plan));
}

}  // namespace dsline::image
