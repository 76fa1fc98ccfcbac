// A call is wrapped in its DbStreamRequest, and unwrapped from its response, as
// bytes. That spares copying each message into another.

#include "link/local_calls.h"

#include <google/protobuf/io/coded_stream.h>
#include <sys/socket.h>

#include <limits>

#include "common/status.h"

namespace dsline {
namespace {

using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

uint32_t TagOfMessage(int field) {
  return static_cast<uint32_t>(field) << 3 | 2;
}

size_t SizeAsField(int field, size_t size) {
  return CodedOutputStream::VarintSize32(TagOfMessage(field)) +
         CodedOutputStream::VarintSize64(size) + size;
}

uint8_t* WriteFieldStart(int field, size_t size, uint8_t* to) {
  return CodedOutputStream::WriteVarint64ToArray(
      size, CodedOutputStream::WriteTagToArray(TagOfMessage(field), to));
}

// If `bytes` is just this field, leaves only its contents.
bool Unwrap(int field, absl::string_view& bytes) {
  CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                         static_cast<int>(bytes.size()));
  uint32_t size = 0;
  if (input.ReadTag() != TagOfMessage(field) || !input.ReadVarint32(&size) ||
      size != bytes.size() - input.CurrentPosition())
    return false;
  bytes.remove_prefix(input.CurrentPosition());
  return true;
}

// Returns 0 if no intrinsic takes such a request.
int FieldOfIntrinsic(const google::protobuf::Descriptor* request) {
  const google::protobuf::Descriptor* intrinsic = v1::Intrinsic::descriptor();
  for (int index = 0; index < intrinsic->field_count(); ++index) {
    if (intrinsic->field(index)->message_type() == request)
      return intrinsic->field(index)->number();
  }
  return 0;
}

}  // namespace

absl::StatusOr<Socket> LocalCalls::Accept(const v1::LocalOffer& offer) {
  ASSIGN_OR_RETURN(Socket socket, ConnectLocally(offer.socket()));
  if (send(socket.descriptor(), offer.secret().data(), offer.secret().size(),
           MSG_NOSIGNAL) < 0)
    return Unavailable("the local path's socket was closed");
  return socket;
}

bool LocalCalls::Prepare(const google::protobuf::Message& request) {
  constexpr int kCall = v1::DbStreamRequest::kCallFieldNumber;
  field_ = FieldOfIntrinsic(request.GetDescriptor());
  const size_t size = request.ByteSizeLong();
  const size_t as_call = SizeAsField(field_, size);
  if (field_ == 0 || SizeAsField(kCall, as_call) > kLargestRequest)
    return false;
  bytes_.resize(SizeAsField(kCall, as_call));
  auto* const start = reinterpret_cast<uint8_t*>(bytes_.data());
  request.SerializeWithCachedSizesToArray(
      WriteFieldStart(field_, size, WriteFieldStart(kCall, as_call, start)));
  return true;
}

absl::Status LocalCalls::Call(google::protobuf::Message& response,
                              absl::Status& refusal,
                              SharedChannel::KeepWaiting keep_waiting) {
  RETURN_IF_ERROR(channel_->Send(bytes_, keep_waiting));
  RETURN_IF_ERROR(
      channel_->Receive(bytes_, std::numeric_limits<int>::max(), keep_waiting));
  if (absl::string_view answer = bytes_;
      Unwrap(v1::DbStreamResponse::kResultFieldNumber, answer) &&
      Unwrap(field_, answer) &&
      response.ParseFromArray(answer.data(), static_cast<int>(answer.size())))
    return absl::OkStatus();
  v1::DbStreamResponse whole;
  if (!whole.ParseFromString(bytes_) || whole.refusal_code() == 0)
    return Unavailable("the answer could not be read");
  refusal = {static_cast<absl::StatusCode>(whole.refusal_code()),
             whole.refusal()};
  return absl::OkStatus();
}

}  // namespace dsline
