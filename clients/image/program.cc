#include "clients/image/program.h"

#include <dlfcn.h>
#include <pthread.h>

#include <bit>
#include <cstdio>

#include "absl/strings/str_join.h"
#include "common/text/text.h"
#include "link/connection.h"

namespace dsline::classic {
namespace {

using image::Intrinsic;

// Below two blanks, in either byte order.
constexpr int kHighestId = 0x1FFF;
constexpr int kTwoBlanks = 0x2020;

// Asking for the process id would take a third of the time of a DBGET that was
// read ahead.
bool forked_with_session = false;

bool IsOpenMode(int mode) { return mode >= 1 && mode <= 8; }

// A program has COBOL's byte order if it has GnuCOBOL's runtime.
bool GuessLittleEndian() {
  return std::endian::native == std::endian::little &&
         dlsym(RTLD_DEFAULT, "cob_init") == nullptr;
}

// Whether elements 3 to 10 are four 32-bit numbers.
bool ReportsEntry(Intrinsic intrinsic, const v1::ImageStatus& status) {
  return status.condition() == image::kSuccess &&
         intrinsic >= Intrinsic::kFind && intrinsic <= Intrinsic::kDelete;
}

void WriteStatus(const v1::ImageStatus& status, bool has_host_words,
                 const Argument& array) {
  constexpr int kElements = 10;
  for (int i = 0; i < kElements; ++i) {
    if ((status.unchanged() >> i & 1) != 0) continue;
    const bool halves_trade = has_host_words && i >= 2 && array.little_endian();
    array.After(2 * (halves_trade ? i ^ 1 : i))
        .SetNumber(status.halfwords(i), 2);
  }
}

}  // namespace

Program::Program()
    : variables([this]() -> absl::StatusOr<Logon> {
        ASSIGN_OR_RETURN(const Identity identity, Identify());
        return identity.logon;
      }),
      settings_(Settings::Read()),
      little_endian_(GuessLittleEndian()) {
  if (!settings_.ok()) return;
  for (size_t i = 0; i < settings_->commands.size(); ++i) {
    if (!KeepEquation(settings_->commands[i]))
      opening_commands_[i + 1] = settings_->commands[i];
  }
  if (!settings_->little_endian) return;
  little_endian_ = *settings_->little_endian;
  order_is_known_ = true;
}

int32_t Program::ConditionFor(const absl::Status& failure) const {
  if (!settings_.ok() || failure == settings_->CheckPassword())
    return image::kBadSettings;
  switch (failure.code()) {
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kDeadlineExceeded:
      return image::kUnreachable;
    case absl::StatusCode::kUnknown:
      return image::kOutcomeUnknown;
    case absl::StatusCode::kUnauthenticated:
      return image::kSignInRefused;
    case absl::StatusCode::kPermissionDenied:
      return image::kNoGrant;
    case absl::StatusCode::kInvalidArgument:
      return image::kArgumentRefused;
    default:
      return image::kGatewayRefused;
  }
}

void Program::Report(Intrinsic intrinsic, const void* mode, void* status,
                     absl::FunctionRef<Outcome(int mode)> call) {
  if (status == nullptr) return;
  last_ = {};
  int number = 0;
  Outcome outcome = Contained([&]() -> Outcome {
    number = At(mode).Half();
    RETURN_IF_ERROR(CheckUsable());
    return call(number);
  });
  if (!outcome.ok()) {
    last_.cause = Printable(outcome.status().message());
    outcome = JustCondition(ConditionFor(outcome.status()));
  }
  last_.condition = outcome->condition();
  if (outcome->halfwords_size() != std::tuple_size_v<image::StatusArray>) {
    const image::StatusArray elements = image::CallInformation(
        outcome->condition(), intrinsic, number, last_.open_mode);
    outcome->mutable_halfwords()->Assign(elements.begin(), elements.end());
    outcome->set_unchanged(0b1110);
  }
  condition_code =
      static_cast<ConditionCode>(std::clamp(outcome->condition(), -1, 1));
  WriteStatus(
      *outcome,
      ReportsEntry(intrinsic, *outcome) && !settings_->high_halfword_first,
      At(status));
}

absl::Status Program::CheckUsable() const {
  RETURN_IF_ERROR(settings_.status());
  RETURN_IF_ERROR(settings_->CheckPassword());
  if (!forked_with_session) return absl::OkStatus();
  return FailedPrecondition(
      "a process made by fork() cannot use its parent's session");
}

absl::Status Program::Connect() {
  if (link_ != nullptr) {
    absl::Status state = link_->Check();
    if (state.ok() || !MayStartAnew()) return state;
  }
  [[maybe_unused]] static const int watching =
      pthread_atfork(nullptr, nullptr, [] { forked_with_session = true; });
  link_ = nullptr;
  ASSIGN_OR_RETURN(const Connection gateway,
                   Connection::To(settings_->address, settings_->tls));
  ASSIGN_OR_RETURN(
      auto link,
      Link::Open("gateway " + Printable(settings_->address),
                 gateway.WithPassword(settings_->user, settings_->password), {},
                 {}, settings_->transport));
  for (const auto& [number, command] : opening_commands_) {
    v1::CommandRequest request;
    request.set_command(Printable(command));
    RETURN_IF_ERROR(
        dsline::At(absl::StrCat("command ", number, " of the settings"),
                   link->Call<v1::CommandResponse>(request).status()));
  }
  link_ = std::move(link);
  return absl::OkStatus();
}

absl::StatusOr<v1::DbOpenResponse> Program::SendOpen(
    const v1::DbOpenRequest& request) {
  const auto send = [&]() -> absl::StatusOr<v1::DbOpenResponse> {
    RETURN_IF_ERROR(SendEquationsFor(request.base()));
    return link_->Call<v1::DbOpenResponse>(request);
  };
  RETURN_IF_ERROR(Connect());
  auto opened = send();
  if (!absl::IsUnavailable(opened.status()) || opening_commands_.empty() ||
      !MayStartAnew()) {
    return opened;
  }
  // A line that the settings opened has broken.
  link_ = nullptr;
  RETURN_IF_ERROR(Connect());
  return send();
}

void Program::Open(void* base, const void* password, const void* mode,
                   void* status) {
  // A mode is valid in one byte order at most.
  for (const bool little_endian : {false, true}) {
    if (order_is_known_ || mode == nullptr ||
        !IsOpenMode(Argument(mode, little_endian).Half())) {
      continue;
    }
    little_endian_ = little_endian;
    order_is_known_ = true;
  }
  Report(Intrinsic::kOpen, mode, status,
         [&](int number) { return TryOpen(At(base), At(password), number); });
}

Outcome Program::TryOpen(const Argument& base, const Argument& password,
                         int mode) {
  // Programs reopen with the array that DBCLOSE left them.
  const int start = base.Half();
  if (start != kTwoBlanks && (start < 1 || start > kHighestId))
    return JustCondition(image::kBadBase);
  constexpr size_t kLongestBase = 80;
  constexpr size_t kLongestPassword = 8;
  v1::DbOpenRequest request;
  last_.base = Printable(base.After(2).Text(kLongestBase));
  request.set_base(last_.base);
  request.set_password(password.Byte(0) == ';'
                           ? ";"
                           : Printable(password.Text(kLongestPassword)));
  request.set_mode(mode);
  request.set_multiple_locks(settings_->multiple_locks);
  ASSIGN_OR_RETURN(const auto opened, SendOpen(request));
  if (opened.status().condition() != image::kSuccess) return opened.status();

  auto database = Database::Describe(link_, opened.base_id(), *settings_);
  if (!database.ok()) {
    v1::DbCloseRequest close;
    close.set_base_id(opened.base_id());
    close.set_mode(1);
    link_->Call<v1::DbCloseResponse>(close).IgnoreError();
    return database.status();
  }
  do {
    last_id_ = last_id_ % kHighestId + 1;
  } while (databases_.contains(last_id_));
  databases_.emplace(last_id_, *std::move(database));
  base.SetNumber(last_id_, 2);
  return opened.status();
}

Database* Program::Find(int base_id) {
  const auto found = databases_.find(base_id);
  if (found == databases_.end()) return nullptr;
  last_.base = found->second.open().database();
  last_.open_mode = found->second.open().open_mode();
  return &found->second;
}

void Program::Call(Intrinsic intrinsic, const void* base, const void* mode,
                   void* status,
                   absl::FunctionRef<Outcome(Database&, int mode)> call) {
  Report(intrinsic, mode, status, [&](int number) -> Outcome {
    const int base_id = At(base).Half();
    Database* database = Find(base_id);
    if (database == nullptr) return JustCondition(image::kBadBase);
    Outcome outcome = call(*database, number);
    last_.set = database->TakeSetName();
    if (intrinsic == Intrinsic::kClose && number == 1)
      databases_.erase(base_id);
    return outcome;
  });
}

void Program::Close(const void* base, const void* set, const void* mode,
                    void* status) {
  Call(Intrinsic::kClose, base, mode, status,
       [&](Database& database, int number) {
         Outcome outcome = database.Close(At(set), number);
         if (outcome.ok() &&
             outcome->condition() == image::kClosedInDynamicTransaction) {
           ForgetUndonePlaces(database.base_id());
         }
         if (number == 1) fellows_.erase(database.base_id());
         return outcome;
       });
}

void Program::ForgetUndonePlaces(int32_t gateway_id) {
  const std::vector<int32_t>& undone = fellows_[gateway_id];
  for (auto& [id, database] : databases_) {
    if (std::count(undone.begin(), undone.end(), database.base_id()) > 0)
      database.ForgetPlaces();
  }
}

Outcome Program::Info(Database& database, const void* qualifier, int mode,
                      void* buffer) const {
  ASSIGN_OR_RETURN(v1::DbInfoResponse info, database.Info(At(qualifier), mode));
  std::string& bytes = *info.mutable_buffer();
  // Mode 404 lists base IDs from element 17, and the program knows only ours.
  for (int i = 0; mode == 404 && i < info.open().transaction_base_ids_size();
       ++i) {
    for (const auto& [id, member] : databases_) {
      if (member.base_id() != info.open().transaction_base_ids(i)) continue;
      Argument(&bytes.at(2 * (16 + i)), /*little_endian=*/false)
          .SetNumber(id, 2);
    }
  }
  if (little_endian_) ReverseInfo(mode, settings_->high_halfword_first, bytes);
  At(buffer).Set(bytes);
  return info.status();
}

template <typename Request, typename Response>
Outcome Program::SendTransaction(const Argument& base, std::string text,
                                 int mode) {
  Request request;
  request.set_mode(mode);
  request.set_text(std::move(text));
  const bool several = mode == 3 || mode == 4;
  std::vector<int32_t> members;
  // The list is a transaction ID, a count, and that many base IDs.
  if constexpr (requires { request.transaction_id(); }) {
    if (several) request.set_transaction_id(base.Word());
    if (several && base.Word() != 0 && link_ != nullptr) {
      ASSIGN_OR_RETURN(const Response ended, link_->Call<Response>(request));
      return ended.status();
    }
  }
  if constexpr (requires { request.base_ids(); }) {
    constexpr int kMaxBases = 15;
    const int count = several ? base.After(4).Half() : 0;
    if (several && (count < 1 || count > kMaxBases))
      return JustCondition(image::kBadBaseCount);
    for (int i = 0; i < count; ++i) {
      const Database* member = Find(base.After(6 + 2 * i).Half());
      if (member == nullptr) return JustCondition(image::kBadBaseList);
      members.push_back(member->base_id());
    }
    request.mutable_base_ids()->Assign(members.begin(), members.end());
  }
  if (members.empty()) {
    const Database* only = Find(base.Half());
    if (only == nullptr) return JustCondition(image::kBadBase);
    request.set_base_id(only->base_id());
  }
  ASSIGN_OR_RETURN(const Response response, link_->Call<Response>(request));
  if (response.status().condition() != image::kSuccess)
    return response.status();
  if constexpr (requires { response.transaction_id(); }) {
    if (several) base.SetNumber(response.transaction_id(), 4);
  }
  if (members.empty()) members.push_back(request.base_id());
  if (std::is_same_v<Request, v1::DbXUndoRequest>)
    ForgetUndonePlaces(members[0]);
  if (std::is_same_v<Request, v1::DbXBeginRequest>) {
    for (const int32_t member : members) fellows_[member] = members;
  }
  return response.status();
}

void Program::Transact(Intrinsic intrinsic, const void* base, const void* text,
                       const void* mode, void* status,
                       const void* text_length) {
  Report(intrinsic, mode, status, [&](int number) -> Outcome {
    // Halfwords, or if negative, bytes.
    constexpr int kLongestText = 512;
    const int length = At(text_length).Half();
    const int size = length < 0 ? -length : 2 * length;
    if (size > kLongestText) return JustCondition(image::kTextTooLong);
    const std::string note = At(text).Bytes(size);
    switch (intrinsic) {
      case Intrinsic::kBegin:
        return SendTransaction<v1::DbBeginRequest, v1::DbBeginResponse>(
            At(base), note, number);
      case Intrinsic::kEnd:
        return SendTransaction<v1::DbEndRequest, v1::DbEndResponse>(
            At(base), note, number);
      case Intrinsic::kXBegin:
        return SendTransaction<v1::DbXBeginRequest, v1::DbXBeginResponse>(
            At(base), note, number);
      case Intrinsic::kXEnd:
        return SendTransaction<v1::DbXEndRequest, v1::DbXEndResponse>(
            At(base), note, number);
      case Intrinsic::kXUndo:
        return SendTransaction<v1::DbXUndoRequest, v1::DbXUndoResponse>(
            At(base), note, number);
      default:
        return SendTransaction<v1::DbMemoRequest, v1::DbMemoResponse>(
            At(base), note, number);
    }
  });
}

image::StatusArray Program::ReadStatus(const void* status) const {
  image::StatusArray elements{};
  for (size_t i = 0; i < elements.size(); ++i)
    elements[i] = At(status).After(2 * i).Half();
  return elements;
}

void Program::WriteLine(absl::string_view text, void* buffer,
                        void* length) const {
  constexpr size_t kLongest = 72;
  text = text.substr(0, kLongest);
  At(buffer).Set(text);
  At(length).SetNumber(std::ssize(text), 2);
}

Program::LastCall Program::CallOf(const image::StatusArray& status) const {
  return status[0] == last_.condition ? last_ : LastCall();
}

void Program::Error(const void* status, void* buffer, void* length) const {
  WriteLine(image::Describe(ReadStatus(status)), buffer, length);
}

void Program::NameCall(const void* status, void* buffer, void* length) const {
  constexpr size_t kLineOfTheCall = 2;
  const image::StatusArray elements = ReadStatus(status);
  const LastCall call = CallOf(elements);
  WriteLine(image::Explain(elements, call.base, call.set)[kLineOfTheCall],
            buffer, length);
}

void Program::Explain(const void* status) const {
  const image::StatusArray elements = ReadStatus(status);
  const LastCall call = CallOf(elements);
  std::vector<std::string> lines =
      image::Explain(elements, call.base, call.set);
  if (!call.cause.empty()) lines.insert(lines.end() - 1, call.cause);
  std::puts(absl::StrJoin(lines, "\n").c_str());
  std::fflush(stdout);
}

}  // namespace dsline::classic
