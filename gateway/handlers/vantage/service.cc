#include "dsline/v1/vantage_service.grpc.pb.h"
#include "gateway/grpc/rpc.h"
#include "gateway/handlers/vantage/handlers.h"

namespace dsline {
namespace {

class Service final : public ServiceOf<v1::VantageService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(OpenConnection)
  DSLINE_UNARY_RPC(CloseConnection)
  DSLINE_UNARY_RPC(OpenDatabase)
  DSLINE_UNARY_RPC(CloseDatabase)
  DSLINE_UNARY_RPC(BeginTrans)
  DSLINE_UNARY_RPC(CommitTrans)
  DSLINE_UNARY_RPC(RollbackTrans)
  DSLINE_UNARY_RPC(ReadItems)
  DSLINE_UNARY_RPC(WriteItems)
  DSLINE_UNARY_RPC(DeleteItems)
  DSLINE_UNARY_RPC(ReleaseItems)
  DSLINE_UNARY_RPC(SelectItems)
  DSLINE_UNARY_RPC(ExecuteProc)
  DSLINE_UNARY_RPC(UserCollection)
  DSLINE_UNARY_RPC(GroupCollection)
  DSLINE_UNARY_RPC(UserUpdate)
  DSLINE_UNARY_RPC(GroupUpdate)
  DSLINE_UNARY_RPC(GetPermissions)
  DSLINE_UNARY_RPC(SetPermissions)
  DSLINE_UNARY_RPC(DatabaseCollection)
  DSLINE_UNARY_RPC(TableCollection)
  DSLINE_UNARY_RPC(FieldCollection)
  DSLINE_UNARY_RPC(SetDatabaseMap)
  DSLINE_UNARY_RPC(SetTableMap)
  DSLINE_UNARY_RPC(SetVirtualMap)
  DSLINE_UNARY_RPC(SetFieldMap)
};

}  // namespace

NamedService NewVantageService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
