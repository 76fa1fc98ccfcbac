#include "gateway/sessions/open_stream.h"

#include <mutex>
#include <set>

namespace dsline {
namespace {

struct Registry {
  std::mutex mutex;
  std::set<const OpenStream*> streams;
};

Registry& All() {
  static auto* const kRegistry = new Registry;
  return *kRegistry;
}

}  // namespace

OpenStream::OpenStream(const void* gateway, const void* session,
                       bool sends_only, std::function<void()> cancel)
    : gateway_(gateway),
      session_(session),
      sends_only_(sends_only),
      cancel_(std::move(cancel)) {
  const std::lock_guard lock(All().mutex);
  All().streams.insert(this);
}

OpenStream::~OpenStream() {
  const std::lock_guard lock(All().mutex);
  All().streams.erase(this);
}

void OpenStream::CancelAllOf(const void* gateway_or_session,
                             bool only_senders) {
  const std::lock_guard lock(All().mutex);
  for (const OpenStream* stream : All().streams) {
    if (only_senders && !stream->sends_only_) continue;
    if (stream->gateway_ == gateway_or_session ||
        stream->session_ == gateway_or_session)
      stream->cancel_();
  }
}

}  // namespace dsline
