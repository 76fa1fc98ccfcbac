#ifndef DSLINE_TESTS_SUPPORT_BASIC_FIXTURE_H_
#define DSLINE_TESTS_SUPPORT_BASIC_FIXTURE_H_

#include <string>

#include "tests/support/vantage_fixture.h"

namespace dsline {

class BasicFixture : public VantageTest {
 protected:
  // Returns the warnings, a line each, or the refusal.
  std::string CatalogBasic(const std::string& name, const std::string& source,
                           bool include = false) const;

  // Runs `body` as a procedure whose RTNCD is 1 unless it says otherwise, and
  // which has ORDERS open as F. Returns what Vantage::Execute() does.
  std::string Run(const Vantage& client, const std::string& body) const;
  std::string Run(const std::string& body) const { return Run(Open(), body); }
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_BASIC_FIXTURE_H_
