#ifndef DSLINE_GATEWAY_SESSIONS_OPEN_STREAM_H_
#define DSLINE_GATEWAY_SESSIONS_OPEN_STREAM_H_

#include <functional>

namespace dsline {

// A streaming call in progress. One whose client has stalled notices nothing,
// so this is the only way to make it let go of what it holds. Thread-safe.
class OpenStream {
 public:
  // The two are only compared, and `session` can be null. `cancel` may run on
  // any thread while this object lives.
  OpenStream(const void* gateway, const void* session, bool sends_only,
             std::function<void()> cancel);
  ~OpenStream();
  OpenStream(const OpenStream&) = delete;
  OpenStream& operator=(const OpenStream&) = delete;

  static void CancelAllOf(const void* gateway_or_session,
                          bool only_senders = false);

 private:
  const void* const gateway_;
  const void* const session_;
  const bool sends_only_;
  const std::function<void()> cancel_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_OPEN_STREAM_H_
