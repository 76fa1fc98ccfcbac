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
                       std::function<void()> cancel)
    : gateway_(gateway), session_(session), cancel_(std::move(cancel)) {
  const std::lock_guard lock(All().mutex);
  All().streams.insert(this);
}

OpenStream::~OpenStream() {
  const std::lock_guard lock(All().mutex);
  All().streams.erase(this);
}

void OpenStream::CancelAllOf(const void* gateway_or_session) {
  const std::lock_guard lock(All().mutex);
  for (const OpenStream* stream : All().streams) {
    if (stream->gateway_ == gateway_or_session ||
        stream->session_ == gateway_or_session)
      stream->cancel_();
  }
}

}  // namespace dsline
