#include "tests/support/qm_double.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <list>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/socket.h"
#include "common/status.h"

namespace dsline {
namespace {

using Items = std::map<std::string, std::string>;
// A file and an id.
using Place = std::pair<std::string, std::string>;

constexpr size_t kLockTable = 100;

std::string Number(size_t number, size_t size) {
  std::string bytes;
  for (; bytes.size() < size; number >>= 8) bytes += static_cast<char>(number);
  return bytes;
}

struct Payload {
  std::string Take(size_t size) {
    std::string taken = rest.substr(0, size);
    rest.erase(0, size);
    return taken;
  }
  size_t TakeNumber(size_t size) {
    size_t number = 0;
    const std::string bytes = Take(size);
    for (size_t at = bytes.size(); at-- > 0;)
      number = number << 8 | static_cast<unsigned char>(bytes[at]);
    return number;
  }
  std::string TakePadded(size_t length_size) {
    std::string text = Take(TakeNumber(length_size));
    Take(text.size() % 2);
    return text;
  }

  std::string rest;
};

struct Reply {
  int result = 0;
  int status = 0;
  std::string payload;
};

struct QmSession {
  int user = 0;
  bool logged_in = false;
  bool in_account = false;
  std::map<size_t, std::string> files;
  std::optional<std::map<Place, std::optional<std::string>>> transaction;
  int counter = 0;
  // After a commit that failed half way.
  bool corrupt = false;
};

}  // namespace

class QmDouble::Server {
 public:
  explicit Server(int user_slots)
      : user_slots_(user_slots),
        listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    sockaddr_in address{.sin_family = AF_INET,
                        .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* general = reinterpret_cast<sockaddr*>(&address);
    if (bind(listener_.descriptor(), general, size) != 0 ||
        listen(listener_.descriptor(), 16) != 0)
      std::abort();
    getsockname(listener_.descriptor(), general, &size);
    port = ntohs(address.sin_port);
    files_["VOC"]["VOC"] = "F\xFEVOC";
    acceptor_ = std::thread([this] { Accept(); });
  }

  ~Server() {
    shutdown(listener_.descriptor(), SHUT_RDWR);
    acceptor_.join();
    HangUp();
    for (std::thread& thread : threads_) thread.join();
  }

  void HangUp() {
    const std::lock_guard lock(mutex);
    for (const int descriptor : connected) shutdown(descriptor, SHUT_RDWR);
    locks_.clear();
  }

  int port = 0;
  std::mutex mutex;
  std::set<int> connected;
  std::string commands;

 private:
  void Accept() {
    for (int user = 1;; ++user) {
      Socket socket(
          accept4(listener_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC));
      if (!socket.is_open()) return;
      const int on = 1;
      setsockopt(socket.descriptor(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      const std::lock_guard lock(mutex);
      socket.Send("\x06", {}).IgnoreError();
      if (std::ssize(connected) >= user_slots_) continue;
      connected.insert(socket.descriptor());
      threads_.emplace_back([this, user, own = std::move(socket)]() mutable {
        QmSession session{user};
        Serve(own, session).IgnoreError();
        const std::lock_guard end(mutex);
        std::erase_if(locks_,
                      [&](const auto& held) { return held.second == user; });
        connected.erase(own.descriptor());
        own.Close();
      });
    }
  }

  absl::Status Serve(Socket& socket, QmSession& session) {
    do {
      Payload request;
      ASSIGN_OR_RETURN(request.rest, socket.Receive(6, {}));
      const size_t size = request.TakeNumber(4);
      const size_t action = request.TakeNumber(2);
      ASSIGN_OR_RETURN(request.rest, socket.Receive(size - 6, {}));
      const std::lock_guard lock(mutex);
      const std::optional<Reply> reply = Answer(action, request, session);
      if (!reply) continue;
      RETURN_IF_ERROR(socket.Send(Number(10 + reply->payload.size(), 4) +
                                      Number(reply->result, 2) +
                                      Number(reply->status, 4) + reply->payload,
                                  {}));
    } while (session.logged_in);
    return absl::OkStatus();
  }

  std::optional<Reply> Answer(size_t action, Payload& request,
                              QmSession& session) {
    if (action == 24) {
      session.logged_in = request.TakePadded(2) == "nobody" &&
                          request.TakePadded(2) == "testpw1";
      return session.logged_in ? Reply()
                               : Reply{1, 0, "Invalid username or password"};
    }
    if (session.corrupt) return Reply{0, 0, "garbage"};
    if (action == 23) return Execute("(end of command)");
    if (action == 2) return Reply{0, 0, "Illegal action code"};
    if (action == 3) {
      session.in_account = request.rest == "TEST";
      return Reply{session.in_account ? 0 : 3, 3006};
    }
    if (action == 4) return Open(request.rest, session);
    if (action == 20) return Call(request, session);
    if (action == 21) return Execute(request.rest);
    const size_t number = request.TakeNumber(2);
    if (action == 15 && number == 0) {
      std::erase_if(locks_, [&](const auto& held) {
        return held.second == session.user;
      });
      return Reply();
    }
    if (!session.files.contains(number)) return Reply{3};
    const std::string file = session.files[number];
    if (action == 5 || action == 15) {
      std::erase_if(locks_, [&](const auto& held) {
        return held.second == session.user && held.first.first == file &&
               !session.transaction &&
               (request.rest.empty() ||
                held.first == PlaceOf(file, request.rest));
      });
      if (action == 5) session.files.erase(number);
      return Reply();
    }
    if (action == 37) {
      // In no useful order.
      std::string ids;
      for (const auto& [id, body] : files_[file]) {
        const bool loses_first =
            directories_.contains(file) && (id[0] == '.' || id[0] == '~');
        ids.insert(
            0, id.substr(loses_first ? 1 : 0) + (ids.empty() ? "" : "\xFE"));
      }
      return Reply{0, 3006, ids};
    }
    if (action == 40) return Reply{0, 0, FileInfo(file, request.TakeNumber(4))};
    const std::string id = action == 16 || action == 17
                               ? request.Take(request.TakeNumber(2))
                               : request.Take(99);
    return OnItem(action, PlaceOf(file, id), request.rest, session);
  }

  Place PlaceOf(const std::string& file, const std::string& id) const {
    return {file, caseless_.contains(file) ? absl::AsciiStrToUpper(id) : id};
  }

  std::string FileInfo(const std::string& file, size_t key) const {
    if (key == 2) return "/TEST/" + file;
    if (key == 3) return directories_.contains(file) ? "4" : "3";
    return key == 1008 && caseless_.contains(file) ? "1" : "";
  }

  Reply Open(std::string name, QmSession& session) {
    const std::string prefix = absl::StartsWith(name, "DICT ") ? "DICT " : "";
    name.erase(0, prefix.size());
    if (!session.in_account) name = "VOC";
    const std::pair<std::string, std::string> parts = absl::StrSplit(name, ',');
    if (!files_["VOC"].contains(parts.first)) return {2, 3007};
    std::vector<std::string> entry =
        absl::StrSplit(files_["VOC"][parts.first], '\xFE');
    entry.resize(4);
    if (entry[0] != "F") return {2, 3009};
    name = entry[1];
    if (!entry[3].empty()) {
      const std::string level =
          parts.second.empty() ? parts.first : parts.second;
      if (prefix.empty() && !absl::StrContains(entry[3], level))
        return {2, 3003};
      name = prefix.empty() ? parts.first + "/" + level : parts.first;
    }
    size_t number = 1;
    while (session.files.contains(number)) ++number;
    session.files[number] = prefix + name;
    return {0, 0, Number(number, 2)};
  }

  Reply OnItem(size_t action, const Place& place, const std::string& body,
               QmSession& session) {
    const auto held = locks_.find(place);
    const int holder = held == locks_.end() ? 0 : held->second;
    if (action == 34)
      return {0, holder,
              Number(holder == 0              ? 0
                     : holder == session.user ? 2
                                              : -2,
                     4)};
    const bool reads = action == 6 || action == 9;
    if (place.second.empty() || place.second.size() > 63)
      return {reads ? 2 : 1, 3000};
    if (action == 9 && holder != session.user) {
      if (holder != 0 || locks_.size() == kLockTable)
        return {4, std::max(holder, 1)};
      locks_[place] = session.user;
    }
    if (reads) {
      const std::optional<std::string> item = Read(place, session);
      return item ? Reply{0, 0, *item} : Reply{2, 3006};
    }
    if (action < 16 || action > 19) return {3};
    if (session.transaction && holder != session.user)
      return {1, 3023, "an earlier abort's message"};
    if (body == "REFUSE") return {1, 3022, "an earlier abort's message"};
    Write(place, action < 18 ? std::optional(body) : std::nullopt, session);
    return {};
  }

  std::optional<std::string> Read(const Place& place, QmSession& session) {
    if (session.transaction && session.transaction->contains(place))
      return session.transaction->at(place);
    const Items& items = files_[place.first];
    return items.contains(place.second) ? std::optional(items.at(place.second))
                                        : std::nullopt;
  }

  void Write(const Place& place, const std::optional<std::string>& body,
             QmSession& session) {
    if (session.transaction) {
      std::optional<std::string>& pending = (*session.transaction)[place];
      pending = pending && body ? "garbage" : body;
    } else if (body) {
      files_[place.first][place.second] = *body;
    } else {
      files_[place.first].erase(place.second);
    }
  }

  // False if it fails half way.
  bool Commit(const std::map<Place, std::optional<std::string>>& writes,
              QmSession& session) {
    for (const auto& [place, body] : writes) {
      const auto& [file, id] = place;
      if (!directories_.contains(file)) {
        Write(place, body, session);
        continue;
      }
      if (id.size() > 3 && absl::StartsWith(id, "../")) {
        Write(absl::StrSplit(id.substr(3), '/'), body, session);
      } else if (id == "READ.ONLY" || absl::StrContains(id, '/')) {
        return false;
      } else if (id.find_first_of("*,=><%+:;?\\\"") == std::string::npos &&
                 id[0] != '.' && id[0] != '~') {
        Write(place, body, session);
      }
    }
    return true;
  }

  Reply Execute(const std::string& command) {
    commands += command + "\n";
    const std::vector<std::string> words = absl::StrSplit(command, ' ');
    if (words[0] == "CREATE.FILE") {
      const std::pair<std::string, std::string> parts =
          absl::StrSplit(words[1], ',');
      std::string& entry = files_["VOC"][parts.first];
      entry = absl::StrCat("F\xFE", words[1], "\xFE\xFE", parts.second);
    }
    if (words.back() == "NO.CASE") caseless_.insert(words[1]);
    if (words.back() == "DIRECTORY") directories_.insert(words[1]);
    if (words[0] == "CATALOG")
      files_["VOC"][words[2]] =
          "V\xFE"
          "CS";
    return {};
  }

  std::optional<Reply> Call(Payload& request, QmSession& session) {
    const std::string name = request.TakePadded(2);
    std::vector<std::string> arguments(request.TakeNumber(2));
    for (std::string& argument : arguments) argument = request.TakePadded(4);
    Reply reply{0, 1004};
    const auto set = [&](size_t number, const std::string& text) {
      reply.payload += Number(number, 2) + Number(text.size(), 4) + text +
                       std::string(text.size() % 2, ' ');
    };
    if (name == "ASK") return std::nullopt;
    if (name == "ADD") {
      set(3, absl::StrCat(std::stoi(arguments[0]) + std::stoi(arguments[1])));
    } else if (name == "DSLINE.TXN") {
      const auto writes = std::exchange(session.transaction, std::nullopt);
      if (arguments[0] == "START") session.transaction.emplace();
      if (arguments[0] != "COMMIT") return reply;
      session.corrupt = !Commit(writes.value(), session);
      if (session.corrupt)
        return Reply{1, 0, "Write error in transaction commit"};
    } else if (name == "STAMP" || name == "SEIZE") {
      const Place place{"ORDERS", "1002"};
      locks_[place] = session.user;
      if (name == "STAMP") Write(place, "stamped", session);
      if (name == "STAMP" && !session.transaction) locks_.erase(place);
      set(3, "1");
    } else if (name == "CHECK") {
      set(3, "0");
      set(4, "over the credit limit");
    } else if (name == "MIRROR" || name == "TALLY" || name == "DUPLICATE") {
      const std::string first = Read({"ORDERS", "1001"}, session).value_or("");
      if (name == "DUPLICATE") {
        if (session.transaction) locks_[{"ORDERS", "COPY"}] = session.user;
        Write({"ORDERS", "COPY"}, first, session);
      }
      set(3, "1");
      set(4, name == "MIRROR"  ? "a\xFE" + arguments[1] + "\xF9z"
             : name == "TALLY" ? absl::StrCat(++session.counter)
                               : "");
    } else {
      session.transaction.reset();
      return Reply{1, 0, "000000B4: Abort at line 2 of " + name};
    }
    return reply;
  }

  const int user_slots_;
  Socket listener_;
  std::thread acceptor_;
  std::list<std::thread> threads_;
  std::map<std::string, Items> files_;
  std::set<std::string> directories_;
  std::set<std::string> caseless_;
  std::map<Place, int> locks_;
};

QmDouble::QmDouble(int user_slots)
    : server_(std::make_unique<Server>(user_slots)) {}
QmDouble::~QmDouble() = default;

int QmDouble::port() const { return server_->port; }
void QmDouble::HangUp() { server_->HangUp(); }

int QmDouble::sessions() const {
  const std::lock_guard lock(server_->mutex);
  return static_cast<int>(server_->connected.size());
}

std::string QmDouble::commands() const {
  const std::lock_guard lock(server_->mutex);
  return server_->commands;
}

}  // namespace dsline
