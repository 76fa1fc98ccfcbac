#include "common/files/files.h"
#include "tests/fuzz/targets.h"
#include "tests/support/matchers.h"

namespace dsline::fuzz {
namespace {

TEST(FuzzTargets, TheSeedsAndWhatOnceFailedAllPass) {
  for (const auto& [name, target] : Targets()) {
    const auto files = ListDirectory("tests/fuzz/inputs/" + name).value();
    EXPECT_THAT(files, Not(IsEmpty())) << name;
    for (const auto& file : files)
      EXPECT_EQ(target(ReadFile(file).value()), "") << file;
  }
}

}  // namespace

}  // namespace dsline::fuzz
