// The statements that choose what runs next.
#include <utility>

#include "backends/multivalue/basic/compiler/parser.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {

void Parser::If() {
  const Label end = out_.NewLabel();
  // A row of ELSE IF is a loop here, so that its length is not a depth.
  for (bool again = true; again;) {
    const Label otherwise = out_.NewLabel();
    out_.JumpUnless(*Expr(), otherwise);
    const bool has_then = AcceptClause("THEN");
    ++open_thens_;
    if (has_then) Branch();
    --open_thens_;
    const bool has_else = AcceptClause("ELSE");
    if (has_else) out_.Jump(end);
    out_.Place(otherwise);
    if (!has_then && !has_else) in_.Wanted("THEN or ELSE");
    again = has_else && open_thens_ == 0 && in_.Accept("IF");
    if (again) out_.StartStatement(in_.Peek().where);
    if (has_else && !again) Branch();
  }
  out_.Place(end);
}

void Parser::For() {
  const SourceLine where = out_.where();
  const Node counter = Target();
  if (counter->kind != Expression::kVariable &&
      counter->kind != Expression::kElement)
    return in_.Fail("FOR needs a whole variable");
  in_.Expect("=");
  out_.Assign(*counter, *Expr());
  in_.Expect("TO");
  const Node limit = Expr();
  const Node step = in_.Accept("STEP") ? Expr() : Numeral("1");
  // Hosts compute the limit and the step anew for each round.
  const auto test = [&](Label label, Instruction::Operation operation) {
    out_.StartStatement(where);
    out_.Jump(
        label, operation,
        {out_.Evaluate(*counter), out_.Evaluate(*limit), out_.Evaluate(*step)});
  };
  const Loop loop = loops_.emplace_back(Loop{out_.NewLabel(), out_.NewLabel()});
  const Label body = out_.NewLabel();
  test(loop.exit, Instruction::kForFirst);
  out_.Place(body);
  Block("NEXT END REPEAT");
  loops_.pop_back();
  if (!in_.Accept("NEXT"))
    in_.FailAt(where, InvalidArgument("this FOR has no NEXT"));
  // Some hosts of the Pick family take any name there.
  if (!AtStatementEnd() && Target()->index != counter->index &&
      program_.modes.dialect == Dialect::kQm)
    in_.Fail("this NEXT does not name the variable of its FOR");
  out_.Place(loop.next);
  test(body, Instruction::kForNext);
  out_.Place(loop.exit);
}

void Parser::LoopStatement() {
  const SourceLine where = out_.where();
  const Loop loop = loops_.emplace_back(Loop{out_.NewLabel(), out_.NewLabel()});
  out_.Place(loop.next);
  Block("REPEAT END NEXT");
  loops_.pop_back();
  out_.StartStatement(in_.Peek().where);
  if (!in_.Accept("REPEAT"))
    in_.FailAt(where, InvalidArgument("this LOOP has no REPEAT"));
  out_.Jump(loop.next);
  out_.Place(loop.exit);
}

void Parser::LoopTest() {
  const bool until = keyword_ == "UNTIL";
  if (loops_.empty()) return in_.Fail(keyword_, " is outside any loop");
  const Label goes_on = out_.NewLabel();
  const Label if_false = until ? goes_on : loops_.back().exit;
  if (in_.Peek().IsAnyOf("READNEXT READ READU READV READSEQ LOCATE FIND") &&
      in_.Peek(1).kind == Token::kName &&
      !variables_.contains(Key(in_.Peek().text))) {
    std::optional<Slot> outcome;
    condition_ = &outcome;
    Statement();
    condition_ = nullptr;
    out_.JumpUnlessEqual(outcome.value_or(out_.Whole(kElse)), kThen, if_false);
  } else {
    out_.JumpUnless(*Expr(), if_false);
  }
  if (until) out_.Jump(loops_.back().exit);
  out_.Place(goes_on);
  in_.Accept("DO");
}

void Parser::LoopJump() {
  if (loops_.empty()) return in_.Fail(keyword_, " is outside any loop");
  out_.Jump(keyword_ == "EXIT" ? loops_.back().exit : loops_.back().next);
}

void Parser::Begin() {
  if (in_.Accept("CASE")) return Cases();
  if (!in_.AcceptAnyOf("TRANSACTION WORK")) in_.Wanted("CASE or TRANSACTION");
  TransactionBlock();
}

void Parser::Cases() {
  const SourceLine where = out_.where();
  const Label end = out_.NewLabel();
  while (in_.AcceptLineEnd() || in_.Accept(";")) continue;
  while (in_.Peek().Is("CASE")) {
    out_.StartStatement(in_.Take().where);
    const Label next = out_.NewLabel();
    out_.JumpUnless(*Expr(), next);
    if (!AtStatementEnd()) in_.Wanted("the end of the statement");
    Block("CASE END");
    out_.Jump(end);
    out_.Place(next);
  }
  if (!in_.Accept("END") || !in_.Accept("CASE"))
    in_.FailAt(where, InvalidArgument("this BEGIN CASE has no END CASE"));
  out_.Place(end);
}

Parser::Label Parser::TakeLabel() {
  if (in_.Peek().kind != Token::kName && in_.Peek().kind != Token::kNumber)
    in_.Wanted("a label");
  const Label label = LabelNamed(in_.Take().text);
  in_.Accept(":");
  return label;
}

void Parser::GoTo() {
  const bool returns =
      keyword_ == "GOSUB" || (keyword_ == "GO" && in_.Accept("SUB"));
  if (keyword_ == "GO") in_.Accept("TO");
  out_.Jump(TakeLabel(), returns ? Instruction::kGosub : Instruction::kJump);
}

void Parser::On() {
  const Slot number = Evaluate();
  const bool returns = in_.Accept("GOSUB");
  if (!returns && !in_.AcceptAnyOf("GOTO GO")) in_.Wanted("GOTO or GOSUB");
  in_.Accept("TO");
  std::vector<Label> labels;
  do {
    labels.push_back(TakeLabel());
  } while (in_.AcceptComma());
  const Slot chosen = out_.ResultOf(out_.Run(
      "choose label", {number, out_.Whole(static_cast<int>(labels.size()))}));
  const Label end = out_.NewLabel();
  for (int at = 0; at < std::ssize(labels); ++at) {
    const Label next = out_.NewLabel();
    out_.JumpUnlessEqual(chosen, at + 1, next);
    out_.Jump(labels[at], returns ? Instruction::kGosub : Instruction::kJump);
    out_.Jump(end);
    out_.Place(next);
  }
  out_.Place(end);
}

void Parser::Return() {
  if (in_.Accept("TO")) {
    out_.Add(Instruction::kForgetGosub);
    out_.Jump(TakeLabel());
  } else if (AtStatementEnd() || in_.AcceptSpelled("()")) {
    out_.Add(Instruction::kReturn);
  } else if (program_.kind == Program::kFunction) {
    out_.Assign(*InSlot(program_.parameters[0]), *Expr());
    out_.Add(Instruction::kLeave);
  } else if (in_local_routine_) {
    Expr();
  } else {
    in_.Fail("only a FUNCTION can return a value");
  }
}

void Parser::Stop() {
  std::vector<Slot> parts = {out_.Text(keyword_)};
  if (!AtStatementEnd()) {
    do {
      parts.push_back(Evaluate());
    } while (in_.AcceptComma());
  }
  out_.Run("stop", std::move(parts));
}

void Parser::Sleep() {
  const Node unit = Numeral(keyword_ == "NAP" ? "1" : "1000");
  const Node time = AtStatementEnd() ? Numeral("1") : Expr();
  out_.Run("sleep", {out_.Evaluate(*Apply("*", {time, unit}))});
}

void Parser::Randomize() {
  const bool seeded = !AtStatementEnd() && !in_.AcceptSpelled("()");
  out_.Run("randomize", seeded ? std::vector{Evaluate()} : std::vector<Slot>());
}

// COMMIT and ROLLBACK leave the block. Reaching its end rolls it back.
void Parser::TransactionBlock() {
  const SourceLine where = out_.where();
  SkipOperands();
  out_.Run("begin transaction");
  const Label end = transaction_ends_.emplace_back(out_.NewLabel());
  Block("END");
  transaction_ends_.pop_back();
  out_.StartStatement(in_.Peek().where);
  if (!in_.Accept("END") || !in_.AcceptAnyOf("TRANSACTION WORK"))
    in_.FailAt(where, InvalidArgument(
                          "this BEGIN TRANSACTION has no END TRANSACTION"));
  out_.Run("roll back");
  out_.Place(end);
}

void Parser::TransactionStatement() {
  if (keyword_ == "TRANSACTION") {
    const char* intrinsic = in_.Peek().Is("START")    ? "begin transaction"
                            : in_.Peek().Is("COMMIT") ? "commit"
                                                      : "roll back";
    const bool decides = !in_.Peek().Is("ABORT");
    if (!in_.AcceptAnyOf("START COMMIT ABORT"))
      in_.Wanted("START, COMMIT or ABORT");
    return Clauses(out_.Run(intrinsic), decides);
  }
  const char* intrinsic = keyword_ == "COMMIT" ? "commit" : "roll back";
  in_.AcceptAnyOf("WORK TRANSACTION");
  Clauses(out_.Run(intrinsic), /*decides=*/false);
  if (!transaction_ends_.empty()) out_.Jump(transaction_ends_.back());
}

}  // namespace dsline::multivalue::basic
