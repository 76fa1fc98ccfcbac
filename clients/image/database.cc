#include "clients/image/database.h"

#include "common/mpe/image_status.h"

namespace dsline::classic {
namespace {

constexpr size_t kMaxBytesAhead = size_t{1} << 20;
constexpr size_t kMaxEntriesAhead = 2048;

bool IsSequential(int mode) {
  return mode == 2 || mode == 3 || mode == 5 || mode == 6;
}

template <typename Response>
Outcome StatusIn(const absl::StatusOr<Response>& response) {
  return response.ok() ? Outcome(response->status()) : response.status();
}

template <typename Response>
bool Succeeded(const absl::StatusOr<Response>& response) {
  return response.ok() && response->status().condition() == image::kSuccess;
}

}  // namespace

v1::ImageStatus JustCondition(int32_t condition) {
  v1::ImageStatus status;
  status.set_condition(condition);
  return status;
}

absl::StatusOr<Database> Database::Describe(std::shared_ptr<Link> link,
                                            int32_t base_id,
                                            const Settings& settings) {
  Database database(std::move(link), base_id, settings);
  RETURN_IF_ERROR(database.Reload());
  return database;
}

absl::Status Database::Reload() {
  v1::DbDescribeRequest request;
  request.set_base_id(base_id_);
  ASSIGN_OR_RETURN(const auto description,
                   link_->Call<v1::DbDescribeResponse>(request));
  layout_ = Layout(description.schema(), host_reals_);
  open_ = description.open();
  sets_.resize(description.schema().sets_size());
  return absl::OkStatus();
}

template <typename Read>
absl::StatusOr<std::invoke_result_t<Read>> Database::Resolve(Read read) {
  if (auto found = read(); found.known()) return found;
  RETURN_IF_ERROR(Reload());
  return read();
}

absl::StatusOr<Named> Database::ResolveSet(const Argument& set) {
  ASSIGN_OR_RETURN(Named named, Resolve([&] { return layout_.ReadSet(set); }));
  set_name_ =
      named.known() ? layout_.schema().sets(*named.index).name() : named.text;
  return named;
}

absl::StatusOr<List> Database::ResolveList(const Named& set,
                                           const Argument& list) {
  // The gateway will refuse the set, before it looks at the list.
  if (!set.known()) return List{"?", std::nullopt};
  const int index = *set.index;
  ASSIGN_OR_RETURN(List read, Resolve([&] {
                     return layout_.ReadList(list, index, sets_[index].list);
                   }));
  if (read.known()) sets_[index].list = read;
  return read;
}

template <typename Response, typename Request>
absl::StatusOr<Response> Database::Send(Request& request, int mode) {
  request.set_base_id(base_id_);
  request.set_mode(mode);
  return link_->Call<Response>(request);
}

void Database::ForgetPlace(int set) {
  sets_[set] = {.list = std::move(sets_[set].list)};
}

void Database::ForgetPlaces() {
  for (int set = 0; set < std::ssize(sets_); ++set) ForgetPlace(set);
}

Outcome Database::Close(const Argument& set, int mode) {
  Named named;
  if (mode == 2 || mode == 3) {
    ASSIGN_OR_RETURN(named, ResolveSet(set));
  }
  v1::DbCloseRequest request;
  request.set_set(named.text);
  const auto response = Send<v1::DbCloseResponse>(request, mode);
  if (Succeeded(response) && named.known()) ForgetPlace(*named.index);
  return StatusIn(response);
}

std::string Database::ReadSearchArgument(const Argument& argument, int mode,
                                         int item) const {
  if (mode != 4 && mode != 24) return layout_.ReadValues(argument, {item});
  // The search type, a version, two lengths, and the arguments.
  std::string bytes = argument.Bytes(2);
  for (const size_t at : {2, 4, 6}) bytes += argument.After(at).BigEndian(2);
  const auto key_size = static_cast<int>(layout_.SizeOf({item}));
  for (const size_t length_at : {4, 6}) {
    const int size = argument.After(length_at).Half();
    if (size < 0 || size > key_size) break;
    const Argument value = argument.After(bytes.size());
    bytes += size == key_size ? layout_.ReadValues(value, {item})
                              : value.Bytes(size);
  }
  return bytes;
}

Outcome Database::Find(const Argument& set, int mode, const Argument& item,
                       const Argument& argument) {
  ASSIGN_OR_RETURN(const Named detail, ResolveSet(set));
  ASSIGN_OR_RETURN(const Named key,
                   Resolve([&] { return layout_.ReadItem(item); }));
  v1::DbFindRequest request;
  request.set_set(detail.text);
  request.set_item(key.text);
  if (key.known()) {
    request.mutable_argument()->set_raw(
        ReadSearchArgument(argument, mode, *key.index));
  }
  auto response = Send<v1::DbFindResponse>(request, mode);
  if (response.ok() && !Succeeded(response) && detail.known() &&
      sets_[*detail.index].ahead.is_ahead()) {
    // Going back to the program's entry restores its chain, which must end
    // again.
    ASSIGN_OR_RETURN(const bool settled,
                     sets_[*detail.index].ahead.Settle(*link_));
    if (!settled) sets_[*detail.index].ahead.Discard();
    response = Send<v1::DbFindResponse>(request, mode);
  }
  if (Succeeded(response) && detail.known()) {
    ForgetPlace(*detail.index);
    SetState& state = sets_[*detail.index];
    state.spans = mode != 10 && (mode != 1 || open_.btree_mode1());
    state.chain = {detail.index, key.index, request.argument().raw()};
  }
  return StatusIn(response);
}

bool Database::HasNoOtherWriter() const {
  const int mode = open_.open_mode();
  return mode == 3 || mode == 4 || mode == 7 || mode == 8;
}

bool Database::MayReadAhead(int set, int mode) const {
  const SetState& state = sets_[set];
  const bool chained = mode >= 5;
  if (policy_ == ReadAheadPolicy::kNever || (chained && state.spans))
    return false;
  if (policy_ == ReadAheadPolicy::kAlways || HasNoOtherWriter()) return true;
  // Only beside these modes do writers need locks.
  if (open_.open_mode() != 1 && open_.open_mode() != 5) return false;
  const auto holds = [this](const HeldLock& lock) {
    return std::count(locks_.begin(), locks_.end(), lock) > 0;
  };
  // An automatic master changes without a lock on it.
  const bool automatic =
      layout_.schema().sets(set).kind() == v1::IMAGE_SET_KIND_AUTOMATIC;
  return holds({}) || (!automatic && holds({set})) ||
         (chained && state.chain && holds(*state.chain));
}

absl::StatusOr<v1::DbGetResponse> Database::ReadEntry(
    int set, v1::DbGetRequest& request) {
  SetState& state = sets_[set];
  const int mode = request.mode();
  if (IsSequential(mode)) {
    constexpr size_t kBytesBesideEntry = 64;
    const size_t size = layout_.SizeOf(*state.list.items) + kBytesBesideEntry;
    const size_t max = std::min(kMaxEntriesAhead, kMaxBytesAhead / size);
    auto response = state.ahead.Get(
        *link_, request, MayReadAhead(set, mode) ? static_cast<int>(max) : 1);
    if (mode < 5 && Succeeded(response)) {
      state.chain.reset();
      state.spans = false;
    }
    return response;
  }
  if (mode == 1) {
    ASSIGN_OR_RETURN(const bool settled, state.ahead.Settle(*link_));
    if (!settled) {
      v1::DbGetResponse gone;
      *gone.mutable_status() = JustCondition(image::kNoEntry);
      return gone;
    }
  }
  auto response = link_->Call<v1::DbGetResponse>(request);
  if (mode != 1 && Succeeded(response)) ForgetPlace(set);
  return response;
}

Outcome Database::Get(const Argument& set, int mode, const Argument& list,
                      const Argument& buffer, const Argument& argument) {
  ASSIGN_OR_RETURN(const Named source, ResolveSet(set));
  ASSIGN_OR_RETURN(const List wanted, ResolveList(source, list));
  v1::DbGetRequest request;
  request.set_base_id(base_id_);
  request.set_mode(mode);
  request.set_set(source.text);
  request.set_list(wanted.text);
  request.set_raw(true);
  if (!wanted.known()) {
    // To learn how the gateway refuses it.
    const auto refusal = link_->Call<v1::DbGetResponse>(request);
    if (Succeeded(refusal))
      return absl::AbortedError("the grants changed during this call");
    return StatusIn(refusal);
  }
  const int key = layout_.schema().sets(*source.index).key_item();
  if (mode == 4) {
    request.mutable_argument()->set_integer(argument.Word());
  } else if ((mode == 7 || mode == 8) && key != 0) {
    request.mutable_argument()->set_raw(
        layout_.ReadValues(argument, {key - 1}));
  }
  ASSIGN_OR_RETURN(v1::DbGetResponse response,
                   ReadEntry(*source.index, request));
  if (response.status().condition() == image::kSuccess) {
    layout_.WriteValues(std::move(*response.mutable_buffer()), *wanted.items,
                        buffer);
  }
  return std::move(*response.mutable_status());
}

absl::StatusOr<bool> Database::SettleForChange(int set) {
  for (const v1::ImagePath& path : layout_.schema().sets(set).paths()) {
    const int master = path.master() - 1;
    if (layout_.schema().sets(master).kind() != v1::IMAGE_SET_KIND_AUTOMATIC)
      continue;
    RETURN_IF_ERROR(sets_[master].ahead.Settle(*link_).status());
  }
  return sets_[set].ahead.Settle(*link_);
}

template <typename Request, typename Response>
Outcome Database::Write(const Argument& set, int mode, const Argument* list,
                        const Argument* buffer) {
  constexpr bool kAdding = std::is_same_v<Request, v1::DbPutRequest>;
  ASSIGN_OR_RETURN(const Named target, ResolveSet(set));
  Request request;
  request.set_set(target.text);
  if constexpr (requires { request.list(); }) {
    ASSIGN_OR_RETURN(const List given, ResolveList(target, *list));
    request.set_list(given.text);
    if (given.known())
      request.set_buffer(layout_.ReadValues(*buffer, *given.items));
  }
  if (target.known()) {
    ASSIGN_OR_RETURN(const bool settled, SettleForChange(*target.index));
    if (!settled && !kAdding) return JustCondition(image::kNoEntry);
  }
  const auto response = Send<Response>(request, mode);
  if (kAdding && Succeeded(response) && target.known())
    ForgetPlace(*target.index);
  return StatusIn(response);
}

Outcome Database::Put(const Argument& set, int mode, const Argument& list,
                      const Argument& buffer) {
  return Write<v1::DbPutRequest, v1::DbPutResponse>(set, mode, &list, &buffer);
}

Outcome Database::Update(const Argument& set, int mode, const Argument& list,
                         const Argument& buffer) {
  return Write<v1::DbUpdateRequest, v1::DbUpdateResponse>(set, mode, &list,
                                                          &buffer);
}

Outcome Database::Delete(const Argument& set, int mode) {
  return Write<v1::DbDeleteRequest, v1::DbDeleteResponse>(set, mode, nullptr,
                                                          nullptr);
}

// What was read under a lock must not outlast it, nor what was read without one
// pass for locked.
void Database::SettleForLocks() {
  if (HasNoOtherWriter()) return;
  for (SetState& set : sets_) {
    // A set that can no longer be read must not keep the program from
    // unlocking.
    if (!set.ahead.Settle(*link_).ok()) set.ahead.Discard();
  }
}

Outcome Database::Lock(const Argument& qualifier, int mode) {
  v1::DbLockRequest request;
  std::vector<HeldLock> wanted;
  if (mode == 3 || mode == 4) {
    const Named set = layout_.ReadSet(qualifier);
    request.set_set(set.text);
    if (set.known() || set.text == "@") wanted.push_back({set.index});
  } else if (mode == 5 || mode == 6) {
    Descriptors descriptors = ReadDescriptors(qualifier, layout_);
    request.set_descriptor_array(std::move(descriptors.array));
    wanted = std::move(descriptors.locks);
  } else {
    wanted.emplace_back();
  }
  SettleForLocks();
  const auto response = Send<v1::DbLockResponse>(request, mode);
  if (Succeeded(response))
    locks_.insert(locks_.end(), wanted.begin(), wanted.end());
  return StatusIn(response);
}

Outcome Database::Unlock(int mode) {
  SettleForLocks();
  v1::DbUnlockRequest request;
  const auto response = Send<v1::DbUnlockResponse>(request, mode);
  if (Succeeded(response)) locks_.clear();
  return StatusIn(response);
}

Outcome Database::Control(const Argument& qualifier, int mode) {
  v1::DbControlRequest request;
  if (mode == 13 || mode == 14) {
    request.set_qualifier(qualifier.BigEndian(2) +
                          qualifier.After(2).BigEndian(2));
  } else if (mode == 15) {
    request.set_qualifier(qualifier.Bytes(1));
  }
  const auto response = Send<v1::DbControlResponse>(request, mode);
  if (Succeeded(response) && (mode == 15 || mode == 16))
    open_.set_btree_mode1(mode == 15);
  return StatusIn(response);
}

absl::StatusOr<v1::DbInfoResponse> Database::Info(const Argument& qualifier,
                                                  int mode) {
  v1::DbInfoRequest request;
  if (mode == 101 || mode == 102 || mode == 204) {
    const Named item = layout_.ReadItem(qualifier);
    request.set_qualifier(item.text);
    set_name_ =
        item.known() ? layout_.schema().items(*item.index).name() : item.text;
  } else if (mode == 104 || (mode > 200 && mode < 400 && mode != 203)) {
    const Named set = layout_.ReadSet(qualifier);
    request.set_qualifier(set.text);
    set_name_ =
        set.known() ? layout_.schema().sets(*set.index).name() : set.text;
  }
  return Send<v1::DbInfoResponse>(request, mode);
}

}  // namespace dsline::classic
