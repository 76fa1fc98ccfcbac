#include "cli/client/any_call.h"

#include <google/protobuf/util/json_util.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "common/text/closest_name.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "dsline/v1/image_service.pb.h"
#include "dsline/v1/log_service.pb.h"
#include "dsline/v1/query_service.pb.h"
#include "dsline/v1/session_service.pb.h"
#include "dsline/v1/vantage_service.pb.h"

namespace dsline {
namespace {

using google::protobuf::Message;
using google::protobuf::MethodDescriptor;

std::string PathOf(const MethodDescriptor& method) {
  return absl::StrCat("/", method.service()->full_name(), "/", method.name());
}

}  // namespace

std::unique_ptr<Message> NewMessage(const google::protobuf::Descriptor* type) {
  return std::unique_ptr<Message>(
      google::protobuf::MessageFactory::generated_factory()
          ->GetPrototype(type)
          ->New());
}

std::vector<const MethodDescriptor*> MethodDescriptors() {
  std::vector<const MethodDescriptor*> methods;
  // One message of each service's file.
  for (const auto* message :
       {v1::SignInRequest::descriptor(), v1::ReadTableRequest::descriptor(),
        v1::DbOpenRequest::descriptor(), v1::SdOpenRequest::descriptor(),
        v1::ReadItemsRequest::descriptor(), v1::AddUserRequest::descriptor(),
        v1::UndoRequest::descriptor()}) {
    const auto& service = *message->file()->service(0);
    for (int i = 0; i < service.method_count(); ++i) {
      methods.push_back(service.method(i));
    }
  }
  return methods;
}

absl::StatusOr<const MethodDescriptor*> FindMethod(absl::string_view name) {
  std::vector<absl::string_view> known;
  for (const MethodDescriptor* method : MethodDescriptors()) {
    known.push_back(method->name());
    const std::string path = PathOf(*method);
    if (absl::EndsWithIgnoreCase(path, absl::StrCat("/", name)) ||
        absl::EndsWithIgnoreCase(path, absl::StrCat(".", name))) {
      return method;
    }
  }
  const absl::string_view closest = ClosestName(name, known);
  return NotFound(
      "the API has no method ", Quote(name),
      closest.empty() ? "" : absl::StrCat("; did you mean ", closest, "?"));
}

absl::Status CallMethod(const Connection& connection,
                        const MethodDescriptor& method, const Message& request,
                        absl::FunctionRef<void(const Message&)> consume) {
  grpc::CompletionQueue queue;
  const auto wait = [&queue] {
    void* tag = nullptr;
    bool succeeded = false;
    return queue.Next(&tag, &succeeded) && succeeded;
  };
  const auto context = connection.NewContext();
  const auto call =
      grpc::TemplatedGenericStub<Message, Message>(connection.channel())
          .PrepareCall(context.get(), PathOf(method), &queue);
  call->StartCall(&queue);
  if (wait()) {
    call->WriteLast(request, grpc::WriteOptions(), &queue);
    wait();
    const std::unique_ptr<Message> response = NewMessage(method.output_type());
    for (call->Read(response.get(), &queue); wait();
         call->Read(response.get(), &queue)) {
      consume(*response);
    }
  }
  grpc::Status status;
  call->Finish(&status, &queue);
  wait();
  return connection.StatusOf(status);
}

}  // namespace dsline
