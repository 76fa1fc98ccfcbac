#include "gateway/handlers/methods.h"

#include <google/protobuf/descriptor.h>

#include <set>

#include "tests/support/matchers.h"

namespace dsline {
namespace {

TEST(MethodsTest, TheTableHasEachMethodOfEachServiceOnce) {
  std::multiset<std::string> in_table;
  for (const Method& method : AllMethods())
    in_table.insert(method.descriptor->full_name());
  std::multiset<std::string> in_protos;
  for (const char* name :
       {"admin", "dictionary", "image", "log", "query", "session", "vantage"}) {
    const auto* service =
        google::protobuf::DescriptorPool::generated_pool()
            ->FindFileByName(absl::StrCat("dsline/v1/", name, "_service.proto"))
            ->service(0);
    for (int i = 0; i < service->method_count(); ++i)
      in_protos.insert(service->method(i)->full_name());
  }
  EXPECT_EQ(in_table, in_protos);
}

TEST(MethodsTest, OnlySignInIsForAnyone) {
  for (const Method& method : AllMethods())
    EXPECT_EQ(method.audience == Audience::kAnyone, method.name() == "SignIn")
        << method.name();
}

}  // namespace
}  // namespace dsline
