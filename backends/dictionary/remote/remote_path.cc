#include "backends/dictionary/remote/remote_path.h"

#include "backends/dictionary/conditions.h"
#include "link/link.h"

namespace dsline::dictionary {
namespace {

using google::protobuf::Message;

absl::Status Relay(Link& link, const Message& request, Message& response,
                   const Deadline& deadline) {
  RETURN_IF_ERROR(link.Invoke(request, response, deadline));
  const auto& status =
      static_cast<const v1::SdStatus&>(response.GetReflection()->GetMessage(
          response, response.GetDescriptor()->FindFieldByName("status")));
  if (status.condition() == v1::SD_CONDITION_OK) return absl::OkStatus();
  return ConditionError(status.condition(), status.message());
}

class RemotePath final : public AccessPath {
 public:
  RemotePath(std::shared_ptr<Link> link, const Process& process, int32_t dcb)
      : link_(std::move(link)), process_(process), dcb_(dcb) {}

  ~RemotePath() override {
    if (closed_) return;
    v1::SdCloseRequest request;
    request.set_dcb(dcb_);
    request.set_discard(true);
    // Without an answer the link ends, and that closes the path too.
    link_
        ->Call<v1::SdCloseResponse>(request,
                                    {.expiry = absl::Now() + absl::Seconds(2)})
        .IgnoreError();
  }

  absl::Status Invoke(const Message& request, Message& response) override {
    const std::unique_ptr<Message> far(request.New());
    far->CopyFrom(request);
    far->GetReflection()->SetInt32(
        far.get(), far->GetDescriptor()->FindFieldByName("dcb"), dcb_);
    absl::Status status = Relay(*link_, *far, response, process_.deadline());
    if (request.GetDescriptor() != v1::SdCloseRequest::descriptor())
      return status;
    closed_ = status.ok();
    return status;
  }

 private:
  const std::shared_ptr<Link> link_;
  const Process& process_;
  const int32_t dcb_;
  bool closed_ = false;
};

}  // namespace

absl::StatusOr<OpenPath> OpenRemotePath(const std::shared_ptr<Link>& link,
                                        const Process& process,
                                        v1::SdOpenRequest request) {
  if (request.software_version() == 0)
    request.set_software_version(kSoftwareVersion);
  OpenPath opened;
  RETURN_IF_ERROR(Relay(*link, request, opened.response, process.deadline()));
  opened.path =
      std::make_unique<RemotePath>(link, process, opened.response.dcb());
  return opened;
}

}  // namespace dsline::dictionary
