#ifndef DSLINE_GATEWAY_GRPC_SERVICES_H_
#define DSLINE_GATEWAY_GRPC_SERVICES_H_

#include <memory>
#include <string>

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

// `gateway` must outlive each of these.
NamedService NewAdminService(Gateway& gateway);
NamedService NewDictionaryService(Gateway& gateway);
NamedService NewImageService(Gateway& gateway);
NamedService NewQueryService(Gateway& gateway);
NamedService NewSessionService(Gateway& gateway);
NamedService NewVantageService(Gateway& gateway);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GRPC_SERVICES_H_
