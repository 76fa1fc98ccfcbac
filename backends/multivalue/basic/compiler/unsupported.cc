// What compiles but cannot run here, because it reaches a terminal, the
// operating system or a vendor's library.
#include <utility>

#include "absl/strings/ascii.h"
#include "backends/multivalue/basic/compiler/parser.h"

namespace dsline::multivalue::basic {
namespace {

// They adjust a terminal, and there is none.
constexpr absl::string_view kWithoutEffect =
    "BREAK ECHO HUSH PROMPT CLEARDATA CLEARINPUT INPUTCLEAR CLEARSQL";

constexpr absl::string_view kPlainStatements =
    "PRINT CRT DISPLAY TPRINT PRINTER PRINTERR PRINTCSV HEADING FOOTING PAGE "
    "INPUTERR INPUTNULL INPUTTRAP KEYEDIT KEYEXIT KEYTRAP TTYSET TABSTOP DATA "
    "DEBUG CHAIN ENTER ERRMSG LOGMSG OS.EXECUTE PCPERFORM MDPERFORM TCL "
    "TCLREAD "
    "PROCWRITE CLOSESEQ WEOFSEQ OSCLOSE OSDELETE OSWRITE OSBWRITE "
    "CLOSE.SOCKET UNLOCK FILEUNLOCK SETPU SETNLS SET.ARG SET.EXIT.STATUS "
    "SET.BREAK.HANDLER REMOVE.BREAK.HANDLER RESTORE.SCREEN SETLEFT SETRIGHT "
    "SELECTINDEX SELECTLEFT SELECTRIGHT SETINDEX SAVELIST WRITELIST DELETELIST "
    "MARK.MAPPING DPARSE DPARSE.CSV CREATE.FILE SENDMAIL WAKE PAUSE TIMEOUT "
    "ASSIGN AUTHORIZATION CALLC DEFC DECLARE CFUNCTION GARBAGECOLLECT INHERIT "
    "DISINHERIT PRIVATE PUBLIC SORTADD SORTCLEAR SORTINIT REVREMOVE FILE "
    "EXECUTESQL SET IN COMO SET.STATUS";

// These can have THEN, ELSE, LOCKED or ON ERROR.
constexpr absl::string_view kStatementsWithClauses =
    "INPUT INPUTIF INPUTCSV INPUTFIELD OPENPATH OPENSEQ OPENDEV OSOPEN OSREAD "
    "OSBREAD READSEQ READBLK READCSV MATREADCSV WRITESEQ WRITESEQF WRITEBLK "
    "WRITECSV DELETESEQ SEEK FLUSH NOBUF CREATE STATUS LOCK FILELOCK PROCREAD "
    "GET GETX SEND SENDX GETLIST READT WRITET REWIND WEOF READFWD READBCK "
    "BSCAN "
    "KEY ROOT TTYCTL TTYGET";

}  // namespace

Parser::Node Parser::Unsupported(absl::string_view name) {
  program_.unsupported.push_back({std::string(name), out_.where()});
  return Intrinsic("unsupported", {Constant(name)});
}

void Parser::SkipOperands() {
  int depth = 0;
  // An IF in an expression has a THEN and an ELSE of its own.
  int choices = 0;
  while (!in_.AtLineEnd() &&
         (depth > 0 || !AtStatementEnd() ||
          (choices > 0 && in_.Peek().IsAnyOf("THEN ELSE")))) {
    if (in_.Peek().kind == Token::kUnclosedString) return in_.Wanted("a quote");
    const Token token = in_.Take();
    if (token.IsAnyOf("( [")) ++depth;
    if (token.IsAnyOf(") ]")) --depth;
    if (token.Is("IF")) ++choices;
    if (token.Is("ELSE")) --choices;
    if (token.Is(",") && depth > 0) in_.AcceptLineEnd();
  }
}

bool Parser::UnsupportedStatement() {
  const Token keyword = in_.Peek();
  const bool decides = keyword.IsAnyOf(kStatementsWithClauses);
  const bool harmless = keyword.IsAnyOf(kWithoutEffect);
  if (!decides && !harmless && !keyword.IsAnyOf(kPlainStatements)) return false;
  in_.Take();
  // In jBASE a bare BREAK leaves a loop.
  if (keyword.Is("BREAK") && AtStatementEnd() && !loops_.empty())
    out_.Jump(loops_.back().exit);
  SkipOperands();
  if (harmless) return true;
  const Node failure = Unsupported(absl::AsciiStrToUpper(keyword.text));
  out_.Evaluate(*failure);
  // INPUT rarely has clauses, so an ELSE after it is that of an IF.
  Clauses(program_.code.size() - 1, decides && !keyword.Is("INPUT"));
  return true;
}

void Parser::LocalRoutine() {
  const SourceLine where = out_.where();
  const Label end = out_.NewLabel();
  if (!in_.AcceptAnyOf("FUNCTION SUBROUTINE"))
    in_.Wanted("FUNCTION or SUBROUTINE");
  out_.Jump(end);
  const absl::string_view name = TakeName();
  out_.Place(LabelNamed(name));
  labels_[Key(name)].placed = true;
  out_.Evaluate(*Unsupported("a LOCAL routine"));
  SkipOperands();
  const bool outer = std::exchange(in_local_routine_, true);
  Block("END");
  in_local_routine_ = outer;
  if (!in_.Accept("END"))
    in_.FailAt(where, InvalidArgument("this routine has no END"));
  out_.Place(end);
}

}  // namespace dsline::multivalue::basic
