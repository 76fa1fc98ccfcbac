#ifndef DSLINE_CLIENTS_IMAGE_DATABASE_H_
#define DSLINE_CLIENTS_IMAGE_DATABASE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/image/layout.h"
#include "clients/image/lock_descriptors.h"
#include "clients/image/read_ahead.h"
#include "clients/image/settings.h"
#include "link/link.h"

namespace dsline::classic {

// The result of an intrinsic: the status that the gateway returned, or one from
// JustCondition() for a fault that the library found itself. An error means
// that the call could not be made.
using Outcome = absl::StatusOr<v1::ImageStatus>;

v1::ImageStatus JustCondition(int32_t condition);

// One open database (an access path). Turns the arguments of its intrinsics
// into calls to the gateway, and copies the replies into the program's buffers.
// Not thread-safe.
class Database {
 public:
  // Fetches the structure of a database that has just been opened. `base_id` is
  // the gateway's ID for it, not the one that the program sees.
  static absl::StatusOr<Database> Describe(std::shared_ptr<Link> link,
                                           int32_t base_id,
                                           const Settings& settings);

  int32_t base_id() const { return base_id_; }
  const v1::ImageOpenInfo& open() const { return open_; }
  // Returns and clears the set or item name of the latest call, for DBEXPLAIN.
  std::string TakeSetName() { return std::exchange(set_name_, ""); }

  Outcome Close(const Argument& set, int mode);
  Outcome Find(const Argument& set, int mode, const Argument& item,
               const Argument& argument);
  Outcome Get(const Argument& set, int mode, const Argument& list,
              const Argument& buffer, const Argument& argument);
  Outcome Put(const Argument& set, int mode, const Argument& list,
              const Argument& buffer);
  Outcome Update(const Argument& set, int mode, const Argument& list,
                 const Argument& buffer);
  Outcome Delete(const Argument& set, int mode);
  Outcome Lock(const Argument& qualifier, int mode);
  Outcome Unlock(int mode);
  Outcome Control(const Argument& qualifier, int mode);
  absl::StatusOr<v1::DbInfoResponse> Info(const Argument& qualifier, int mode);

  // Forgets the position in every set. Call when a rollback has rewound them.
  void ForgetPlaces();

 private:
  struct SetState {
    List list;
    ReadAhead ahead;
    // The chain that the last DBFIND chose, while the cursor is on it.
    std::optional<HeldLock> chain;
    // Whether that DBFIND may have been a B-tree search. Chained reads then
    // cannot read ahead, because moving the cursor back would end the search.
    bool spans = false;
  };

  Database(std::shared_ptr<Link> link, int32_t base_id,
           const Settings& settings)
      : link_(std::move(link)),
        base_id_(base_id),
        policy_(settings.read_ahead),
        host_reals_(settings.host_reals) {}

  absl::Status Reload();
  // Returns what `read` finds in the layout. If that is not known(), reloads
  // the layout and tries again, since a new grant may have revealed it.
  template <typename Read>
  absl::StatusOr<std::invoke_result_t<Read>> Resolve(Read read);
  absl::StatusOr<Named> ResolveSet(const Argument& set);
  // Reads a list, and if it is valid, makes it the set's current list.
  absl::StatusOr<List> ResolveList(const Named& set, const Argument& list);

  template <typename Response, typename Request>
  absl::StatusOr<Response> Send(Request& request, int mode);
  template <typename Request, typename Response>
  Outcome Write(const Argument& set, int mode, const Argument* list,
                const Argument* buffer);

  std::string ReadSearchArgument(const Argument& argument, int mode,
                                 int item) const;
  absl::StatusOr<v1::DbGetResponse> ReadEntry(int set,
                                              v1::DbGetRequest& request);
  bool HasNoOtherWriter() const;
  bool MayReadAhead(int set, int mode) const;
  void ForgetPlace(int set);
  // Settles the read-ahead of `set` and of its automatic masters, which a
  // change to `set` can also change. Returns false if the current entry of
  // `set` has been deleted.
  absl::StatusOr<bool> SettleForChange(int set);
  void SettleForLocks();

  std::shared_ptr<Link> link_;
  int32_t base_id_;
  ReadAheadPolicy policy_;
  bool host_reals_;
  Layout layout_{v1::ImageSchema()};
  v1::ImageOpenInfo open_;
  std::vector<SetState> sets_;
  std::vector<HeldLock> locks_;
  std::string set_name_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_DATABASE_H_
