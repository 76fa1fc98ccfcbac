#ifndef DSLINE_AUTH_RECORDS_H_
#define DSLINE_AUTH_RECORDS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "auth/access_list.h"
#include "store/store.h"

// Reads and writes users, groups and grants in the store. No rules are checked
// here.

namespace dsline::auth {

// The generation is a stored number that rises with every change to the access
// list.
absl::StatusOr<uint64_t> ReadGeneration(store::Reader& reader);
absl::StatusOr<uint64_t> ReadGeneration(store::Store& store);
absl::StatusOr<uint64_t> AdvanceGeneration(store::Writer& writer);

absl::StatusOr<AccessList> ReadAccessList(store::Reader& reader);

// Turns the stored `before` into `after`, writing only what differs.
absl::Status WriteAccessList(store::Writer& writer, const AccessList& before,
                             const AccessList& after);

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_RECORDS_H_
