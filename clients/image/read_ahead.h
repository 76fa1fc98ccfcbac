#ifndef DSLINE_CLIENTS_IMAGE_READ_AHEAD_H_
#define DSLINE_CLIENTS_IMAGE_READ_AHEAD_H_

#include "absl/status/statusor.h"
#include "link/link.h"

namespace dsline::classic {

// Speeds up the serial and chained reads of one set on one access path. When
// the program repeats a DBGET, each call to the gateway also fetches a growing
// number of the entries that follow. The gateway's cursor then runs ahead of
// the program's, until Settle() moves it back. Not thread-safe.
class ReadAhead {
 public:
  // Returns the next entry. `request` must be in mode 2, 3, 5 or 6. `max` is
  // how many entries may be fetched at once; 1 forbids reading ahead.
  absl::StatusOr<v1::DbGetResponse> Get(Link& link,
                                        const v1::DbGetRequest& request,
                                        int max);

  // Moves the gateway's cursor back to the program's current entry, and drops
  // the entries fetched ahead. Returns false, and changes nothing, if that
  // entry has been deleted meanwhile.
  absl::StatusOr<bool> Settle(Link& link);

  bool is_ahead() const { return displaced_ || has_ready(); }

  // Drops the entries fetched ahead, and leaves the cursor to be settled later.
  void Discard();

  // Resets everything. Call when another call has moved the gateway's cursor.
  void Forget() { *this = {}; }

 private:
  bool has_ready() const { return taken_ < fetched_.ahead().records_size(); }
  absl::StatusOr<v1::DbGetResponse> Fetch(Link& link, int ahead);
  v1::DbGetResponse TakeReady();

  v1::DbGetRequest repeated_;
  int repeats_ = 0;
  v1::DbGetResponse fetched_;
  // How many of the entries in fetched_.ahead() the program has been given.
  int taken_ = 0;
  // Whether the gateway's cursor may be ahead though nothing is ready.
  bool displaced_ = false;
  // The number of the record that the program read last.
  int32_t record_ = 0;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_READ_AHEAD_H_
