#ifndef DSLINE_CLIENTS_POSTGRESQL_CLIENT_SESSION_H_
#define DSLINE_CLIENTS_POSTGRESQL_CLIENT_SESSION_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "clients/postgresql/client.h"
#include "dsline/v1/query_service.pb.h"
#include "link/link.h"

// What the two halves of the implementation of client.h share.
namespace dsline::fdw {

struct SessionState {
  // Readies the session for another call.
  absl::Status MakeWay();

  std::shared_ptr<Link> link;
  bool in_transaction = false;
  // Within a transaction the gateway runs one call at a time, so this is the
  // scan, if any, that must be read to its end before the next.
  DslineScan* streaming = nullptr;
  // Those that this transaction's scans have given, from number 1.
  std::vector<std::string> keys;
};

// Runs `work`, and keeps its error for DslineLastError(). With `calls`, no
// signal is taken during the work except by Interruption(), so that the threads
// which gRPC starts take none of PostgreSQL's.
bool Attempt(bool calls, absl::FunctionRef<absl::Status()> work);
const Deadline& Interruption();

void ToMessage(const DslineValue& value, v1::Value& message);

// Reads the rest of the scan into a temporary file, or else drops it.
absl::Status SetAside(DslineScan& scan);
void Abandon(DslineScan& scan);

}  // namespace dsline::fdw

struct DslineSession {
  std::shared_ptr<dsline::fdw::SessionState> state;
  // What DslineDescribe() last gave.
  dsline::v1::DescribeDatabaseResponse described;
  std::vector<std::vector<DslineColumn>> columns;
  std::vector<DslineTable> tables;
};

#endif  // DSLINE_CLIENTS_POSTGRESQL_CLIENT_SESSION_H_
