#include "gateway/http/json_call.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status.h"
#include "common/text/text.h"
#include "gateway/handlers/dispatch.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "link/json.h"

namespace dsline {
namespace {

using google::protobuf::Message;

constexpr char kPlainJson[] = "application/json";
constexpr char kJsonLines[] = "application/x-ndjson";
constexpr char kConnectStream[] = "application/connect+json";
// A flag byte and a length stand before each message of kConnectStream.
constexpr size_t kEnvelopeSize = 5;
constexpr char kEndOfStream = 2;

constexpr size_t kLargestBody = size_t{16} << 20;
// For the one method that reads its request before anyone has signed in.
constexpr size_t kLargestSignIn = size_t{16} << 10;
constexpr absl::Duration kTimeForBody = absl::Seconds(10);
// A large body gets more time, at this rate.
constexpr size_t kSlowestBytesPerSecond = 64 << 10;

// By gRPC's code.
constexpr int kHttpStatuses[] = {200, 499, 500, 400, 504, 404, 409, 403, 429,
                                 400, 409, 400, 501, 500, 503, 500, 401};

std::optional<std::string> JsonOf(const Message& message) {
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(message, &json).ok())
    return std::nullopt;
  return json;
}

std::string ErrorJson(const absl::Status& error) {
  google::protobuf::Value message;
  message.set_string_value(IsUtf8(error.message())
                               ? std::string(error.message())
                               : Printable(error.message()));
  return absl::StrCat(
      R"({"code":")",
      absl::IsCancelled(error)
          ? "canceled"
          : absl::AsciiStrToLower(absl::StatusCodeToString(error.code())),
      R"(","message":)", JsonOf(message).value_or("null"), "}");
}

std::string Enveloped(char flags, absl::string_view json) {
  std::string framed(kEnvelopeSize, flags);
  for (size_t at = 1; at < kEnvelopeSize; ++at)
    framed[at] = static_cast<char>(json.size() >> 8 * (kEnvelopeSize - 1 - at));
  return absl::StrCat(framed, json);
}

class JsonCall final : public CallContext {
 public:
  // `type` is that of the response.
  JsonCall(ClientSocket& socket, const httplib::Request& request, size_t size,
           absl::string_view type)
      : socket_(socket), request_(request), size_(size), type_(type) {
    uint32_t milliseconds = 0;
    if (absl::SimpleAtoi(request.get_header_value("Connect-Timeout-Ms"),
                         &milliseconds))
      expiry_ = absl::Now() + absl::Milliseconds(milliseconds);
  }

  std::optional<absl::string_view> authorization() const override {
    if (request_.headers.count("Authorization") != 1) return std::nullopt;
    return request_.headers.find("Authorization")->second;
  }
  std::string origin() const override { return socket_.origin(); }
  absl::Time expiry() const override { return expiry_; }
  bool cancelled() const override {
    return absl::Now() >= expiry_ || socket_.IsGone();
  }
  void Cancel() override { socket_.Cancel(); }
  size_t request_size() const override { return size_; }

  bool Read(Message& message) override {
    socket_.Allow(size_,
                  kTimeForBody + absl::Seconds(size_ / kSlowestBytesPerSecond));
    std::string body;
    body_taken_ = socket_.ReadExactly(size_, body);
    absl::string_view json = body;
    if (type_ == kConnectStream)
      json.remove_prefix(std::min(size_, kEnvelopeSize));
    if (!body_taken_) {
      bad_request_ = absl::DeadlineExceededError("the request came too slowly");
    } else if (type_ == kConnectStream && body != Enveloped(0, json)) {
      bad_request_ =
          InvalidArgument("the body is not one message in an envelope");
    } else {
      bad_request_ = ParseJson(json.empty() ? "{}" : json, message);
    }
    return bad_request_.ok();
  }

  bool Write(const Message& message) override {
    std::optional<std::string> json = JsonOf(message);
    if (!json) return false;
    if (type_ != kPlainJson)
      return SendChunk(type_ == kConnectStream ? Enveloped(0, *json)
                                               : *json + "\n");
    reply_ = *std::move(json) + "\n";
    return true;
  }

  // Returns whether the connection can take another request.
  bool Finish(absl::Status status, httplib::Response& response) {
    if (!bad_request_.ok()) status = bad_request_;
    if (absl::IsCancelled(status) && absl::Now() >= expiry_)
      status =
          absl::DeadlineExceededError("the call ran past Connect-Timeout-Ms");
    if (type_ == kPlainJson ||
        (type_ == kJsonLines && !socket_.taken_over && !status.ok())) {
      if (status.ok()) response.set_content(reply_, kPlainJson);
      if (!status.ok()) SetError(status, response);
      if (socket_.timed_out()) response.status = 408;
    } else {
      const std::string end =
          status.ok() ? "{}"
                      : absl::StrCat(R"({"error":)", ErrorJson(status), "}");
      if (type_ == kConnectStream) SendChunk(Enveloped(kEndOfStream, end));
      if (type_ == kJsonLines && !status.ok()) SendChunk(end + "\n");
      SendChunk("");
    }
    return body_taken_ || size_ == 0;
  }

 private:
  // A stream's status is that of its start, which httplib would have to be told
  // before the call is made. So its response is sent from here.
  bool SendChunk(absl::string_view bytes) {
    std::string text;
    if (!std::exchange(socket_.taken_over, true)) {
      absl::StrAppend(
          &text,
          "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nContent-Type: ",
          type_,
          body_taken_ || size_ == 0 ? "\r\n" : "\r\nConnection: close\r\n");
      for (const auto& [name, value] : ProtectiveHeaders())
        absl::StrAppend(&text, name, ": ", value, "\r\n");
      text += "\r\n";
    }
    absl::StrAppend(&text, absl::Hex(bytes.size()), "\r\n", bytes, "\r\n");
    return socket_.Send(text);
  }

  ClientSocket& socket_;
  const httplib::Request& request_;
  const size_t size_;
  const absl::string_view type_;
  absl::Time expiry_ = absl::InfiniteFuture();
  bool body_taken_ = false;
  absl::Status bad_request_;
  std::string reply_;
};

}  // namespace

const httplib::Headers& ProtectiveHeaders() {
  static const auto* const kHeaders = new httplib::Headers{
      {"Cache-Control", "no-store"},
      {"Content-Security-Policy",
       "default-src 'none'; script-src 'self'; style-src 'self'; img-src "
       "'self'; "
       "connect-src 'self'; base-uri 'none'; form-action 'none'; "
       "frame-ancestors 'none'; "
       "require-trusted-types-for 'script'; trusted-types 'none'"},
      {"Cross-Origin-Opener-Policy", "same-origin"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"Referrer-Policy", "no-referrer"},
      {"X-Content-Type-Options", "nosniff"}};
  return *kHeaders;
}

void SetError(const absl::Status& error, httplib::Response& response) {
  response.status = kHttpStatuses[error.raw_code()];
  response.set_content(ErrorJson(error) + "\n", kPlainJson);
}

bool ServeJsonCall(Gateway& gateway, const Method& method, ClientSocket& socket,
                   const httplib::Request& request,
                   httplib::Response& response) {
  const auto refuse = [&](int status, const absl::Status& error) {
    SetError(error, response);
    response.status = status;
    return false;
  };
  const bool streams = method.descriptor->server_streaming();
  const std::string given =
      absl::AsciiStrToLower(request.get_header_value("Content-Type"));
  const absl::string_view type = absl::StripAsciiWhitespace(
      absl::string_view(given).substr(0, given.find(';')));
  // No form on another site can send these types.
  if (type != kPlainJson && !(streams && type == kConnectStream))
    return refuse(
        415, InvalidArgument("send the header Content-Type: ", kPlainJson));
  if (request.has_header("Content-Encoding") &&
      request.get_header_value("Content-Encoding") != "identity")
    return refuse(501, Unimplemented("a request cannot be compressed"));
  size_t size = 0;
  if (request.has_header("Transfer-Encoding") ||
      request.headers.count("Content-Length") > 1 ||
      (request.has_header("Content-Length") &&
       !absl::SimpleAtoi(request.get_header_value("Content-Length"), &size)))
    return refuse(
        411,
        InvalidArgument("send one Content-Length, and no Transfer-Encoding"));
  const size_t largest =
      method.audience == Audience::kAnyone ? kLargestSignIn : kLargestBody;
  if (size > largest)
    return refuse(413, ResourceExhausted("this request can have at most ",
                                         largest, " bytes"));
  JsonCall call(socket, request, size,
                !streams                 ? kPlainJson
                : type == kConnectStream ? kConnectStream
                                         : kJsonLines);
  response.status = 200;
  return call.Finish(Dispatch(gateway, method, call), response);
}

}  // namespace dsline
