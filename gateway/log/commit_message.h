#ifndef DSLINE_GATEWAY_LOG_COMMIT_MESSAGE_H_
#define DSLINE_GATEWAY_LOG_COMMIT_MESSAGE_H_

#include "dsline/v1/log_service.pb.h"
#include "store/log/records.h"

namespace dsline {

inline v1::LoggedCommit ToMessage(const store::log::Position& position,
                                  const store::log::Author& author = {}) {
  v1::LoggedCommit message;
  message.set_number(position.commit);
  message.set_time(store::log::FormatTimestamp(position.time));
  message.set_user(author.user);
  message.set_session(author.session);
  message.set_call(author.call);
  return message;
}

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_COMMIT_MESSAGE_H_
