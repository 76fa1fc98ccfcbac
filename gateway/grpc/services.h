#ifndef DSLINE_GATEWAY_GRPC_SERVICES_H_
#define DSLINE_GATEWAY_GRPC_SERVICES_H_

#include <memory>
#include <string>
#include <vector>

namespace grpc {
class Service;
}

namespace dsline {

struct Gateway;

struct NamedService {
  // Such as "dsline.v1.ImageService".
  std::string name;
  std::shared_ptr<grpc::Service> service;
};

// A gRPC service for each service in the table of methods. `gateway` must
// outlive them.
std::vector<NamedService> NewGrpcServices(Gateway& gateway);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GRPC_SERVICES_H_
