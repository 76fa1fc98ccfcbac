#ifndef DSLINE_BACKENDS_MULTIVALUE_QM_CONNECTION_H_
#define DSLINE_BACKENDS_MULTIVALUE_QM_CONNECTION_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/qm/settings.h"
#include "common/socket.h"

// A client of QMClient, the protocol of OpenQM and ScarletDME servers. It never
// sends a command line for the server to execute, so a user's text cannot
// become a command. It also never sends a request that waits for a lock on the
// server.

namespace dsline::multivalue::qm {

enum class Action : uint16_t {
  kGetError = 2,
  kAccount = 3,
  kOpen = 4,
  kClose = 5,
  kRead = 6,
  kLockWithoutWaiting = 9,
  kRelease = 15,
  kWriteKeepingLock = 17,
  kDeleteKeepingLock = 19,
  kCall = 20,
  kEndCommand = 23,
  kLogin = 24,
  kRecordLocked = 34,
  kSelectAndReturn = 37,
  kFileInfo = 40,
};

enum class Result : uint16_t {
  kOk = 0,
  kOnError = 1,
  kElse = 2,
  kError = 3,
  kLocked = 4
};

// Values of Reply::status for a read whose result is kElse.
inline constexpr int32_t kBadId = 3000;
inline constexpr int32_t kNoRecord = 3006;

// Builds one request.
struct Request {
  // Each appends a field to the payload: a number of two or four bytes, or
  // bytes without a length.
  Request& Short(size_t number);
  Request& Long(size_t number);
  Request& Rest(absl::string_view bytes);
  // These append bytes with their length in front, in two bytes for Name() and
  // four for Argument(), and pad them to an even size.
  Request& Name(absl::string_view bytes);
  Request& Argument(absl::string_view bytes);

  std::string ToFrame() const;

  Action action;
  std::string payload;
};

struct Reply {
  Result result;
  // Meaningless if `result` is kOk, when it can be left over from an earlier
  // request.
  int32_t status;
  std::string payload;
};

// What the server says of an open file.
struct FileTraits {
  // The file's path on the server, which is the same under all of its names.
  std::string path;
  bool is_directory = false;
  bool ignores_case = false;
  bool has_trigger = false;
};

// One session in one account of a server. A request that gets no answer closes
// the connection, since a late answer could be taken for that of the next
// request. Not thread-safe.
class Connection {
 public:
  // `settings` must outlive the connection. Fails with UNAVAILABLE, or with
  // FAILED_PRECONDITION if the server refuses the user or the account.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(
      const Settings& settings, const Deadline& deadline);

  // Returns false if the connection has failed, or the server has hung up.
  bool IsUsable();
  void Close() { socket_.Close(); }

  absl::StatusOr<Reply> Ask(const Request& request, const Deadline& deadline);
  // Sends all the requests before reading any reply, so they must be few and
  // small enough for the socket's buffers.
  absl::StatusOr<std::vector<Reply>> AskAll(
      const std::vector<Request>& requests, const Deadline& deadline);

  // Returns the error for a reply that is not kOk. `doing` describes the
  // request, as in "open ORDERS".
  absl::Status Refusal(const Reply& reply, absl::string_view doing,
                       const Deadline& deadline);

  // Returns the server's number for a file, which stays open until
  // CloseFiles(). Fails with NOT_FOUND if there is no such file.
  absl::StatusOr<int> OpenFile(const std::string& name,
                               const Deadline& deadline);
  absl::StatusOr<FileTraits> TraitsOf(const std::string& name,
                                      const Deadline& deadline);
  // Closes every open file, which also frees the locks on their items.
  void CloseFiles();

  // Calls a BASIC subroutine, and returns the arguments as the subroutine left
  // them. Fails with ABORTED if the subroutine aborts, which also rolls back
  // any transaction on the server.
  absl::StatusOr<std::vector<std::string>> Call(
      absl::string_view name, std::vector<std::string> arguments,
      const Deadline& deadline);

 private:
  Connection(const Settings& settings, Socket socket)
      : settings_(settings), socket_(std::move(socket)) {}

  Deadline Limit(const Deadline& deadline) const;
  absl::Status LogIn(const Deadline& deadline);
  absl::StatusOr<Reply> Receive(const Deadline& deadline);

  const Settings& settings_;
  Socket socket_;
  std::map<std::string, int> files_;
  std::map<std::string, FileTraits> traits_;
};

}  // namespace dsline::multivalue::qm

#endif  // DSLINE_BACKENDS_MULTIVALUE_QM_CONNECTION_H_
