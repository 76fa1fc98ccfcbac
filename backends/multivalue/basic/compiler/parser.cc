#include "backends/multivalue/basic/compiler/parser.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

// What can follow a statement on its line without a semicolon.
constexpr absl::string_view kClauseEnders = "ELSE THEN LOCKED END REPEAT NEXT";

}  // namespace

Parser::Nesting::Nesting(Parser& parser) : parser_(parser) {
  constexpr int kDeepest = 200;
  if (++parser_.nesting_ > kDeepest)
    parser_.in_.Fail("it is nested too deeply");
}

absl::Status Parser::Parse() {
  const Label prologue = out_.NewLabel();
  const Label start = out_.NewLabel();
  out_.StartStatement(in_.Peek().where);
  out_.Jump(prologue);
  out_.Place(start);
  while (in_.Peek().kind != Token::kSourceEnd) {
    Block("END");
    if (!in_.Accept("END")) break;
    out_.Add(Instruction::kLeave);
    while (in_.AcceptLineEnd()) continue;
    const Token& next = in_.Peek();
    if (next.kind != Token::kSourceEnd && next.kind != Token::kLabel &&
        !next.IsAnyOf("END LOCAL"))
      in_.Fail("this follows the program's END; is there an END too many?");
  }
  out_.Add(Instruction::kLeave);
  out_.Place(prologue);
  Prologue();
  out_.Jump(start);
  for (const auto& [name, label] : labels_) {
    if (!label.placed)
      in_.FailAt(label.first_use,
                 InvalidArgument("there is no label ", Quote(name)));
  }
  out_.Finish();
  return in_.status();
}

void Parser::Block(absl::string_view enders) {
  const Nesting nesting(*this);
  const int thens = std::exchange(open_thens_, 0);
  while (in_.Peek().kind != Token::kSourceEnd) {
    if (in_.AcceptLineEnd() || in_.Accept(";")) continue;
    if (in_.Peek().kind == Token::kLabel) {
      PlaceLabel();
    } else if (in_.Peek().IsAnyOf(enders) && !AtAssignment()) {
      break;
    } else {
      Statement();
    }
  }
  open_thens_ = thens;
}

void Parser::InlineStatements() {
  const Nesting nesting(*this);
  do {
    if (!in_.Peek().Is(";") && !in_.AtLineEnd() &&
        (!in_.Peek().IsAnyOf(kClauseEnders) || AtAssignment()))
      Statement();
  } while (in_.Accept(";"));
}

bool Parser::AtStatementEnd() const {
  const Token& next = in_.Peek();
  return in_.AtLineEnd() || next.IsAnyOf("; UNTIL WHILE DO") ||
         next.IsAnyOf(kClauseEnders) ||
         (next.Is("ON") && in_.Peek(1).Is("ERROR"));
}

// Keywords are not reserved, so what follows the first word decides.
bool Parser::AtAssignment() const {
  if (in_.Peek().kind != Token::kName) return false;
  const Token& second = in_.Peek(1);
  return second.Is("=") || (second.Is("[") && !in_.Peek(2).Is("[")) ||
         EndOfPositions(1) != 0 ||
         (second.IsAnyOf("+ - * / :") && in_.Peek(2).Is("=")) ||
         (second.Is("(") && IsMatrix(in_.Peek()));
}

Parser::Method Parser::MethodFor(const Token& keyword) {
  static constexpr std::pair<absl::string_view, Method> kMethods[] = {
      {"IF", &Parser::If},
      {"FOR", &Parser::For},
      {"LOOP", &Parser::LoopStatement},
      {"WHILE UNTIL", &Parser::LoopTest},
      {"EXIT CONTINUE", &Parser::LoopJump},
      {"BEGIN", &Parser::Begin},
      {"GO GOTO GOSUB", &Parser::GoTo},
      {"ON", &Parser::On},
      {"RETURN", &Parser::Return},
      {"STOP STOPE STOPM ABORT ABORTE ABORTM", &Parser::Stop},
      {"SLEEP NAP RQM", &Parser::Sleep},
      {"RANDOMIZE", &Parser::Randomize},
      {"TRANSACTION COMMIT ROLLBACK", &Parser::TransactionStatement},
      {"CALL", &Parser::Call},
      {"NULL DO", &Parser::Nothing},
      {"SUBROUTINE SUB FUNCTION PROGRAM PROG", &Parser::Header},
      {"DIM DIMENSION", &Parser::Dim},
      {"COM COMMON", &Parser::Common},
      {"EQU EQUATE", &Parser::Equate},
      {"DEFFUN", &Parser::DefineFunction},
      {"PRECISION", &Parser::Precision},
      {"LOCAL", &Parser::LocalRoutine},
      {"LET", &Parser::Assignment},
      {"INS", &Parser::Insert},
      {"DEL", &Parser::Delete},
      {"CONVERT", &Parser::Convert},
      {"SWAP CHANGE", &Parser::Swap},
      {"LOCATE", &Parser::Locate},
      {"FIND FINDSTR", &Parser::Find},
      {"REMOVE", &Parser::Remove},
      {"SETREM", &Parser::SetRemovePosition},
      {"MAT", &Parser::Mat},
      {"MATPARSE", &Parser::MatParse},
      {"MATBUILD", &Parser::MatBuild},
      {"CLEAR CLEARCOMMON CLEARCOM", &Parser::Clear},
      {"CASING", &Parser::Casing},
      {"VOID", &Parser::Void},
      {"OPEN", &Parser::Open},
      {"CLOSE", &Parser::Close},
      {"READ READU READL READV READVU READVL MATREAD MATREADU MATREADL",
       &Parser::Read},
      {"WRITE WRITEU WRITEV WRITEVU MATWRITE MATWRITEU DELETE DELETEU",
       &Parser::Write},
      {"RECORDLOCKU RECORDLOCKL", &Parser::LockItem},
      {"RELEASE", &Parser::Release},
      {"CLEARFILE", &Parser::ClearFile},
      {"SELECT SELECTN SELECTV SSELECT SSELECTN SSELECTV SELECTE FORMLIST",
       &Parser::Select},
      {"READNEXT", &Parser::ReadNext},
      {"READLIST READSELECT", &Parser::ReadList},
      {"CLEARSELECT", &Parser::ClearSelect},
      {"EXECUTE PERFORM UDTEXECUTE", &Parser::Execute}};
  for (const auto& [keywords, method] : kMethods) {
    if (keyword.IsAnyOf(keywords)) return method;
  }
  return nullptr;
}

void Parser::Statement() {
  out_.StartStatement(in_.Peek().where);
  if (in_.Peek().kind == Token::kUnsupported) {
    out_.Evaluate(*Unsupported("the option " + Printable(in_.Take().text)));
    return;
  }
  if (MethodFor(in_.Peek()) == nullptr || AtAssignment()) ExpandEquates();
  const Method method = AtAssignment() ? nullptr : MethodFor(in_.Peek());
  if (method != nullptr) {
    keyword_ = absl::AsciiStrToUpper(in_.Take().text);
    (this->*method)();
    // A statement can follow these on their line.
    if (method == &Parser::LoopTest || method == &Parser::Nothing) return;
  } else if (AtAssignment() || !UnsupportedStatement()) {
    Assignment();
  }
  if (!AtStatementEnd()) in_.Wanted("the end of the statement");
}

bool Parser::AcceptClause(absl::string_view keyword) {
  if (in_.Peek().Is(";") && in_.Peek(1).Is(keyword)) in_.Take();
  if (in_.Peek().kind == Token::kLineEnd && in_.Peek(1).Is(keyword) &&
      !in_.Peek(2).Is("="))
    in_.Take();
  return in_.Accept(keyword);
}

void Parser::Branch() {
  if (!in_.AtLineEnd()) {
    InlineStatements();
    // Some hosts let END close a clause on its own line.
    if (in_.Peek().Is("END") && !in_.Peek(1).IsAnyOf("CASE TRANSACTION"))
      in_.Take();
    return;
  }
  const SourceLine start = in_.Peek().where;
  Block("END");
  if (!in_.Accept("END") || in_.Peek().IsAnyOf("CASE TRANSACTION"))
    in_.FailAt(start, InvalidArgument("the block that starts here has no END"));
}

void Parser::Clauses(size_t instruction, bool decides) {
  const Slot outcome = out_.ResultOf(instruction);
  if (condition_ != nullptr) {
    *std::exchange(condition_, nullptr) = outcome;
    return;
  }
  const Label end = out_.NewLabel();
  const auto clause = [&](Outcome wanted) {
    const Label next = out_.NewLabel();
    out_.JumpUnlessEqual(outcome, wanted, next);
    open_thens_ += wanted == kElse ? 0 : 1;
    Branch();
    open_thens_ -= wanted == kElse ? 0 : 1;
    out_.Jump(end);
    out_.Place(next);
  };
  for (int round = 0; round < 2; ++round) {
    if (in_.Peek().Is("ON") && in_.Peek(1).Is("ERROR")) {
      in_.Take();
      in_.Take();
      program_.code[instruction].has_on_error = true;
      clause(kOnError);
    }
    if (AcceptClause("LOCKED")) {
      program_.code[instruction].has_locked = true;
      clause(kLocked);
    }
  }
  const bool has_then =
      decides ? AcceptClause("THEN") : open_thens_ == 0 && in_.Accept("THEN");
  if (has_then) clause(kThen);
  if (decides || has_then ? AcceptClause("ELSE")
                          : open_thens_ == 0 && in_.Accept("ELSE"))
    clause(kElse);
  out_.Place(end);
}

Parser::Label Parser::LabelNamed(absl::string_view name) {
  const auto [place, added] = labels_.try_emplace(Key(name));
  if (added) place->second = {out_.NewLabel(), false, out_.where()};
  return place->second.label;
}

void Parser::PlaceLabel() {
  const absl::string_view name = in_.Peek().text;
  out_.Place(LabelNamed(name));
  if (std::exchange(labels_[Key(name)].placed, true))
    in_.Fail("the label ", Quote(name), " is defined twice");
  in_.Take();
}

}  // namespace dsline::multivalue::basic
