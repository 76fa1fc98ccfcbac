// The statements that change or search variables.
#include <utility>

#include "backends/multivalue/basic/compiler/parser.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

bool IsPlace(const Expression& node) {
  return node.kind == Expression::kVariable ||
         node.kind == Expression::kElement;
}

bool IsExtraction(const Expression& node) {
  return node.kind == Expression::kIntrinsic && node.text == "EXTRACT";
}

bool IsUnsupported(const Expression& node) {
  return node.kind == Expression::kIntrinsic && node.text == "unsupported";
}

bool IsAssignable(const Expression& node) {
  if (IsPlace(node) || IsUnsupported(node)) return true;
  const bool part =
      node.kind == Expression::kCall && !node.each &&
      (node.function->name == "SUBSTRING" ||
       (node.function->name == "FIELD" && node.operands.size() == 4));
  return (part || IsExtraction(node)) && IsAssignable(*node.operands[0]);
}

}  // namespace

Parser::Node Parser::Target() {
  const Token first = in_.Peek();
  Node target = Postfix();
  if (target->kind == Expression::kCopy) target = target->operands[0];
  if (IsAssignable(*target)) return target;
  in_.FailAt(first.where,
             InvalidArgument(Quote(first.text), " is not a variable"));
  return Variable("");
}

// Computes the target's subscripts now, so that it can be used twice.
Parser::Node Parser::Pinned(const Node& target) {
  if (target->operands.empty() || IsUnsupported(*target)) return target;
  if (target->kind == Expression::kElement)
    return InSlot(out_.Evaluate(*target));
  auto pinned = std::make_shared<Expression>(*target);
  pinned->operands[0] = Pinned(pinned->operands[0]);
  for (size_t at = 1; at < pinned->operands.size(); ++at) {
    Node& operand = pinned->operands[at];
    if (!operand->operands.empty()) operand = InSlot(out_.Evaluate(*operand));
  }
  return pinned;
}

void Parser::Store(const Node& target, const Node& value) {
  if (IsPlace(*target)) return out_.Assign(*target, *value);
  if (IsUnsupported(*target)) {
    out_.Evaluate(*target);
    return;
  }
  const Node pinned = Pinned(target);
  Nodes operands = pinned->operands;
  if (!IsExtraction(*pinned) && operands.size() == 4) {
    operands.push_back(value);
    return Store(pinned->operands[0], Apply("FIELDSTORE", std::move(operands)));
  }
  operands.insert(operands.begin() + 1, value);
  Store(pinned->operands[0],
        Edited(IsExtraction(*pinned) ? "replace" : "overlay",
               std::move(operands)));
}

Parser::Output Parser::Prepare(const Node& target) {
  const Node pinned = Pinned(target);
  return {pinned, out_.Evaluate(*pinned)};
}

void Parser::Deliver(const std::vector<Output>& outputs) {
  for (const Output& output : outputs) {
    if (!IsPlace(*output.target)) Store(output.target, InSlot(output.slot));
  }
}

void Parser::Assignment() {
  const Token first = in_.Peek();
  if (first.kind != Token::kName) return in_.Wanted("a statement");
  if (!AtAssignment() && in_.Peek(1).Is("(")) {
    // A vendor's function, called for its effect.
    const Node call = Postfix();
    out_.Evaluate(*call);
    if (in_.Peek().Is("="))
      in_.Fail(Quote(first.text), " is no array; it needs a DIM above");
    return;
  }
  if (!AtAssignment() && !in_.Spells("++", 1) && !in_.Spells("--", 1) &&
      !in_.Spells("->", 1))
    return in_.Fail(Quote(first.text), " is not a statement");
  Node target = Target();
  if (in_.Accept("=")) return Store(target, Expr());
  if (IsUnsupported(*target) && AtStatementEnd()) return Store(target, target);
  if (!in_.Peek().IsAnyOf("+ - * / :")) return in_.Wanted("=");
  const absl::string_view operation = in_.Take().text;
  const bool steps =
      (operation == "+" || operation == "-") && in_.Accept(operation);
  if (!steps) in_.Expect("=");
  const Node value = steps ? Numeral("1") : Expr();
  target = Pinned(target);
  Store(target, Apply(operation == ":" ? "CAT" : operation, {target, value}));
}

void Parser::Insert() {
  const Node value = Expr();
  in_.Expect("BEFORE");
  const Node target = Pinned(Target());
  if (!IsExtraction(*target)) return in_.Wanted("positions such as <1>");
  Nodes operands = target->operands;
  operands.insert(operands.begin() + 1, value);
  Store(target->operands[0], Edited("insert", std::move(operands)));
}

void Parser::Delete() {
  const Node target = Pinned(Target());
  if (!IsExtraction(*target)) return in_.Wanted("positions such as <1>");
  Store(target->operands[0], Edited("delete", target->operands));
}

void Parser::Convert() {
  const Node from = Expr();
  in_.Expect("TO");
  const Node to = Expr();
  in_.Expect("IN");
  const Node target = Pinned(Target());
  Store(target, Apply("CONVERT", {from, to, target}));
}

void Parser::Swap() {
  const Node from = Expr();
  if (!in_.Accept("TO")) in_.Expect("WITH");
  const Node to = Expr();
  in_.Expect("IN");
  const Node target = Pinned(Target());
  Store(target, Apply("CHANGE", {target, from, to}));
}

void Parser::Locate() {
  // Whether the statement is LOCATE(x, array; position) or LOCATE (x) IN ...
  bool bracketed = false;
  for (size_t at = 0, depth = 0; in_.Peek().Is("(") && !bracketed; ++at) {
    const Token& token = in_.Peek(at);
    if (token.Is("(")) ++depth;
    if (token.kind <= Token::kLineEnd || (token.Is(")") && --depth == 0)) break;
    bracketed = depth == 1 && token.Is(";");
  }
  if (bracketed) in_.Take();
  const Node wanted = Expr();
  in_.Expect(bracketed ? "," : "IN");
  Node array = bracketed ? Expr() : Postfix();
  Nodes address;
  if (!bracketed && IsExtraction(*array)) {
    address.assign(array->operands.begin() + 1, array->operands.end());
    array = array->operands[0];
  }
  const size_t subscripts = address.size();
  while (in_.AcceptComma()) address.push_back(Expr());
  const bool has_start = !bracketed && address.size() > subscripts;
  saw_pick_locate_ |= !bracketed && (has_start || subscripts == 0);
  if (!has_start && address.size() < 3 &&
      (bracketed || program_.modes.pick_locate))
    address.push_back(Numeral("1"));
  if (address.size() > 3) return in_.Fail("LOCATE has too many positions");
  // A start of 0 is the first element, not the level above.
  if (has_start) address.back() = Apply("MAX", {address.back(), Numeral("1")});
  address.resize(3, Numeral("0"));
  Node order = in_.Accept("BY") ? Expr() : Constant("");
  in_.Expect(bracketed ? ";" : "SETTING");
  const Output position = Prepare(Target());
  if (in_.Accept(bracketed ? ";" : "BY")) order = Expr();
  if (bracketed) in_.Expect(")");
  std::vector<Slot> operands = {out_.Evaluate(*array), out_.Evaluate(*wanted),
                                position.slot, out_.Evaluate(*order)};
  for (const Node& part : address) operands.push_back(out_.Evaluate(*part));
  const size_t instruction = out_.Run("locate", std::move(operands));
  Deliver({position});
  Clauses(instruction, /*decides=*/true);
}

void Parser::Find() {
  const char* intrinsic = keyword_ == "FIND" ? "find" : "find within";
  const Slot wanted = Evaluate();
  in_.Expect("IN");
  std::vector<Slot> operands = {Evaluate(), wanted};
  operands.push_back(in_.AcceptComma() ? Evaluate() : out_.Whole(1));
  in_.Expect("SETTING");
  std::vector<Output> outputs;
  do {
    operands.push_back(outputs.emplace_back(Prepare(Target())).slot);
  } while (outputs.size() < 3 && in_.AcceptComma());
  const size_t instruction = out_.Run(intrinsic, std::move(operands));
  Deliver(outputs);
  Clauses(instruction, /*decides=*/true);
}

void Parser::Remove() {
  const Node element = Target();
  in_.Expect("FROM");
  const Node array = Target();
  if (!IsPlace(*array)) return in_.Fail("REMOVE needs a whole variable");
  in_.Expect("SETTING");
  const Output code = Prepare(Target());
  Store(element, Intrinsic("REMOVE", {array, InSlot(code.slot)}));
  Deliver({code});
}

void Parser::SetRemovePosition() {
  const Slot position = Evaluate();
  in_.Expect("ON");
  out_.Run("set remove position", {out_.Evaluate(*Target()), position});
}

void Parser::Mat() {
  const Slot matrix = TakeMatrix();
  in_.Expect("=");
  const bool copies = in_.Peek(1).kind == Token::kName && in_.Accept("MAT");
  out_.Run("fill", {matrix, copies ? TakeMatrix() : Evaluate()});
}

void Parser::MatParse() {
  const Slot matrix = TakeMatrix();
  in_.Expect("FROM");
  const Slot text = Evaluate();
  out_.Run("parse matrix",
           {matrix, text,
            in_.AcceptAnyOf(", USING") ? Evaluate() : out_.Text("\xFE")});
}

void Parser::MatBuild() {
  const Node target = Target();
  in_.Expect("FROM");
  Nodes operands = {InSlot(TakeMatrix()), Constant("\xFE")};
  while (in_.AcceptComma()) operands.push_back(Expr());
  if (in_.Accept("USING")) operands[1] = Expr();
  Store(target, Intrinsic("build from matrix", std::move(operands)));
}

void Parser::Clear() {
  if (keyword_ == "CLEAR" && !in_.AcceptAnyOf("COMMON COM") &&
      AtStatementEnd()) {
    out_.Run("clear");
  } else if (AtStatementEnd()) {
    out_.Run("clear common");
  } else {
    out_.Evaluate(*Unsupported(keyword_ + " " + Printable(in_.Peek().text)));
    SkipOperands();
  }
}

void Parser::Casing() {
  out_.Run("casing", {in_.Accept("ON")    ? out_.Whole(1)
                      : in_.Accept("OFF") ? out_.Whole(0)
                                          : Evaluate()});
}

void Parser::Void() { Evaluate(); }

}  // namespace dsline::multivalue::basic
