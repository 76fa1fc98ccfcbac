#include "backends/image/local/local_path.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "backends/image/local/storage/root_changes.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// MPE's numbers for its native languages.
int LanguageNumber(absl::string_view language) {
  constexpr absl::string_view kLanguages[] = {
      "",          "AMERICAN",   "CANADIAN-FRENCH", "DANISH", "DUTCH",
      "ENGLISH",   "FINNISH",    "FRENCH",          "GERMAN", "ITALIAN",
      "NORWEGIAN", "PORTUGUESE", "SPANISH",         "SWEDISH"};
  if (int number = 0; absl::SimpleAtoi(language, &number)) return number;
  const auto* found =
      std::find(std::begin(kLanguages), std::end(kLanguages), language);
  return found == std::end(kLanguages) ? 0
                                       : static_cast<int>(found - kLanguages);
}

// What DBCONTROL mode 13 or 14 asks for.
absl::StatusOr<v1::ChangeImageRequest> ReadRootControl(
    const v1::DbControlRequest& request) {
  store::Decoder qualifier(request.qualifier());
  const int function = qualifier.Number<uint16_t>();
  const int argument = qualifier.Number<uint16_t>();
  v1::ChangeImageRequest change;
  if (function == 0) return change;
  if (request.mode() == 13 && function <= 3) {
    // Keys are always kept in order, so rebuilding is adding.
    *(function == 2 ? change.add_drop_indexes() : change.add_add_indexes()) =
        absl::StrCat(argument);
  } else if (request.mode() == 14 && function == 7) {
    change.mutable_settings()->set_wildcard(
        Printable(std::string(1, static_cast<char>(argument))));
  } else if (request.mode() == 14 && (function == 8 || function == 9)) {
    change.mutable_settings()->set_btree_mode1(function == 8);
  } else {
    return ConditionError(kBadIndexArgument);
  }
  return change;
}

int ClassOfPassword(const Root& root, absl::string_view text) {
  // A user identifier, which only labels log records, may follow a "/".
  constexpr size_t kLongest = 8;
  return root.ClassOf(
      text.substr(0, std::min(kLongest, text.find_first_of("; /"))));
}

// nullopt if the password decides.
std::optional<int> GrantedClass(std::optional<char> password_start,
                                bool creator, int default_class) {
  if (!password_start) return default_class;
  if (*password_start == ';') return creator ? kCreatorClass : 0;
  return std::nullopt;
}

}  // namespace

LocalPath::LocalPath(EngineState& state, OpenModes::Opening opening,
                     const OpenOptions& options,
                     std::shared_ptr<const Root> root, uint64_t generation)
    : state_(state),
      opening_(std::move(opening)),
      password_start_(options.password.empty()
                          ? std::nullopt
                          : std::optional(options.password[0])),
      user_class_(
          GrantedClass(password_start_, options.creator, options.default_class)
              .value_or(ClassOfPassword(*root, options.password))),
      multiple_locks_(options.multiple_locks),
      generation_(generation),
      critical_update_(root->settings().critical_update() ==
                       v1::CRITICAL_UPDATE_ON),
      high_water_first_(root->settings().high_water_first()),
      btree_mode1_(root->settings().btree_mode1()),
      wildcard_(root->settings().wildcard()[0]),
      locks_(state.locks, options.database, options.process),
      membership_(state.committer, options.process, options.mode,
                  {options.database, options.logon}, [this] {
                    for (SetState& set : sets_) set.cursor = {};
                  }) {
  Adopt(std::move(root));
  for (const Set& set : schema().sets()) {
    sets_.emplace_back().current_path = set.primary_path;
  }
}

void LocalPath::Adopt(std::shared_ptr<const Root> root) {
  root_ = std::move(root);
  view_ = std::make_shared<const View>(
      View{root_->schema, ClassAccess(schema(), user_class_, opening_->mode)});
}

void LocalPath::ChangeGrantedClass(bool creator, int default_class) {
  const int granted = GrantedClass(password_start_, creator, default_class)
                          .value_or(user_class_);
  if (std::exchange(user_class_, granted) != granted) Adopt(root_);
}

absl::Status LocalPath::Refresh() {
  ASSIGN_OR_RETURN(const uint64_t generation, state_.roots.Generation());
  if (generation == generation_) return absl::OkStatus();
  ASSIGN_OR_RETURN(auto root, state_.roots.Read(database()));
  RETURN_IF_ERROR(CheckSameSets(*root));
  Adopt(std::move(root));
  generation_ = generation;
  return absl::OkStatus();
}

absl::Status LocalPath::CheckSameSets(const Root& now) const {
  const auto& spaces = root_->record.spaces();
  if (std::equal(spaces.begin(), spaces.end(), now.record.spaces().begin(),
                 now.record.spaces().end()))
    return absl::OkStatus();
  return Aborted(database(),
                 " was replaced on the primary; close it and open it again");
}

absl::StatusOr<std::unique_ptr<store::Reader>> LocalPath::ReadData() {
  ASSIGN_OR_RETURN(auto data, membership_.workspace().Read());
  if (!state_.store.mirrored()) return data;
  ASSIGN_OR_RETURN(const uint64_t generation, Roots::GenerationIn(*data));
  if (generation == generation_) return data;
  ASSIGN_OR_RETURN(const auto root, Root::Read(*data, database()));
  RETURN_IF_ERROR(CheckSameSets(*root));
  return data;
}

absl::StatusOr<std::unique_ptr<store::Reader>> LocalPath::ReadDataAtOnce() {
  if (membership_.in_dynamic() || state_.store.mirrored()) return ReadData();
  return state_.store.SnapshotAtFirstRead();
}

absl::StatusOr<std::shared_ptr<const View>> LocalPath::view() {
  RETURN_IF_ERROR(Refresh());
  return view_;
}

absl::StatusOr<int> LocalPath::ReachableSet(absl::string_view qualifier) {
  RETURN_IF_ERROR(Refresh());
  const std::optional<int> set = schema().FindSet(qualifier);
  if (!set || !view_->access[*set].reachable) return ConditionError(kBadSet);
  return *set;
}

ItemLists LocalPath::ListsOf(int set) const {
  return {schema(), schema().sets()[set], view_->access[set],
          sets_[set].current_list};
}

absl::StatusOr<v1::ImageOpenInfo> LocalPath::DescribeOpen() {
  RETURN_IF_ERROR(Refresh());
  v1::ImageOpenInfo info;
  info.set_open_mode(open_mode());
  info.set_language(LanguageNumber(schema().definition().language()));
  *info.mutable_settings() = root_->settings();
  info.set_critical_update(critical_update_);
  info.set_btree_mode1(btree_mode1_);
  info.set_wildcard(std::string(1, wildcard_));
  membership_.Describe(info);
  ASSIGN_OR_RETURN(const auto snapshot, state_.store.Snapshot());
  ASSIGN_OR_RETURN(const bool logged, IsLogged(*snapshot, database()));
  info.set_logging(logged);
  return info;
}

absl::StatusOr<v1::ImageSetInfo> LocalPath::DescribeSet(int set) {
  ASSIGN_OR_RETURN(const auto data, ReadData());
  return SetReader(*root_, set, *data).Describe();
}

absl::StatusOr<v1::DbCloseResponse> LocalPath::Close(
    const v1::DbCloseRequest& request) {
  return CallOf(Intrinsic::kClose, request.mode())
      .Answer<v1::DbCloseResponse>(TryClose(request));
}

absl::Status LocalPath::TryClose(const v1::DbCloseRequest& request) {
  if (request.mode() == 1) {
    return ConditionError(membership_.in_dynamic() ? kClosedInDynamicTransaction
                                                   : kSuccess);
  }
  if (request.mode() != 2 && request.mode() != 3)
    return ConditionError(kBadMode);
  ASSIGN_OR_RETURN(const int set, ReachableSet(request.set()));
  if (request.mode() == 2 && membership_.in_dynamic()) {
    return ConditionError(kCloseSetInDynamicTransaction);
  }
  sets_[set].cursor = {};
  return absl::OkStatus();
}

absl::StatusOr<v1::DbLockResponse> LocalPath::Lock(
    const v1::DbLockRequest& request) {
  int applied = 0;
  absl::Status result = TryLock(request, applied);
  const std::optional<Outcome> outcome =
      result.ok() ? Outcome{kSuccess} : Outcome::From(result);
  if (!outcome) return result;
  v1::DbLockResponse response;
  response.set_applied(applied);
  *response.mutable_status() =
      CallOf(Intrinsic::kLock, request.mode())
          .Report(outcome->number, applied, outcome->detail);
  return response;
}

absl::Status LocalPath::TryLock(const v1::DbLockRequest& request,
                                int& applied) {
  RETURN_IF_ERROR(Refresh());
  ASSIGN_OR_RETURN(const auto locks, ParseLocks(schema(), request));
  if (locks.empty()) return absl::OkStatus();
  if (!multiple_locks_ && locks_.ProcessHoldsLocks())
    return ConditionError(kAlreadyHoldsLocks);
  if (request.mode() % 2 == 0) return locks_.TryTake(locks, applied);
  RETURN_IF_ERROR(locks_.Take(locks));
  applied = static_cast<int>(locks.size());
  return absl::OkStatus();
}

absl::StatusOr<v1::DbUnlockResponse> LocalPath::Unlock(
    const v1::DbUnlockRequest& request) {
  const Call call = CallOf(Intrinsic::kUnlock, request.mode());
  v1::DbUnlockResponse response;
  if (request.mode() != 1) {
    *response.mutable_status() = call.Report(kBadMode);
  } else if (membership_.has_changes()) {
    *response.mutable_status() = call.Report(kUnlockInDynamicTransaction);
  } else {
    response.set_freed(locks_.ReleaseAll());
    *response.mutable_status() = call.Report(kSuccess, response.freed());
  }
  return response;
}

absl::StatusOr<v1::DbControlResponse> LocalPath::Control(
    const v1::DbControlRequest& request) {
  return CallOf(Intrinsic::kControl, request.mode())
      .Answer<v1::DbControlResponse>(TryControl(request));
}

absl::Status LocalPath::TryControl(const v1::DbControlRequest& request) {
  RETURN_IF_ERROR(Refresh());
  const int mode = request.mode();
  switch (mode) {
    case 1:
    case 2:
      if (open_mode() != 3) return ConditionError(kNotInThisOpenMode);
      if (mode == 1 && membership_.in_dynamic())
        return ConditionError(kDeferInDynamicTransaction);
      membership_.deferred_output = mode == 1;
      break;
    case 5:
    case 6:
      if (mode == 5 && root_->settings().critical_update() ==
                           v1::CRITICAL_UPDATE_DISALLOWED) {
        return ConditionError(kCriticalUpdateDisallowed);
      }
      critical_update_ = mode == 5;
      break;
    case 9:
    case 10:
      high_water_first_ = mode == 9;
      break;
    case 13:
    case 14:
      return ControlRoot(request);
    case 15:
      if (const char wanted = request.qualifier()[0];
          wanted != '\0' && wanted != ' ') {
        if (!absl::ascii_isgraph(wanted))
          return ConditionError(kBadIndexArgument);
        wildcard_ = wanted;
      }
      btree_mode1_ = true;
      break;
    case 16:
      btree_mode1_ = false;
      break;
    case 18:
    case 19:
      membership_.warn_of_size = mode == 18;
      break;
    // Deadlocks are always detected, and DBINFO has no old limits to keep to.
    case 7:
    case 20:
      break;
    default:
      return ConditionError(kBadMode);
  }
  return absl::OkStatus();
}

absl::Status LocalPath::ControlRoot(const v1::DbControlRequest& request) {
  if (user_class_ != kCreatorClass) return ConditionError(kNotCreator);
  ASSIGN_OR_RETURN(const v1::ChangeImageRequest change,
                   ReadRootControl(request));
  if (change.ByteSizeLong() == 0) return absl::OkStatus();
  if (request.mode() == 13 && open_mode() != 3)
    return ConditionError(kNotInThisOpenMode);
  absl::Status changed = ChangeRoot(state_.roots, database(), change);
  if (!absl::IsInvalidArgument(changed)) return changed;
  return ConditionError(request.mode() == 13 ? kBadSet : kBadIndexArgument);
}

absl::StatusOr<v1::DbBeginResponse> LocalPath::Transact(
    const TransactionCall& call) {
  const Call identity = CallOf(call.intrinsic, call.mode);
  TransactionMember::Members members;
  for (const auto& [base_id, path] : call.members) {
    auto* local = dynamic_cast<LocalPath*>(&path->unwrapped());
    if (local == nullptr)
      return identity.Answer<v1::DbBeginResponse>(
          ConditionError(kNotOneSystem));
    members.emplace_back(base_id, &local->membership_);
  }
  const absl::StatusOr<int32_t> id = membership_.Run(call, std::move(members));
  ASSIGN_OR_RETURN(auto response,
                   identity.Answer<v1::DbBeginResponse>(id.status()));
  response.set_transaction_id(id.value_or(0));
  return response;
}

}  // namespace dsline::image
