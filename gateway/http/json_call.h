#ifndef DSLINE_GATEWAY_HTTP_JSON_CALL_H_
#define DSLINE_GATEWAY_HTTP_JSON_CALL_H_

#include "gateway/handlers/methods.h"
#include "gateway/http/client_socket.h"

namespace dsline {

// The headers of every response, which keep a browser from doing anything with
// it but what the console does.
const httplib::Headers& ProtectiveHeaders();

// Gives the response that the Connect protocol has for an error.
void SetError(const absl::Status& error, httplib::Response& response);

// Answers one POST to a method, whose body is still to be read from `socket`.
// Returns whether the connection can take another request.
bool ServeJsonCall(Gateway& gateway, const Method& method, ClientSocket& socket,
                   const httplib::Request& request,
                   httplib::Response& response);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HTTP_JSON_CALL_H_
