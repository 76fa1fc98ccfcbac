#include "backends/multivalue/basic/compiler/compiler.h"

#include "backends/multivalue/basic/compiler/parser.h"
#include "backends/multivalue/basic/compiler/preprocessor.h"
#include "common/status.h"

namespace dsline::multivalue::basic {

absl::StatusOr<std::shared_ptr<const Program>> Compile(
    const Source& source, const CompileOptions& options) {
  Preprocessor text(options);
  RETURN_IF_ERROR(text.Add(source));
  for (Modes modes = text.modes();; modes.pick_locate = true) {
    auto program = std::make_shared<Program>();
    program->sources = text.source_names();
    program->modes = modes;
    Parser parser(text.tokens(), *program);
    RETURN_IF_ERROR(parser.Parse());
    // One LOCATE that only Pick would take shows what the others mean.
    if (modes.pick_locate || !parser.saw_pick_locate()) return program;
  }
}

}  // namespace dsline::multivalue::basic
