#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_MESSAGES_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_MESSAGES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/host.h"
#include "dsline/v1/vantage_service.pb.h"

// Converts between the messages of ExecuteProc and a procedure's arguments ARGS
// and RESULT, whose text is in `charset`.

namespace dsline::multivalue {

// Returns ARGS. Fails with INVALID_ARGUMENT if an argument cannot be encoded,
// or would be mistaken for a mark.
absl::StatusOr<std::string> ArgumentsOf(const v1::ExecuteProcRequest& request,
                                        const Charset& charset);

// Fails with RESOURCE_EXHAUSTED if the result does not fit one reply.
absl::StatusOr<v1::ExecuteProcResponse> ToResponse(ProcedureResult outcome,
                                                   bool raw,
                                                   const Charset& charset);

// The same two for CallSubroutine.
absl::StatusOr<std::vector<std::string>> ArgumentsOf(
    const v1::CallSubroutineRequest& request, const Charset& charset);
absl::StatusOr<v1::CallSubroutineResponse> ToResponse(
    const ProcedureResult& outcome, const std::vector<std::string>& arguments,
    bool raw, const Charset& charset);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_MESSAGES_H_
