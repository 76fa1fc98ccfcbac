#include <algorithm>

#include "backends/image/conditions.h"
#include "dsline/v1/image_service.grpc.pb.h"
#include "gateway/services/rpc.h"

namespace dsline {
namespace {

using image::AccessPath;
using image::Intrinsic;

absl::StatusOr<v1::DbOpenResponse> TryOpen(Gateway& gateway,
                                           const Caller& caller,
                                           const v1::DbOpenRequest& request) {
  constexpr int kMostOpensOfOneDatabase = 63;
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  if (turn->bases.full()) return image::Stop(image::kTooManyOpens);
  ASSIGN_OR_RETURN(Router::OpenBase opened,
                   gateway.router.OpenImage(caller.principal, request));
  if (std::count_if(turn->bases.begin(), turn->bases.end(), [&](auto& open) {
        return open.second->database() == opened.path->database();
      }) == kMostOpensOfOneDatabase) {
    return image::Stop(image::kOpenedTooOften);
  }
  v1::DbOpenResponse response;
  response.set_user_class(opened.path->user_class());
  response.set_remote_logon(opened.remote_logon.ToString());
  *response.mutable_status() =
      image::Call{Intrinsic::kOpen, request.mode(), request.mode()}.Report(
          image::kSuccess, response.user_class());
  response.set_base_id(turn->bases.Add(std::move(opened.path)));
  return response;
}

template <typename Request, typename Response>
absl::StatusOr<Response> CallPath(
    const Session::Turn& turn, Intrinsic intrinsic,
    absl::StatusOr<Response> (AccessPath::*method)(const Request&),
    const Request& request) {
  if (AccessPath* path = turn->bases.Find(request.base_id())) {
    return (path->*method)(request);
  }
  return image::Call{intrinsic, request.mode()}.Answer<Response>(
      image::Stop(image::kBadBase));
}

// A handler that passes its request to the access path that it names.
template <Intrinsic kIntrinsic, auto kMethod>
constexpr auto kForward =
    [](Gateway&, const Caller& caller, const auto& request)
    -> decltype((std::declval<AccessPath&>().*kMethod)(request)) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  return CallPath(turn, kIntrinsic, kMethod, request);
};

namespace handlers {

absl::StatusOr<v1::DbOpenResponse> DbOpen(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::DbOpenRequest& request) {
  return image::Call{Intrinsic::kOpen, request.mode()}.Answer(
      TryOpen(gateway, caller, request));
}

absl::StatusOr<v1::DbCloseResponse> DbClose(Gateway&, const Caller& caller,
                                            const v1::DbCloseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  auto response =
      CallPath(turn, Intrinsic::kClose, &AccessPath::Close, request);
  if (request.mode() == 1) turn->bases.Close(request.base_id());
  return response;
}

constexpr auto DbFind = kForward<Intrinsic::kFind, &AccessPath::Find>;
constexpr auto DbGet = kForward<Intrinsic::kGet, &AccessPath::Get>;
constexpr auto DbPut = kForward<Intrinsic::kPut, &AccessPath::Put>;

}  // namespace handlers

class Service final : public ServiceOf<v1::ImageService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(DbOpen)
  DSLINE_UNARY_RPC(DbClose)
  DSLINE_UNARY_RPC(DbFind)
  DSLINE_UNARY_RPC(DbGet)
  DSLINE_UNARY_RPC(DbPut)
};

}  // namespace

NamedService NewImageService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
