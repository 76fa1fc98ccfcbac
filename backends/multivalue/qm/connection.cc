#include "backends/multivalue/qm/connection.h"

#include "absl/strings/str_replace.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::qm {
namespace {

constexpr char kGreeting = 6;
constexpr size_t kReplyHeader = 10;
constexpr size_t kLargestFrame = size_t{256} << 20;

uint32_t LittleEndian(absl::string_view bytes) {
  uint32_t number = 0;
  for (size_t i = bytes.size(); i-- > 0;)
    number = number << 8 | static_cast<unsigned char>(bytes[i]);
  return number;
}

std::string TextOf(absl::string_view message) {
  return Printable(absl::StrReplaceAll(message.substr(0, 500),
                                       {{"\xFE", " "}, {"\n", " "}}));
}

absl::string_view MeaningOf(int32_t status) {
  switch (status) {
    case 3000:
      return "the id is not allowed";
    case 3007:
      return "it is not in the VOC";
    case 3018:
      return "the file is read-only";
    case 3022:
      return "a trigger refused";
    case 3023:
      return "the item is not locked";
    case 3035:
      return "the operating system refused";
    default:
      return "";
  }
}

}  // namespace

Request& Request::Short(size_t number) {
  payload += {static_cast<char>(number), static_cast<char>(number >> 8)};
  return *this;
}

Request& Request::Long(size_t number) {
  return Short(number).Short(number >> 16);
}

Request& Request::Rest(absl::string_view bytes) {
  payload.append(bytes.data(), bytes.size());
  return *this;
}

Request& Request::Name(absl::string_view bytes) {
  return Short(bytes.size()).Rest(bytes).Rest({"", bytes.size() % 2});
}

Request& Request::Argument(absl::string_view bytes) {
  return Long(bytes.size()).Rest(bytes).Rest({"", bytes.size() % 2});
}

std::string Request::ToFrame() const {
  return Request{action}
      .Long(6 + payload.size())
      .Short(static_cast<size_t>(action))
      .Rest(payload)
      .payload;
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(
    const Settings& settings, const Deadline& deadline) {
  std::unique_ptr<Connection> connection(new Connection(settings, Socket()));
  ASSIGN_OR_RETURN(connection->socket_,
                   At("the server cannot be reached",
                      Socket::Connect(settings.host, settings.port,
                                      connection->Limit(deadline))));
  RETURN_IF_ERROR(connection->LogIn(deadline));
  return connection;
}

Deadline Connection::Limit(const Deadline& deadline) const {
  return deadline.For(settings_.timeout,
                      absl::DeadlineExceededError(absl::StrCat(
                          "the server gave no answer in ",
                          absl::FormatDuration(settings_.timeout))));
}

absl::Status Connection::LogIn(const Deadline& deadline) {
  const Deadline limited = Limit(deadline);
  for (std::string byte; byte != std::string(1, kGreeting);) {
    RETURN_IF_ERROR(limited.Check());
    ASSIGN_OR_RETURN(byte, socket_.Receive(1, limited));
  }
  const absl::StatusOr<Reply> login =
      Ask(Request{Action::kLogin}.Name(settings_.user).Name(settings_.password),
          deadline);
  if (absl::IsUnavailable(login.status())) {
    return Unavailable(
        "the server hung up, as it does when every user slot is taken");
  }
  RETURN_IF_ERROR(login.status());
  if (login->result != Result::kOk) {
    return FailedPrecondition(
        "the server refuses the user and password of the configuration");
  }
  // Until this succeeds the session is in the system account, and must not be
  // used.
  ASSIGN_OR_RETURN(
      const Reply account,
      Ask(Request{Action::kAccount}.Rest(settings_.account), deadline));
  if (account.result == Result::kOk) return absl::OkStatus();
  return FailedPrecondition("the server has no account ",
                            Quote(settings_.account));
}

bool Connection::IsUsable() {
  if (socket_.is_open() && socket_.HasNews()) Close();
  return socket_.is_open();
}

absl::StatusOr<Reply> Connection::Receive(const Deadline& deadline) {
  ASSIGN_OR_RETURN(const std::string header,
                   socket_.Receive(kReplyHeader, deadline));
  const size_t size = LittleEndian(header.substr(0, 4));
  if (size < kReplyHeader || size > kLargestFrame)
    return Unavailable("the answer is not QMClient's");
  Reply reply{static_cast<Result>(LittleEndian(header.substr(4, 2))),
              static_cast<int32_t>(LittleEndian(header.substr(6)))};
  ASSIGN_OR_RETURN(reply.payload,
                   socket_.Receive(size - kReplyHeader, deadline));
  return reply;
}

absl::StatusOr<std::vector<Reply>> Connection::AskAll(
    const std::vector<Request>& requests, const Deadline& deadline) {
  if (!socket_.is_open()) return Unavailable("the connection was lost");
  std::string frames;
  for (const Request& request : requests) frames += request.ToFrame();
  const Deadline limited = Limit(deadline);
  absl::Status status = socket_.Send(frames, limited);
  std::vector<Reply> replies;
  while (status.ok() && replies.size() < requests.size()) {
    absl::StatusOr<Reply> reply = Receive(limited);
    status = reply.status();
    if (reply.ok()) replies.push_back(*std::move(reply));
  }
  if (status.ok()) return replies;
  // A ScarletDME process whose client leaves it at an INPUT spins for ever, and
  // keeps its user slot.
  if (requests.back().action == Action::kCall) {
    const Deadline none;
    const Deadline brief = none.For(absl::Milliseconds(500), status);
    if (socket_.Send(Request{Action::kEndCommand}.ToFrame(), brief).ok())
      Receive(brief).IgnoreError();
  }
  Close();
  return status;
}

absl::StatusOr<Reply> Connection::Ask(const Request& request,
                                      const Deadline& deadline) {
  ASSIGN_OR_RETURN(std::vector<Reply> replies, AskAll({request}, deadline));
  return std::move(replies[0]);
}

absl::Status Connection::Refusal(const Reply& reply, absl::string_view doing,
                                 const Deadline& deadline) {
  // With other results the text can be that of an earlier failure.
  std::string why = absl::StrCat("status ", reply.status);
  if (reply.result == Result::kError) {
    ASSIGN_OR_RETURN(const Reply error, Ask({Action::kGetError}, deadline));
    why = TextOf(error.payload);
  } else if (!MeaningOf(reply.status).empty()) {
    why = absl::StrCat(MeaningOf(reply.status), " (", why, ")");
  }
  return FailedPrecondition("the server cannot ", doing, ": ", why);
}

absl::StatusOr<int> Connection::OpenFile(const std::string& name,
                                         const Deadline& deadline) {
  if (files_.contains(name)) return files_.at(name);
  ASSIGN_OR_RETURN(const Reply reply,
                   Ask(Request{Action::kOpen}.Rest(name), deadline));
  if (reply.result == Result::kOk && reply.payload.size() == 2) {
    return files_[name] = static_cast<int>(LittleEndian(reply.payload));
  }
  absl::Status refusal = Refusal(reply, "open " + Quote(name), deadline);
  // Other statuses are faults, such as too many open files.
  const bool absent = reply.result == Result::kElse && reply.status > 3000 &&
                      reply.status < 3010;
  return absent ? absl::NotFoundError(refusal.message()) : refusal;
}

absl::StatusOr<FileTraits> Connection::TraitsOf(const std::string& name,
                                                const Deadline& deadline) {
  if (traits_.contains(name)) return traits_.at(name);
  ASSIGN_OR_RETURN(const int file, OpenFile(name, deadline));
  std::vector<Request> requests;
  // FILEINFO's keys for the path, the type, NO.CASE and the trigger's name.
  for (const size_t key : {2, 3, 1008, 1002})
    requests.push_back(Request{Action::kFileInfo}.Short(file).Long(key));
  ASSIGN_OR_RETURN(const std::vector<Reply> replies,
                   AskAll(requests, deadline));
  for (const Reply& reply : replies) {
    if (reply.result != Result::kOk)
      return Refusal(reply, "examine " + Quote(name), deadline);
  }
  return traits_[name] = {
             .path = replies[0].payload.empty() ? name : replies[0].payload,
             .is_directory = replies[1].payload == "4",
             .ignores_case = replies[2].payload == "1",
             .has_trigger = !replies[3].payload.empty()};
}

void Connection::CloseFiles() {
  traits_.clear();
  std::vector<Request> requests;
  for (const auto& [name, number] : std::exchange(files_, {})) {
    requests.push_back(Request{Action::kClose}.Short(number));
  }
  // A failure closes the connection, and the files with it.
  if (!requests.empty()) AskAll(requests, {}).IgnoreError();
}

absl::StatusOr<std::vector<std::string>> Connection::Call(
    absl::string_view name, std::vector<std::string> arguments,
    const Deadline& deadline) {
  Request request{Action::kCall};
  request.Name(name).Short(arguments.size());
  for (const std::string& argument : arguments) request.Argument(argument);
  ASSIGN_OR_RETURN(const Reply reply, Ask(request, deadline));
  if (reply.result == Result::kOnError)
    return Aborted(name, " aborted: ", TextOf(reply.payload));
  if (reply.result != Result::kOk)
    return Refusal(reply, absl::StrCat("call ", name), deadline);
  for (absl::string_view rest = reply.payload; !rest.empty();) {
    const size_t number = LittleEndian(rest.substr(0, 2));
    const size_t size = rest.size() < 6 ? 0 : LittleEndian(rest.substr(2, 4));
    if (number < 1 || number > arguments.size() || rest.size() < 6 + size) {
      Close();
      return Unavailable("the answer of ", name, " is damaged");
    }
    arguments[number - 1] = std::string(rest.substr(6, size));
    rest.remove_prefix(std::min(rest.size(), 6 + size + size % 2));
  }
  return arguments;
}

}  // namespace dsline::multivalue::qm
