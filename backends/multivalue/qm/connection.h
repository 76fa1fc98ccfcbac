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

// The QMClient protocol. No command is ever sent for the server to execute, so
// no text of a user's can become one, and no request is one that waits on the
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

// The statuses of a read that gives kElse.
inline constexpr int32_t kBadId = 3000;
inline constexpr int32_t kNoRecord = 3006;

struct Request {
  // Each adds a field to the payload.
  Request& Short(size_t number);
  Request& Long(size_t number);
  Request& Rest(absl::string_view bytes);
  // With its length in front, in two bytes or four, and padded to an even size.
  Request& Name(absl::string_view bytes);
  Request& Argument(absl::string_view bytes);

  std::string ToFrame() const;

  Action action;
  std::string payload;
};

struct Reply {
  Result result;
  // After kOk it can be left over from an earlier request.
  int32_t status;
  std::string payload;
};

// What the server says of an open file.
struct FileTraits {
  // The same for every name of the file.
  std::string path;
  bool is_directory = false;
  bool ignores_case = false;
  bool has_trigger = false;
};

// One session in one account. A request that gets no answer ends it, since the
// next answer could be that one's. Not thread-safe.
class Connection {
 public:
  // `settings` must outlive it. Fails with UNAVAILABLE, or FAILED_PRECONDITION
  // if the server refuses the user or the account.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(
      const Settings& settings, const Deadline& deadline);

  // False once it has failed, or if the server has gone.
  bool IsUsable();
  void Close() { socket_.Close(); }

  absl::StatusOr<Reply> Ask(const Request& request, const Deadline& deadline);
  // Sends them all before it reads any reply, so they must be few and small.
  absl::StatusOr<std::vector<Reply>> AskAll(
      const std::vector<Request>& requests, const Deadline& deadline);

  // The error for a reply that is not kOk. `doing` is such as "open ORDERS".
  absl::Status Refusal(const Reply& reply, absl::string_view doing,
                       const Deadline& deadline);

  // The number of a file, which stays open. Fails with NOT_FOUND.
  absl::StatusOr<int> OpenFile(const std::string& name,
                               const Deadline& deadline);
  absl::StatusOr<FileTraits> TraitsOf(const std::string& name,
                                      const Deadline& deadline);
  // That frees their locks too.
  void CloseFiles();

  // The arguments as the subroutine left them. Fails with ABORTED if it aborts,
  // which also rolls back any transaction.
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
