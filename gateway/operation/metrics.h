#ifndef DSLINE_GATEWAY_OPERATION_METRICS_H_
#define DSLINE_GATEWAY_OPERATION_METRICS_H_

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "gateway/listen_address.h"

namespace dsline {

// Serves Prometheus metrics over HTTP until it is destroyed. Thread-safe.
class Metrics {
 public:
  // A figure that is read at each scrape. It is a counter if its name ends in
  // _total.
  struct Reading {
    std::string name;
    std::string help;
    std::function<double()> take;
  };

  static absl::StatusOr<std::unique_ptr<Metrics>> Serve(
      const ListenAddress& address, std::vector<Reading> readings);

  virtual ~Metrics() = default;

  // HOST:PORT, with the port that the system chose if 0 was asked for.
  virtual std::string address() const = 0;

  virtual void CountCall(absl::string_view method, absl::StatusCode code,
                         absl::Duration time) = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_METRICS_H_
