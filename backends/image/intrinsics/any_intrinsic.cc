#include "backends/image/intrinsics/any_intrinsic.h"

namespace dsline::image {
namespace {

struct BaseIdField {
  explicit BaseIdField(const v1::Intrinsic& call)
      : request(
            v1::Intrinsic::descriptor()->FindFieldByNumber(call.call_case())),
        base_id(request == nullptr
                    ? nullptr
                    : request->message_type()->FindFieldByName("base_id")) {}

  const google::protobuf::FieldDescriptor* request;
  // Null if there is none.
  const google::protobuf::FieldDescriptor* base_id;
};

}  // namespace

int32_t BaseIdOf(const v1::Intrinsic& call) {
  const BaseIdField field(call);
  if (field.base_id == nullptr) return 0;
  const auto& request =
      v1::Intrinsic::GetReflection()->GetMessage(call, field.request);
  return request.GetReflection()->GetInt32(request, field.base_id);
}

void SetBaseId(int32_t base_id, v1::Intrinsic& call) {
  const BaseIdField field(call);
  if (field.base_id == nullptr) return;
  auto* request =
      v1::Intrinsic::GetReflection()->MutableMessage(&call, field.request);
  request->GetReflection()->SetInt32(request, field.base_id, base_id);
}

}  // namespace dsline::image
