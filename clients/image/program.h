#ifndef DSLINE_CLIENTS_IMAGE_PROGRAM_H_
#define DSLINE_CLIENTS_IMAGE_PROGRAM_H_

#include <sys/types.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "clients/image/database.h"
#include "clients/image/mpe/job_files.h"
#include "clients/image/mpe/variables.h"
#include "common/mpe/image_status.h"

namespace dsline::classic {

// How the last intrinsic ended: MPE's CCL, CCE or CCG.
enum class ConditionCode { kLess = -1, kEqual, kGreater };

// Runs `call`, and turns what it throws into an error.
template <typename Call>
std::invoke_result_t<Call> Contained(Call call) {
  try {
    return call();
  } catch (const std::invalid_argument& fault) {
    return absl::InvalidArgumentError(fault.what());
  } catch (const std::exception& fault) {
    return absl::InternalError(fault.what());
  }
}

// The library's state in one process: its settings, its session and its access
// paths. Not thread-safe.
class Program {
 public:
  // Who the gateway's user is to MPE.
  struct Identity {
    Logon logon;
    bool administrator = false;
    bool multiple_locks = false;
  };
  // What a command prints about its failure, by HPCICOMMAND's levels.
  enum class Messages { kErrorsAndWarnings, kErrors, kNone };

  Program();

  // Wraps an argument in the program's byte order, which is a guess until the
  // settings or a DBOPEN reveal it.
  Argument At(const void* address) const { return {address, little_endian_}; }

  // Each of these four writes the status array.
  void Open(void* base, const void* password, const void* mode, void* status);
  void Close(const void* base, const void* set, const void* mode, void* status);
  void Transact(image::Intrinsic intrinsic, const void* base, const void* text,
                const void* mode, void* status, const void* text_length);
  // Runs any other intrinsic: finds the Database that `base` names, and passes
  // it to `call`.
  void Call(image::Intrinsic intrinsic, const void* base, const void* mode,
            void* status, absl::FunctionRef<Outcome(Database&, int mode)> call);

  Outcome Info(Database& database, const void* qualifier, int mode,
               void* buffer) const;
  void Error(const void* status, void* buffer, void* length) const;
  void NameCall(const void* status, void* buffer, void* length) const;
  void Explain(const void* status) const;
  void Command(const void* image, void* error, void* detail, Messages messages);
  absl::StatusOr<Identity> Identify();
  // The variable JCW. After NoteControlWord(), its high bit makes the process
  // end in error.
  int ControlWord() const;
  void NoteControlWord() const;
  // The library's own condition for a failure that HP has no number for.
  int32_t ConditionFor(const absl::Status& failure) const;

  ConditionCode condition_code = ConditionCode::kEqual;
  Variables variables;
  FileEquations equations;

 private:
  // What DBEXPLAIN can add to the status of the last call.
  struct LastCall {
    int32_t condition = 0;
    int open_mode = 0;
    std::string base;
    std::string set;
    std::string cause;
  };

  // Runs `call`, and writes its outcome to the status array. `call` should
  // record the open mode and the names in last_.
  void Report(image::Intrinsic intrinsic, const void* mode, void* status,
              absl::FunctionRef<Outcome(int mode)> call);
  image::StatusArray ReadStatus(const void* status) const;
  // Returns last_ if `status` has the last call's condition, and otherwise an
  // empty LastCall.
  LastCall CallOf(const image::StatusArray& status) const;
  void WriteLine(absl::string_view text, void* buffer, void* length) const;

  absl::Status CheckUsable() const;
  // Whether a lost session may be replaced. A new session would lack the open
  // databases and the lines to other nodes that the program set up with
  // COMMAND, and so could open the wrong database.
  bool MayStartAnew() const { return !gave_commands_ && databases_.empty(); }
  absl::Status Connect();
  absl::Status Send(const std::string& command);
  // Keeps a command of the settings if it is a file equation. Gives whether the
  // gateway has no use for it.
  bool KeepEquation(absl::string_view command);
  // Most equations are for ordinary files, so the gateway learns of one only
  // when a database of its name is opened.
  absl::Status SendEquationsFor(absl::string_view base);
  absl::StatusOr<v1::DbOpenResponse> SendOpen(const v1::DbOpenRequest& request);
  Outcome TryOpen(const Argument& base, const Argument& password, int mode);
  // Returns null for an ID that is not open. Records the database's name and
  // open mode in last_, for DBEXPLAIN.
  Database* Find(int base_id);
  // Forgets the positions of every access path in the transaction of
  // `gateway_id`, since a rollback rewinds them all.
  void ForgetUndonePlaces(int32_t gateway_id);
  template <typename Request, typename Response>
  Outcome SendTransaction(const Argument& base, std::string text, int mode);

  const absl::StatusOr<Settings> settings_;
  bool little_endian_;
  bool order_is_known_ = false;
  std::shared_ptr<Link> link_;
  // The commands of the settings that each session starts with, by their
  // numbers.
  std::map<size_t, std::string> opening_commands_;
  bool gave_commands_ = false;
  std::optional<Identity> identity_;
  // By the ID in the program's base array.
  std::map<int, Database> databases_;
  int last_id_ = 0;
  // For each access path, the paths that took part in its latest dynamic
  // transaction. All are given by the gateway's IDs.
  std::map<int32_t, std::vector<int32_t>> fellows_;
  LastCall last_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_PROGRAM_H_
