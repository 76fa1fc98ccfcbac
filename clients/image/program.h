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
#include "common/mpe/image_status.h"

namespace dsline::classic {

// The library's state in one process: its settings, its session and its access
// paths. Not thread-safe.
class Program {
 public:
  Program();

  // In the byte order that the program is known, or else thought, to use.
  Argument At(const void* address) const { return {address, little_endian_}; }

  // Each of these four writes the status array.
  void Open(void* base, const void* password, const void* mode, void* status);
  void Close(const void* base, const void* set, const void* mode, void* status);
  void Transact(image::Intrinsic intrinsic, const void* base, const void* text,
                const void* mode, void* status, const void* text_length);
  // For the other intrinsics on one access path.
  void Call(image::Intrinsic intrinsic, const void* base, const void* mode,
            void* status, absl::FunctionRef<Outcome(Database&, int mode)> call);

  Outcome Info(Database& database, const void* qualifier, int mode,
               void* buffer) const;
  void Error(const void* status, void* buffer, void* length) const;
  void NameCall(const void* status, void* buffer, void* length) const;
  void Explain(const void* status) const;
  void Command(const void* image, void* error, void* parameter);

 private:
  // What DBEXPLAIN can add to the status of the last call.
  struct LastCall {
    int32_t condition = 0;
    int open_mode = 0;
    std::string base;
    std::string set;
    std::string cause;
  };

  // Runs `call`, which sets last_.open_mode and the names, and reports it.
  void Report(image::Intrinsic intrinsic, const void* mode, void* status,
              absl::FunctionRef<Outcome(int mode)> call);
  int32_t ConditionFor(const absl::Status& failure) const;
  image::StatusArray ReadStatus(const void* status) const;
  // Empty unless that is the last call's status.
  LastCall CallOf(const image::StatusArray& status) const;
  void WriteLine(absl::string_view text, void* buffer, void* length) const;

  absl::Status CheckUsable() const;
  // A new session would lack the program's own file equations, and so could
  // open the wrong database.
  bool MayStartAnew() const { return !gave_commands_ && databases_.empty(); }
  absl::Status Connect();
  absl::StatusOr<v1::DbOpenResponse> SendOpen(const v1::DbOpenRequest& request);
  Outcome TryOpen(const Argument& base, const Argument& password, int mode);
  // nullptr for an ID that is not open. Notes the path for DBEXPLAIN.
  Database* Find(int base_id);
  // A rollback rewinds every path of its transaction.
  void ForgetUndonePlaces(int32_t gateway_id);
  template <typename Request, typename Response>
  Outcome SendTransaction(const Argument& base, std::string text, int mode);

  const absl::StatusOr<Settings> settings_;
  bool little_endian_;
  bool order_is_known_ = false;
  std::shared_ptr<Link> link_;
  bool gave_commands_ = false;
  // By the ID in the program's base array.
  std::map<int, Database> databases_;
  int last_id_ = 0;
  // The paths of each path's latest dynamic transaction, all by the gateway's
  // IDs.
  std::map<int32_t, std::vector<int32_t>> fellows_;
  LastCall last_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_PROGRAM_H_
