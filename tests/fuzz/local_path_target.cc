// A signed-in program that sends a real gateway anything through shared memory.

#include <cstring>

#include "common/secrets.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "gateway/gateway.h"
#include "gateway/grpc/server.h"
#include "tests/fuzz/targets.h"
#include "tests/support/files.h"
#include "tests/support/local_client.h"

namespace dsline::fuzz {
namespace {

constexpr char kSchema[] =
    "BEGIN DATA BASE B; ITEMS: K, X2; N, I1; SETS: N: M, M; E: K (1), N; C: 9; "
    "N: D, D; E: K (M (N)), N; C: 9; END.";
constexpr char kPassword[] = "correct-horse";

// It has no nodes, so nothing is ever dialled.
struct Victim {
  Victim() {
    UseWeakPasswordHashesForTests();
    gateway = Gateway::Open(
                  data.OpenStore(),
                  Config::Load(data.Write("dsline.toml", "data = '.'")).value(),
                  absl::Now)
                  .value();
    server = Server::Start(*gateway, {"127.0.0.1", 0}).value();
    connection =
        Connection::To(server->address())->WithPassword("admin", kPassword);
    v1::CreateImageDatabaseRequest request;
    request.set_schema(kSchema);
    state = gateway->directory.AddUser(
        "admin",
        {.password = kPassword, .logon = "MANAGER.SYS", .administrator = true});
    state.Update(
        connection->Call(&v1::AdminService::Stub::CreateImageDatabase, request)
            .status());
  }

  ScratchDirectory data;
  std::unique_ptr<Gateway> gateway;
  std::unique_ptr<Server> server;
  std::optional<Connection> connection;
  absl::Status state;
};

absl::string_view TakePiece(absl::string_view& input) {
  const size_t size = Choose(input, 128);
  const absl::string_view piece = input.substr(0, size);
  input.remove_prefix(piece.size());
  return piece;
}

// Makes `fields` those of the intrinsic with this field number, after a base
// ID.
std::string AsCall(int intrinsic, int32_t base_id, absl::string_view fields) {
  v1::DbCloseRequest with_base;
  with_base.set_base_id(base_id);
  v1::DbStreamRequest request;
  v1::Intrinsic::GetReflection()
      ->MutableUnknownFields(request.mutable_call())
      ->AddLengthDelimited(intrinsic,
                           absl::StrCat(with_base.SerializeAsString(), fields));
  return request.SerializeAsString();
}

// Overwrites both sides' counters and the message, and posts that.
void Scribble(absl::string_view bytes, LocalClient& client) {
  SharedMemory& memory = client.memory();
  uint32_t words[8] = {};
  bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(words), sizeof words));
  bytes.copy(memory.bytes, sizeof memory.bytes);
  memory.program.asleep = words[1];
  memory.program.taken = words[2];
  memory.gateway.posts = words[3];
  memory.gateway.size = words[4];
  memory.gateway.asleep = words[5];
  memory.program.posts += words[6];
  client.Forge(words[0]);
}

}  // namespace

std::string LocalPath(absl::string_view input) {
  constexpr int kIntrinsics = 22;
  static const Victim victim;
  LocalClient client(*victim.connection);
  absl::Status status = victim.state;
  status.Update(client.Join());
  if (!status.ok()) return status.ToString();

  // This open is exclusive, so it fails if an earlier input has left one.
  v1::DbStreamRequest open;
  open.mutable_call()->mutable_open()->set_base("B");
  open.mutable_call()->mutable_open()->set_mode(3);
  const auto opened = client.Exchange(open.SerializeAsString());
  const int32_t base_id = opened.ok() ? opened->result().open().base_id() : 0;
  if (base_id == 0) return "the database does not open";

  while (!input.empty() && status.ok()) {
    const int choice = Choose(input, kIntrinsics + 2);
    if (choice == kIntrinsics + 1) {
      Scribble(input, client);
      break;
    }
    const absl::string_view piece = TakePiece(input);
    const auto answer = client.Exchange(
        choice == 0 ? std::string(piece) : AsCall(choice, base_id, piece));
    status = answer.status();
    if (answer.ok() && answer->refusal_code() == grpc::INTERNAL)
      return answer->refusal();
  }
  return Blame(status) + Blame(client.End());
}

}  // namespace dsline::fuzz
