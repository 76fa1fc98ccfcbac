#include "gateway/operation/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/synchronization/mutex.h"
#include "common/status.h"

namespace dsline {
namespace {

class Readings final : public prometheus::Collectable {
 public:
  explicit Readings(std::vector<Metrics::Reading> readings)
      : readings_(std::move(readings)) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families;
    for (const auto& [name, help, take] : readings_) {
      prometheus::ClientMetric metric;
      metric.counter.value = metric.gauge.value = take();
      families.push_back({name,
                          help,
                          absl::EndsWith(name, "_total")
                              ? prometheus::MetricType::Counter
                              : prometheus::MetricType::Gauge,
                          {metric}});
    }
    return families;
  }

 private:
  const std::vector<Metrics::Reading> readings_;
};

class ServedMetrics final : public Metrics {
 public:
  ServedMetrics(ListenAddress address, std::vector<Reading> readings)
      : address_(std::move(address)),
        readings_(std::make_shared<Readings>(std::move(readings))),
        exposer_(address_.ToString()) {
    address_.port = exposer_.GetListeningPorts().at(0);
    exposer_.RegisterCollectable(registry_);
    exposer_.RegisterCollectable(readings_);
  }

  std::string address() const override { return address_.ToString(); }

  void CountCall(absl::string_view method, absl::StatusCode code,
                 absl::Duration time) override {
    const Series series = SeriesOf(method, code);
    series.calls->Increment();
    series.seconds->Observe(absl::ToDoubleSeconds(time));
  }

 private:
  struct Series {
    prometheus::Counter* calls = nullptr;
    prometheus::Histogram* seconds = nullptr;
  };

  Series SeriesOf(absl::string_view method, absl::StatusCode code) {
    const absl::MutexLock lock(&mutex_);
    Series& series = series_[{std::string(method), code}];
    if (series.calls != nullptr) return series;
    const std::string name(method);
    return series = {&calls_.Add({{"method", name},
                                  {"code", absl::StatusCodeToString(code)}}),
                     &seconds_.Add({{"method", name}},
                                   prometheus::Histogram::BucketBoundaries{
                                       0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03,
                                       0.1, 0.3, 1, 3, 10, 60})};
  }

  ListenAddress address_;
  const std::shared_ptr<Readings> readings_;
  const std::shared_ptr<prometheus::Registry> registry_ =
      std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls_ =
      prometheus::BuildCounter()
          .Name("dsline_calls_total")
          .Help("Calls that have ended.")
          .Register(*registry_);
  prometheus::Family<prometheus::Histogram>& seconds_ =
      prometheus::BuildHistogram()
          .Name("dsline_call_seconds")
          .Help("How long calls took.")
          .Register(*registry_);
  absl::Mutex mutex_;
  absl::flat_hash_map<std::pair<std::string, absl::StatusCode>, Series> series_
      ABSL_GUARDED_BY(mutex_);
  prometheus::Exposer exposer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Metrics>> Metrics::Serve(
    const ListenAddress& address, std::vector<Reading> readings) {
  try {
    return std::make_unique<ServedMetrics>(address, std::move(readings));
  } catch (const std::exception& error) {
    return FailedPrecondition("cannot serve metrics on ", address.ToString(),
                              ": ", error.what());
  }
}

}  // namespace dsline
