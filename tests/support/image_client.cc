#include "tests/support/image_client.h"

#include "absl/time/clock.h"
#include "cli/client/any_call.h"
#include "dsline/v1/image_admin.pb.h"

namespace dsline {
namespace {

template <typename Response>
Result ResultOf(const absl::StatusOr<Response>& response) {
  if (!response.ok()) return {response.status()};
  Result result{.status = response->status()};
  if constexpr (requires { response->values(); }) {
    result.data = ShowAll(response->values()) + response->buffer();
  }
  return result;
}

template <typename Request>
void AddValues(const Entry& entry, Request& request) {
  for (const auto& [name, literal] : entry) {
    v1::NamedValue& named = *request.add_values();
    named.set_name(name);
    *named.mutable_value() = literal.value;
  }
}

}  // namespace

Literal Raw(const std::string& bytes) {
  Literal literal;
  literal.value.set_raw(bytes);
  return literal;
}

std::vector<int> Result::place() const {
  return {status.record(), status.chain_count(), status.backward(),
          status.forward()};
}

std::vector<int> Result::halfwords() const {
  return {status.halfwords().begin(), status.halfwords().end()};
}

void PrintTo(const Result& result, std::ostream* out) {
  *out << result.refusal << " " << result.status.ShortDebugString();
}

Base::Base(Client session, const std::string& name, int mode,
           const std::string& password, bool multiple_locks)
    : session_(std::move(session)) {
  v1::DbOpenRequest request;
  request.set_base(name);
  request.set_mode(mode);
  request.set_password(password);
  request.set_multiple_locks(multiple_locks);
  const auto response = session_.Call<v1::DbOpenResponse>(request);
  reply_ = response.value_or(reply_);
  opened_ = ResultOf(response);
}

Base Base::In(Client other) const {
  Base copy = *this;
  copy.session_ = std::move(other);
  return copy;
}

template <typename Response, typename Request>
Result Base::Send(Request& request, int mode) const {
  request.set_base_id(id());
  request.set_mode(mode);
  return ResultOf(session_.Call<Response>(request));
}

Result Base::Close(int mode, const std::string& set) const {
  v1::DbCloseRequest request;
  request.set_set(set);
  return Send<v1::DbCloseResponse>(request, mode);
}

Result Base::Find(const std::string& set, const std::string& item,
                  const Literal& argument, int mode) const {
  v1::DbFindRequest request;
  request.set_set(set);
  request.set_item(item);
  *request.mutable_argument() = argument.value;
  return Send<v1::DbFindResponse>(request, mode);
}

Result Base::Get(const std::string& set, int mode, const Literal& argument,
                 const std::string& list) const {
  v1::DbGetRequest request;
  request.set_set(set);
  request.set_list(list);
  *request.mutable_argument() = argument.value;
  return Send<v1::DbGetResponse>(request, mode);
}

Result Base::GetRaw(const std::string& set, int mode,
                    const std::string& list) const {
  v1::DbGetRequest request;
  request.set_set(set);
  request.set_list(list);
  request.set_raw(true);
  return Send<v1::DbGetResponse>(request, mode);
}

Result Base::Put(const std::string& set, const Entry& entry, int mode) const {
  v1::DbPutRequest request;
  request.set_set(set);
  AddValues(entry, request);
  return Send<v1::DbPutResponse>(request, mode);
}

Result Base::PutRaw(const std::string& set, const std::string& list,
                    const std::string& buffer) const {
  v1::DbPutRequest request;
  request.set_set(set);
  request.set_list(list);
  request.set_buffer(buffer);
  return Send<v1::DbPutResponse>(request, 1);
}

Result Base::Update(const std::string& set, const Entry& entry,
                    int mode) const {
  v1::DbUpdateRequest request;
  request.set_set(set);
  AddValues(entry, request);
  return Send<v1::DbUpdateResponse>(request, mode);
}

Result Base::Delete(const std::string& set, int mode) const {
  return Do("Delete", mode, "set: '" + set + "'");
}

Result Base::Lock(int mode, const std::string& set) const {
  return Do("Lock", mode, "set: '" + set + "'");
}

Result Base::LockWhere(int mode, const std::string& set,
                       const std::string& item, const Literal& value,
                       const std::string& op) const {
  return Do(
      "Lock", mode,
      absl::StrCat("descriptors { set: '", set, "' item: '", item, "' op: '",
                   op, "' value { ", value.value.ShortDebugString(), " } }"));
}

Result Base::Do(const std::string& intrinsic, int mode,
                const std::string& fields) const {
  const auto response =
      NewMessage(FindMethod("Db" + intrinsic).value()->output_type());
  Result result{session_.Invoke(
      absl::StrCat("base_id: ", id(), " mode: ", mode, " ", fields),
      *response)};
  const auto* status = response->GetDescriptor()->FindFieldByName("status");
  result.status.CopyFrom(
      response->GetReflection()->GetMessage(*response, status));
  response->GetReflection()->ClearField(response.get(), status);
  result.data = response->ShortDebugString();
  return result;
}

Strings Base::ReadOn(const std::string& set, int mode,
                     const std::string& list) const {
  Strings found;
  for (Result each = Get(set, mode, {}, list); each == 0;
       each = Get(set, mode, {}, list)) {
    found.push_back(each.data.substr(each.data.find('=') + 1));
  }
  return found;
}

void ShopTest::SetUp() {
  CreateImage(R"(BEGIN DATA BASE SHOP;
    PASSWORDS: 10 READER; 20 WRITER;
    ITEMS: ID, I1; NAME, X8; CREDIT, P4 (/20); NOTE, X4;
           DAY, X2; SOLD, X2; SENT, X2;
    SETS:
    NAME: DAYS, AUTOMATIC (10,20/); ENTRY: DAY (2); CAPACITY: 5;
    NAME: CUSTOMER, MANUAL (10/20); ENTRY: ID (1), NAME, CREDIT; CAPACITY: 5;
    NAME: SALES, DETAIL (10/20);
    ENTRY: ID (!CUSTOMER (SOLD)), NOTE, SOLD (DAYS), SENT (DAYS);
    CAPACITY: 1000 (10), 10, 10;
    NAME: LOG, DETAIL (/20); ENTRY: NOTE; CAPACITY: 2 (1);
    END.)");
  ASSERT_OK(ImportImage(
      "SHOP",
      {{"CUSTOMER.exp", "7,\"Ash\",100\n3,\"Birch\",200\n5,\"Cedar\",0\n"}}));
}

void ShopTest::TearDown() {
  for (const std::string& name : Admin().Databases()) {
    const auto report =
        Admin().Call<v1::VerifyImageResponse>("base: '" + name + "'");
    if (absl::IsNotFound(report.status())) continue;
    EXPECT_THAT(report.value().faults(), IsEmpty()) << name;
  }
}

std::string ShopTest::FillLog(int count) const {
  std::string notes;
  for (int note = 0; note < count; ++note)
    absl::StrAppend(&notes, note % 1000, "\n");
  EXPECT_OK(
      Change(absl::StrCat("capacities { key: 'LOG' value: ", count, " }")));
  EXPECT_OK(ImportImage("SHOP", {{"LOG.csv", notes}}));
  return notes;
}

Strings ShopTest::Locks() const {
  const auto shop =
      Admin().Call<v1::DescribeImageResponse>("base: 'SHOP'").value();
  Strings locks;
  for (const v1::ImageLock& lock : shop.locks()) {
    locks.push_back(absl::StrCat(lock.user(), " ", lock.object(),
                                 lock.waiting() ? " waits" : ""));
  }
  return locks;
}

void ShopTest::AwaitLocks(size_t count) const {
  const absl::Time deadline = absl::Now() + absl::Minutes(1);
  while (Locks().size() != count) {
    ASSERT_LT(absl::Now(), deadline) << ::testing::PrintToString(Locks());
    absl::SleepFor(absl::Milliseconds(2));
  }
}

}  // namespace dsline
