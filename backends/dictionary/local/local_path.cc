#include "backends/dictionary/local/local_path.h"

#include <optional>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "backends/dictionary/local/intrinsics.h"
#include "store/locks/locks.h"

namespace dsline::dictionary {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::DynamicCastToGenerated;
using google::protobuf::Message;

// The digits of the open modes that allow a call.
using Modes = absl::string_view;
constexpr Modes kAnyMode = "12345";
constexpr Modes kReading = "1235";
constexpr Modes kSharing = "12";
constexpr Modes kUpdating = "23";
constexpr Modes kExclusive = "3";
constexpr Modes kCustomizing = "4";

enum class Effect {
  kNone,
  kOccurrences,
  // And perhaps occurrences.
  kDefinitions,
  // Kept by the path until it closes.
  kStructure
};

struct Entry {
  Effect effect;
  Modes modes;
  absl::Status (*run)(const Call&, const Message&, Message&);
  // Null for most.
  absl::Status (*prepare)(const Call&, const Message&);
};

template <typename Request, typename Response>
std::pair<Request, Response> TypesOf(Intrinsic<Request, Response>*);

template <auto kIntrinsic>
std::pair<const Descriptor*, Entry> Row(Effect effect, Modes modes) {
  using Request = typename decltype(TypesOf(kIntrinsic))::first_type;
  using Response = typename decltype(TypesOf(kIntrinsic))::second_type;
  Entry entry{effect, modes,
              [](const Call& call, const Message& request, Message& response) {
                return kIntrinsic(call, static_cast<const Request&>(request),
                                  static_cast<Response&>(response));
              }};
  if constexpr (requires(const Call& call, const Request& request) {
                  Prepare(call, request);
                }) {
    entry.prepare = [](const Call& call, const Message& request) {
      return Prepare(call, static_cast<const Request&>(request));
    };
  }
  return {Request::descriptor(), entry};
}

const Entry& EntryFor(const Message& request) {
  static const auto* const kEntries =
      new absl::flat_hash_map<const Descriptor*, Entry>({
          Row<Switch>(Effect::kNone, kAnyMode),
          Row<GetStructure>(Effect::kNone, kAnyMode),
          Row<ListScopes>(Effect::kNone, kAnyMode),
          Row<GetEntity>(Effect::kNone, kReading),
          Row<ListEntities>(Effect::kNone, kReading),
          Row<GetRelationship>(Effect::kNone, kReading),
          Row<ListRelationships>(Effect::kNone, kReading),
          Row<InspectOccurrence>(Effect::kNone, kReading),
          Row<ListDomains>(Effect::kNone, kReading),
          Row<ListVersions>(Effect::kNone, kReading),
          Row<CreateEntity>(Effect::kOccurrences, kUpdating),
          Row<ModifyEntity>(Effect::kOccurrences, kUpdating),
          Row<DeleteEntity>(Effect::kOccurrences, kUpdating),
          Row<CreateRelationship>(Effect::kOccurrences, kUpdating),
          Row<ModifyRelationship>(Effect::kOccurrences, kUpdating),
          Row<DeleteRelationship>(Effect::kOccurrences, kUpdating),
          Row<Batch>(Effect::kOccurrences, kUpdating),
          Row<CreateSynonym>(Effect::kOccurrences, kUpdating),
          Row<DeleteSynonym>(Effect::kOccurrences, kUpdating),
          Row<CopyVersion>(Effect::kOccurrences, kUpdating),
          Row<SetAssociation>(Effect::kDefinitions, kUpdating),
          Row<CreateScope>(Effect::kDefinitions, kUpdating),
          Row<CreateDomain>(Effect::kDefinitions, kUpdating),
          Row<ModifyDomain>(Effect::kDefinitions, kUpdating),
          Row<CreateVersion>(Effect::kDefinitions, kUpdating),
          Row<ModifyScope>(Effect::kDefinitions, kExclusive),
          Row<DeleteScope>(Effect::kDefinitions, kExclusive),
          Row<DeleteDomain>(Effect::kDefinitions, kExclusive),
          Row<ModifyVersion>(Effect::kDefinitions, kExclusive),
          Row<DeleteVersion>(Effect::kDefinitions, kExclusive),
          Row<SetVersionStatus>(Effect::kDefinitions, kExclusive),
          Row<CreateStructure>(Effect::kStructure, kCustomizing),
          Row<ModifyStructure>(Effect::kStructure, kCustomizing),
          Row<DeleteStructure>(Effect::kStructure, kCustomizing),
      });
  return kEntries->at(request.GetDescriptor());
}

class LocalPath final : public AccessPath {
 public:
  LocalPath(const Committer& committer, Clock clock, const Process& process,
            OpenModes::Opening opening, const OpenContext& open_context)
      : committer_(committer),
        store_(committer.store()),
        clock_(std::move(clock)),
        process_(process),
        opening_(std::move(opening)),
        open_context_(open_context) {}

  absl::Status Invoke(const Message& request, Message& response) override {
    if (const auto* close =
            DynamicCastToGenerated<v1::SdCloseRequest>(&request))
      return Close(*close);
    if (const auto* lock = DynamicCastToGenerated<v1::SdLockRequest>(&request))
      return Lock(*lock);
    if (request.GetDescriptor() == v1::SdUnlockRequest::descriptor()) {
      lock_.reset();
      return CheckMode(kSharing);
    }
    const Entry& entry = EntryFor(request);
    RETURN_IF_ERROR(CheckMode(entry.modes));
    const auto run = [&](const dictionary::Call& call) {
      return entry.run(call, request, response);
    };
    if (entry.prepare != nullptr) {
      RETURN_IF_ERROR(OnSnapshot([&](const dictionary::Call& call) {
        return entry.prepare(call, request);
      }));
    }
    if (entry.effect == Effect::kNone) return OnSnapshot(run);
    if (entry.effect == Effect::kStructure) return ChangeStructure(run);
    return InTransaction([&](const dictionary::Call& call) -> absl::Status {
      RETURN_IF_ERROR(run(call));
      return entry.effect == Effect::kDefinitions
                 ? call.definitions.Write(*call.writer)
                 : absl::OkStatus();
    });
  }

 private:
  using Step = absl::FunctionRef<absl::Status(const dictionary::Call&)>;

  absl::Status CheckMode(Modes modes) const {
    if (absl::StrContains(modes, static_cast<char>('0' + opening_->mode)))
      return absl::OkStatus();
    return ConditionError(
        v1::SD_CONDITION_WRONG_OPEN_MODE, "this needs open mode ",
        absl::StrJoin(modes, " or ",
                      [](std::string* out, char mode) { *out += mode; }),
        ", not ", opening_->mode);
  }

  absl::Status Run(store::Reader& reader, store::Writer* writer, Step step) {
    ASSIGN_OR_RETURN(Definitions definitions,
                     restructured_
                         ? *restructured_
                         : Definitions::Read(reader, opening_->database,
                                             open_context_.name_mode));
    definitions.set_name_mode(open_context_.name_mode);
    // An exclusive path may have deleted them as this one was being opened.
    const stored::Domain* domain =
        Numbered(definitions.root().domains(), open_context_.domain);
    if ((open_context_.scope != kNoScope &&
         Numbered(definitions.root().scopes(), open_context_.scope) ==
             nullptr) ||
        (open_context_.domain != 0 &&
         (domain == nullptr ||
          Numbered(domain->versions(), open_context_.version) == nullptr))) {
      return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                            "this path's scope or version has been deleted");
    }
    EndedPairs ended_pairs = ended_pairs_;
    return step({definitions, open_context_, reader, writer, clock_(),
                 ended_pairs, password_hash_});
  }

  absl::Status OnSnapshot(Step step) {
    ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
    return Run(*snapshot, nullptr, step);
  }

  absl::Status InTransaction(Step step) {
    return committer_.Commit(
        process_, [&](PendingCommit& commit) -> absl::Status {
          if (lock_ == nullptr) {
            ASSIGN_OR_RETURN(const auto locks,
                             store::ListLocks(store_.locks(), LockResource()));
            for (const store::Lock& other : locks) {
              if (!other.waiting) return LockedBy(other);
            }
          }
          LogEvent(commit.writer(), stored::LOG_RECORD_KIND_DICTIONARY,
                   opening_->database);
          return Run(commit.writer(), &commit.writer(), step);
        });
  }

  absl::Status ChangeStructure(Step step) {
    return OnSnapshot([&](const dictionary::Call& call) -> absl::Status {
      RETURN_IF_ERROR(step(call));
      restructured_ = call.definitions;
      ended_pairs_ = call.ended_pairs;
      return absl::OkStatus();
    });
  }

  absl::Status Close(const v1::SdCloseRequest& request) {
    if (!restructured_ || request.discard()) return absl::OkStatus();
    return InTransaction([&](const dictionary::Call& call) -> absl::Status {
      ASSIGN_OR_RETURN(const Definitions before,
                       Definitions::Read(call.reader, opening_->database,
                                         open_context_.name_mode));
      RETURN_IF_ERROR(Restructure(call, before.root()));
      return call.definitions.Write(*call.writer);
    });
  }

  std::string LockResource() const { return "SDLock " + opening_->database; }

  static absl::Status LockedBy(const store::Lock& other) {
    return ConditionError(v1::SD_CONDITION_LOCKED, "user ", other.user,
                          " has locked the dictionary");
  }

  absl::Status Lock(const v1::SdLockRequest& request) {
    RETURN_IF_ERROR(CheckMode(kSharing));
    if (request.lock_mode() != 1 && request.lock_mode() != 2) {
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                            "lock_mode must be 1 (wait) or 2 (do not wait)");
    }
    if (lock_ != nullptr) return absl::OkStatus();
    const store::LockRequest wanted{.resource = LockResource(),
                                    .user = process_.user_name(),
                                    .lock_owner = &process_.lock_owner()};
    ASSIGN_OR_RETURN(
        store::LockHandle hold,
        request.lock_mode() == 2
            ? store::TryLock(store_.locks(), wanted, LockedBy)
            : store::AwaitLock(
                  store_.locks(), wanted, LockedBy, process_.deadline(),
                  ConditionError(v1::SD_CONDITION_LOCKED,
                                 "the wait for the lock would never end")));
    // Waits for any change that began before the lock was there to be seen.
    RETURN_IF_ERROR(
        store_.Update([](store::Writer&) { return absl::OkStatus(); }));
    lock_ = std::move(hold);
    return absl::OkStatus();
  }

  const Committer& committer_;
  store::Store& store_;
  const Clock clock_;
  const Process& process_;
  const OpenModes::Opening opening_;
  OpenContext open_context_;
  store::LockHandle lock_;
  std::string password_hash_;
  // In open mode 4, once there is a change.
  std::optional<Definitions> restructured_;
  EndedPairs ended_pairs_;
};

}  // namespace

std::unique_ptr<AccessPath> NewLocalPath(const Committer& committer,
                                         Clock clock, const Process& process,
                                         OpenModes::Opening opening,
                                         const OpenContext& open_context) {
  return std::make_unique<LocalPath>(committer, std::move(clock), process,
                                     std::move(opening), open_context);
}

}  // namespace dsline::dictionary
