#include "backends/multivalue/procedures/channel.h"

#include "store/codec.h"

namespace dsline::multivalue {

absl::Status SendWords(Socket& socket, const Words& words,
                       const Deadline& deadline) {
  store::Encoder message;
  for (const std::string& word : words) message.String(word);
  return socket.Send(store::Encoder().String(message.Take()).Take(), deadline);
}

absl::StatusOr<Words> ReceiveWords(Socket& socket, const Deadline& deadline) {
  constexpr size_t kLargest = size_t{128} << 20;
  ASSIGN_OR_RETURN(const std::string header,
                   socket.Receive(sizeof(uint32_t), deadline));
  const size_t size = store::Decoder(header).Number<uint32_t>();
  if (size > kLargest) return Unavailable("a message is too large");
  ASSIGN_OR_RETURN(const std::string message, socket.Receive(size, deadline));
  Words words;
  for (store::Decoder decoder(message); !decoder.AtEnd();)
    words.push_back(decoder.String());
  return words;
}

}  // namespace dsline::multivalue
