#ifndef DSLINE_GATEWAY_HANDLERS_DICTIONARY_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_DICTIONARY_HANDLERS_H_

#include <type_traits>

#include "backends/dictionary/conditions.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "gateway/handlers/streams.h"

// The handlers of DictionaryService.

namespace dsline::handlers {

Unary<v1::SdOpenRequest, v1::SdOpenResponse> SdOpen;
Unary<v1::SdCloseRequest, v1::SdCloseResponse> SdClose;

// Runs an intrinsic on the dictionary that the caller's session has open as
// `dcb`. A condition comes back as an error. With `lets_go`, it succeeds on one
// that the gateway has closed.
absl::Status InvokeOnDictionary(const Caller& caller, int32_t dcb, bool lets_go,
                                const google::protobuf::Message& request,
                                google::protobuf::Message& response);

// The handler of every other intrinsic.
template <typename Request, typename Response>
absl::StatusOr<Response> OnDictionary(Gateway& /*gateway*/,
                                      const Caller& caller,
                                      const Request& request) {
  Response response;
  const absl::Status status = InvokeOnDictionary(
      caller, request.dcb(), std::is_same_v<Request, v1::SdUnlockRequest>,
      request, response);
  return dictionary::Answer<Response>(
      status.ok() ? absl::StatusOr<Response>(std::move(response)) : status);
}

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_DICTIONARY_HANDLERS_H_
