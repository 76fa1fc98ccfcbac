#ifndef DSLINE_CLIENTS_IMAGE_READ_AHEAD_H_
#define DSLINE_CLIENTS_IMAGE_READ_AHEAD_H_

#include "absl/status/statusor.h"
#include "link/link.h"

namespace dsline::classic {

// The serial and chained reads of one set of one access path. When the program
// repeats a DBGET, a growing number of its next ones are made in the same call,
// so that the gateway's cursor runs ahead of the program's.
class ReadAhead {
 public:
  // `request` is in mode 2, 3, 5 or 6. `max` is how many entries may be
  // fetched at once; 1 forbids reading ahead.
  absl::StatusOr<v1::DbGetResponse> Get(Link& link,
                                        const v1::DbGetRequest& request,
                                        int max);

  // Takes the gateway's cursor back to the program's entry, and forgets the
  // rest. False, with nothing changed, if another has deleted that entry.
  absl::StatusOr<bool> Settle(Link& link);

  bool is_ahead() const { return displaced_ || has_ready(); }

  // Gives up what was fetched, leaving the cursor to be settled later.
  void Discard();

  // For when a call has put the cursor somewhere else.
  void Forget() { *this = {}; }

 private:
  bool has_ready() const { return taken_ < fetched_.ahead().records_size(); }
  absl::StatusOr<v1::DbGetResponse> Fetch(Link& link, int ahead);
  v1::DbGetResponse TakeReady();

  v1::DbGetRequest repeated_;
  int repeats_ = 0;
  v1::DbGetResponse fetched_;
  // Of the entries that it has ahead.
  int taken_ = 0;
  // Whether the gateway's cursor may be ahead though nothing is ready.
  bool displaced_ = false;
  // The record that the program stands on.
  int32_t record_ = 0;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_READ_AHEAD_H_
