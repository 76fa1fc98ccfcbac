#include "dsline/v1/admin_service.grpc.pb.h"
#include "gateway/grpc/rpc.h"
#include "gateway/handlers/admin/handlers.h"

namespace dsline {
namespace {

class Service final
    : public ServiceOf<v1::AdminService, Audience::kAdministrators> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(AddUser)
  DSLINE_UNARY_RPC(ChangeUser)
  DSLINE_UNARY_RPC(RemoveUser)
  DSLINE_UNARY_RPC(ListUsers)
  DSLINE_UNARY_RPC(SetLogonPassword)
  DSLINE_UNARY_RPC(AddGroup)
  DSLINE_UNARY_RPC(RemoveGroup)
  DSLINE_UNARY_RPC(ListGroups)
  DSLINE_UNARY_RPC(SetGrant)
  DSLINE_UNARY_RPC(RevokeGrant)
  DSLINE_UNARY_RPC(ListGrants)
  DSLINE_UNARY_RPC(ActivateDbaFile)
  DSLINE_UNARY_RPC(DeactivateDbaFile)
  DSLINE_UNARY_RPC(ListDbaFiles)
  DSLINE_UNARY_RPC(CreateImageDatabase)
  DSLINE_TWO_WAY_RPC(ImportImage)
  DSLINE_SERVER_STREAM_RPC(ExportImage)
  DSLINE_UNARY_RPC(DescribeImage)
  DSLINE_UNARY_RPC(ChangeImage)
  DSLINE_UNARY_RPC(EraseImage)
  DSLINE_UNARY_RPC(PurgeImage)
  DSLINE_UNARY_RPC(VerifyImage)
  DSLINE_UNARY_RPC(CreateDictionary)
  DSLINE_CLIENT_STREAM_RPC(ImportAccount)
  DSLINE_SERVER_STREAM_RPC(ExportAccount)
  DSLINE_UNARY_RPC(CatalogProcedure)
  DSLINE_SERVER_STREAM_RPC(ListSessions)
  DSLINE_UNARY_RPC(EndSession)
  DSLINE_SERVER_STREAM_RPC(Backup)
  DSLINE_UNARY_RPC(CheckStore)
};

}  // namespace

NamedService NewAdminService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
