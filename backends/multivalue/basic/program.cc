#include "backends/multivalue/basic/program.h"

#include "common/files/line_reader.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {

std::string Program::Describe(const SourceLine& where) const {
  return FileLine(sources[where.source], where.line);
}

std::vector<std::string> Program::DescribeUnsupported() const {
  std::vector<std::string> lines;
  lines.reserve(unsupported.size());
  for (const Unsupported& each : unsupported)
    lines.push_back(Describe(each.where) +
                    ": unsupported: " + Printable(each.name));
  return lines;
}

}  // namespace dsline::multivalue::basic
